// Guidance: a tour from the hairball to the direct ties, and a way on from a view with few lines.

const firstStop = data.alphas.indexOf(data.start.alpha);
const heavy = thresholdCounts.findLastIndex((count, _, counts) => count >= counts[0] / 5);
const areFew = (count) => count < everyAgent.length / 3;
const beatsChance = (view) => keptBy(view) > 2 * chanceOf(view) + 1;

function alone() {
  const isJoined = everyAgent.map(() => false);
  for (const pair of edges) isJoined[pairs.source[pair]] = isJoined[pairs.target[pair]] = true;
  return isJoined.filter((joined) => !joined).length;
}

// On small data a correction leaves nothing to see, so the tour does without one, and says so.
const corrected = { model: trusted, stop: firstStop, correction: data.start.correction, signed: true };
const uncorrected = { ...corrected, correction: "none" };
const isTooStrict = areFew(keptBy(corrected)) && keptBy(uncorrected) > keptBy(corrected) && beatsChance(uncorrected);
const TEST = { model: trusted.name, alpha: firstStop, correction: isTooStrict ? "none" : data.start.correction };

// Each step sets the controls, and then says what is to be seen.
const STEPS = [
  [{ model: "projection", least: 0, arranged: false }, () =>
    `The projection joins ${whole(edges.length)} of ${counted(possiblePairs, "pair")}. ` +
    (edges.length > possiblePairs / 4 ? "Any groups are lost in this hairball." : "Which of them are more than luck?")],
  [{ model: "projection", least: Math.max(heavy, 0), arranged: false }, () =>
    `A threshold. Keeping only the pairs who share most favours the busiest ${words.agents}` +
    `${alone() ? `, and leaves ${whole(alone())} with no line` : ""}. But is ${whole(view.least)} many? That depends on the pair.`],
  [{ ...TEST, signed: false, arranged: false }, () =>
    `The backbone. ${trusted.title} joins only those who share clearly more ${words.artifacts} than two so busy would by luck: ` +
    `${keptAndChance(view)}.${isTooStrict ? ` A correction would keep ${whole(keptBy({ ...corrected, signed: false }))}, so it is off.` : ""}`],
  [{ ...TEST, signed: false, arranged: true }, () =>
    `The groups. Now the dots move: ${words.agents} who share more than chance gives pull together. ` +
    (beatsChance(view) && !areFew(edges.length) ? "Any groups that the projection hid now show." : "But with so few lines beyond chance, do not trust any groups.")],
  [{ ...TEST, signed: true, arranged: true }, () =>
    `The opponents. Violet lines join those who share clearly fewer ${words.artifacts} than chance gives, which need not mean dislike. ` +
    `${edges.length > cutOf(view).kept[0] ? "" : "Here no pair does. "}Now choose a dot to see its allies and opponents.`],
  [{ ...TEST, model: direct?.name, correction: data.start.correction, signed: false, arranged: true }, () =>
    `The direct ties. Two ${words.agents} may share many ${words.artifacts} only because both follow a third, or one group. ` +
    (edges.length ? `Given all the others, ${counted(edges.length, "pair")} remain${edges.length === 1 ? "s" : ""}.` : `Given all the others, no pair remains: that takes many ${words.artifacts} to show.`)],
].filter(([{ model, signed, arranged }]) => {
  if (!model) return false;
  if (signed === undefined) return true;
  if (signed) return data.start.alternative !== "greater";
  return data.start.alternative !== "less" && (!arranged || data.layouts.length > 1);
});
let step = null;

// A step's words hold only while the controls are as it set them.
const isAtStep = () => Object.entries(STEPS[step][0]).every(([name, value]) => String(settings()[name]) === String(value));

function goTo(next) {
  step = next in STEPS ? next : null;
  if (step !== null) {
    setControls(STEPS[step][0]);
    chosen = NOTHING;
    look(0, 0, 1);
  }
  updateSoon();
}

function showTour() {
  const [text, button] = step === null ? ["New to this? See step by step where this picture comes from.", "Start the tour"]
    : !isAtStep() ? [`You changed the view, so the tour waits at step ${step + 1}.`, "Resume the tour"]
      : [`${step + 1} of ${STEPS.length}. ${STEPS[step][1]()}`, step + 1 in STEPS ? "Next" : "Finish"];
  byId("step").textContent = text;
  byId("next").textContent = button;
  byId("back").hidden = !step || !isAtStep();
}

// The view with the fewest changes that shows more lines, and not mostly chance.
function betterView() {
  const stops = [...data.alphas.keys()].slice(view.stop);
  const signs = data.start.alternative === "two-sided" ? [view.signed, true] : [view.signed];
  const better = stops.flatMap((stop) => [view.correction, "none"].flatMap((correction) =>
    signs.flatMap((signed) => [trusted, view.model].map((model) => ({ ...view, stop, correction, signed, model })))))
    .filter((next) => keptBy(next) > edges.length && beatsChance(next));
  return better.find((next) => !areFew(keptBy(next))) ?? better.at(-1);
}

function showSuggestion() {
  byId("hint").hidden = !view.model || !areFew(edges.length);
  if (byId("hint").hidden) return;
  const next = betterView();
  const changes = !next ? [] : [
    next.model !== view.model && next.model.title,
    next.correction !== view.correction && "no correction",
    next.stop !== view.stop && `alpha ${data.alphas[next.stop]}`,
    next.signed !== view.signed && "opponents",
  ].filter(Boolean);
  const change = new Intl.ListFormat("en-GB").format(changes);
  const said = [`${edges.length ? "Few pairs pass" : "No pair passes"} this test.`];
  if (view.correction !== "none") said.push(`Without a correction it keeps ${keptAndChance({ ...view, correction: "none" })}.`);
  if (!next) said.push(`No more lenient test here adds much beyond chance: there may be no more ties, or too few ${words.artifacts} to show them.`);
  else if (change !== "no correction") said.push(`With ${change}: ${keptAndChance(next)}.`);
  byId("hint-words").textContent = said.join(" ");
  byId("try").textContent = next ? `Try ${change}` : "See the projection";
  byId("try").onclick = () => {
    setControls(next ? { ...next, model: next.model.name, alpha: next.stop, least: byId("least").value } : { model: "projection", arranged: false });
    updateSoon();
  };
}

on("next", "click", () => goTo(step === null ? 0 : step + isAtStep()));
on("back", "click", () => goTo(step - 1));
