// The controls, and what happens when one is used.

const option = (value, text) => element("option", { value }, text);
const [SWITCHES, DIALS] = [["signed", "arranged", "show-names"], ["alpha", "least", "correction"]];
const radios = () => [...byId("models").querySelectorAll("input")];

function buildControls() {
  const { start } = data;
  for (const { name, title } of [{ name: "projection", title: "Projection" }, ...data.models]) {
    byId("models").append(element("label", {}, element("input", { type: "radio", name: "model", value: name, autocomplete: "off" }), title));
  }
  byId("alpha").max = data.alphas.length - 1;
  byId("least").max = thresholds.length - 1;
  const offered = Object.entries(CORRECTIONS).filter(([name]) => data.models.every((model) => name in model.cuts));
  byId("correction").append(...offered.map(([name, title]) => option(name, title)));
  // A one-sided test finds edges of one sign only.
  Object.assign(byId("signed"), { checked: start.alternative === "less", disabled: start.alternative !== "two-sided" });
  byId("arranged").parentNode.hidden = data.layouts.length === 1;
  const byName = (a, b) => agents.name[a].localeCompare(agents.name[b], undefined, { numeric: true });
  byId("first").append(option("", `Choose ${oneOf(words.agent)}`), ...[...everyAgent].sort(byName).map((agent) => option(agent, agents.name[agent])));
}

function openingView() {
  const isProjection = data.start.model === "projection";
  setControls({ ...data.start, alpha: firstStop, least: 0, arranged: !isProjection, "show-names": everyAgent.length <= 40 });
  [chosen, step] = [NOTHING, isProjection ? 0 : null];
  look(0, 0, 1);
}

const settings = () => Object.fromEntries([
  ["model", radios().find((radio) => radio.checked).value],
  ...SWITCHES.map((id) => [id, byId(id).checked]),
  ...DIALS.map((id) => [id, byId(id).value]),
]);

// The values may come from the address, so they may be text, or unknown.
function setControls(values) {
  for (const radio of radios()) if (radio.value === values.model) radio.checked = true;
  for (const id of SWITCHES) if (id in values && !byId(id).disabled) byId(id).checked = String(values[id]) === "true";
  for (const id of DIALS) if (id in values) byId(id).value = values[id];
  byId("correction").value ||= "none";
}

function update() {
  const { model, alpha, correction, signed, least } = settings();
  view = { model: modelNamed(model), stop: Number(alpha), correction, signed, least: thresholds[least] };
  edges = everyPair.filter((pair) => signOf(view, pair));
  byId("for-model").hidden = !view.model;
  byId("for-projection").hidden = Boolean(view.model);
  byId("alpha").ariaValueText = byId("alpha-value").textContent = data.alphas[view.stop];
  byId("least").ariaValueText = byId("least-value").textContent = view.least;
  point(NOTHING);
  for (const show of [showWords, showTour, showSuggestion, showCurve, showAgent, showPair]) show(chosen);
}

// A drag fires faster than the picture can follow, so each frame draws only the latest setting.
// The dots take a second to move, and the address waits for a pause.
let [frame, painting, pause, lastDrawn, isStale] = [null, null, null, null, false];
function drawSoon() {
  document.body.ariaBusy = "true";
  clearTimeout(pause);
  cancelAnimationFrame(painting);
  frame ??= requestAnimationFrame((time) => {
    if (isStale) update();
    const goal = wantedMix();
    const left = Math.max(...goal.map((share, k) => Math.abs(share - camera.mix[k])));
    const stride = matchMedia("(prefers-reduced-motion)").matches ? 1 : Math.min(time - (lastDrawn ?? time), 150) / 1000;
    const isMoving = left > stride;
    camera.mix = isMoving ? camera.mix.map((share, k) => share + ((goal[k] - share) * stride) / left) : goal;
    showLegend();
    draw();
    [frame, lastDrawn, isStale] = [null, isMoving ? time : null, false];
    finishPainting();
    if (isMoving) drawSoon();
  });
}

function finishPainting() {
  if (paintMore()) painting = requestAnimationFrame(finishPainting);
  else {
    pause = setTimeout(() => {
      document.body.ariaBusy = "false";
      remember();
    }, 60);
  }
}

function updateSoon() {
  isStale = true;
  drawSoon();
}

on("controls", "input", () => {
  const isProjection = settings().model === "projection";
  if (isProjection === Boolean(view.model)) byId("arranged").checked = !isProjection;
  updateSoon();
});
on("tools", "input", updateSoon);
on("first", "change", () => chooseFromList({ agent: everyAgent[byId("first").value] ?? null, pair: null }));
on("reset", "click", () => {
  openingView();
  updateSoon();
});
addEventListener("hashchange", () => {
  if (!recall()) openingView();
  updateSoon();
});

showHeading();
buildControls();
openingView();
recall();
update();
camera.mix = wantedMix();
showLegend();
draw(); // at once, for a frame that is out of sight gets no turn to draw
drawSoon();
new ResizeObserver(drawSoon).observe(byId("stage"));
