// The words and numbers around the picture.

const CHANCE = "#b0275a";

function showHeading() {
  document.title = byId("title").textContent = data.title || "From projection to backbone";
  byId("sizes").textContent = `${counted(everyAgent.length, "agent")} and ${counted(data.allArtifacts, "artifact")}`;
  byId("look").textContent = `Look at one ${words.agent}`;
  byId("least-label").textContent = `Fewest ${words.artifacts} shared`;
  byId("trust").textContent = TRUST_WORDS;
  const abouts = data.models.map((model) => `A null model reshuffles the data to see what chance gives. ${model.about}`);
  byId("about").append(...[PROJECTION_WORDS, ...abouts].map((text) => paragraph(text)));
}

// Allies' lines take the colour that both ends have, and are otherwise grey.
function allyEntries() {
  const colours = data.legend.gradient ? [GREY] : [...new Set(agents.colour)];
  if (colours.length === 1) return [["line", colours, "allies (positive edge)"]];
  return [["line", colours.slice(0, 3), "allies in one group"], ["line", GREY, "allies across groups"]];
}

// Each entry is [shape, colour, text], for the page and for a saved picture alike.
function legendEntries() {
  const { title, entries, gradient, ends } = data.legend;
  const scale = gradient?.map((colour, k) => ["dot", colour, k === 0 ? ends[0] : k === gradient.length - 1 ? ends[1] : ""]);
  const isDashed = edges.length <= FEW_EDGES || chosen.agent !== null;
  return [
    ...(title ? [["", "", `${title}:`]] : []),
    ...(scale ?? []),
    ...entries.map(([name, colour]) => ["dot", colour, name]),
    ...(view.model && data.start.alternative !== "less" ? allyEntries() : []),
    ...(view.model && view.signed ? [[isDashed ? "dashes" : "line", NEGATIVE, "opponents (negative edge)"]] : []),
  ];
}

// A line may have several colours, one after the other.
const swatch = (shape, colour) => (shape === "dot"
  ? svg("circle", { cx: 10, cy: 6, r: 5.5, fill: colour })
  : svg("g", { "stroke-width": 2, "stroke-dasharray": shape === "dashes" ? "6 4" : "none" },
    ...[colour].flat().map((stroke, k, all) => svg("path", { d: `M${(16 * k) / all.length},6h${16 / all.length}`, stroke }))));

function showLegend() {
  byId("legend").replaceChildren(...legendEntries().map(([shape, colour, text]) =>
    element("span", {}, shape && svg("svg", { width: 20, height: 12 }, swatch(shape, colour)), text)));
}

function showWords() {
  const negative = view.model ? edges.length - cutOf(view).kept[0] : 0;
  const chance = chanceOf(view);
  const cautions = view.model ? cutOf(view).cautions[Number(view.signed)] : [];
  [undefined, ...data.models].forEach((model, k) => (byId("about").children[k].inert = model !== view.model));
  byId("trust").style.visibility = direct && view.model === direct ? "hidden" : ""; // another question
  byId("drawn").textContent = whatIsDrawn(view);
  byId("alpha-words").textContent = alphaWords(data.alphas[view.stop]);
  byId("correction-words").textContent = correctionWords(view);
  byId("kept").textContent = whole(edges.length);
  byId("kept-words").textContent = edges.length === 1 ? "line kept" : "lines kept";
  byId("chance-box").hidden = chance === null;
  byId("chance").textContent = chance === null ? "" : rough(chance);
  // The slider may be far from the counts, so they are repeated just above it.
  byId(view.model ? "alpha-counts" : "least-counts").textContent = counted(edges.length, "line") + (chance === null ? "" : `, ${rough(chance)} by chance`);
  byId("signs").textContent = `Of ${counted(possiblePairs, "pair")}` + (view.model
    ? `: ${whole(edges.length - negative)} allied${view.signed ? `, ${whole(negative)} opposed` : ""}.`
    : ". Nothing is tested.");
  byId("cautions").hidden = !cautions.length;
  byId("cautions").textContent = `Take care: ${cautions.join("; ")}.`;
  byId("call").textContent = callOf(view);
  byId("copy").textContent = "Copy the call";
}

// The lines kept, and those expected by chance, at each position of the slider.
function showCurve() {
  const stops = view.model ? data.alphas : thresholds;
  const views = view.model ? stops.map((_, stop) => ({ ...view, stop })) : [];
  const series = [["kept", INK, view.model ? views.map(keptBy) : thresholdCounts]];
  if (chanceOf(view) !== null) series.push(["by chance", CHANCE, views.map(chanceOf)]);
  const most = Math.max(1, ...series.flatMap(([, , counts]) => counts));
  const now = view.model ? view.stop : thresholds.indexOf(view.least);
  const [x, y] = [(stop) => 42 + (230 * stop) / (stops.length - 1 || 1), (count) => 82 - (74 * count) / most];
  const text = (x, y, anchor, said, fill = "#5b6573") => svg("text", { x, y, fill, "text-anchor": anchor }, said);
  byId("curve").replaceChildren(
    svg("path", { d: "M42,8V82H272", fill: "none", stroke: "#c5cad1" }),
    text(37, 12, "end", most.toLocaleString("en-US", { notation: most < 1e4 ? "standard" : "compact", maximumFractionDigits: 0 })), text(37, 85, "end", 0), text(37, 48, "end", "lines"),
    text(42, 96, "start", stops[0]), text(157, 96, "middle", view.model ? "alpha" : "fewest shared"), text(272, 96, "end", stops.at(-1)),
    ...series.flatMap(([name, stroke, counts], k) => [
      svg("polyline", { points: counts.map((count, stop) => [x(stop), y(count)]).join(" "), fill: "none", stroke, "stroke-width": 2 }),
      svg("circle", { cx: x(now), cy: y(counts[now]), r: 4, fill: stroke }),
      text(view.model ? 50 : 240, 14 + 13 * k, "start", name, stroke),
    ]),
  );
}
