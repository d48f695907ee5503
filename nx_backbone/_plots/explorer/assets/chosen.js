// What the page says of one agent, or of one pair.

const paragraph = (text, className = "") => element("p", { className }, text);
const pairTitle = (target) => element("b", {}, agentsIn(target).map((agent) => agents.name[agent]).join(" and "));
const tableRow = (tag, cells, className = "") => element("tr", { className }, ...cells.map((cell) => element(tag, {}, cell)));

// An agent's pairs by kind. Opponents are listed even while their lines are hidden.
function kindsOf(agent) {
  const own = pairsOf(agent, everyPair);
  const kinds = view.model ? [[1, "Allies"], [-1, "Opponents"], [0, "No line"]] : [[1, "Joined"], [0, "No line"]];
  return kinds.map(([sign, title]) => ({ sign, title, some: own.filter((pair) => signOf({ ...view, signed: true }, pair) === sign) }));
}

function agentWords(agent) {
  const facts = [agents.group[agent], counted(agents.degree[agent], "artifact")];
  const counts = kindsOf(agent).filter(({ sign }) => sign).map(({ title, some }) => `${title}: ${some.length}`);
  return paragraph([...facts, ...counts].filter(Boolean).join(" · "));
}

// Tab stops once in a list, and the arrow keys move within it.
function moveInList(event) {
  const buttons = [...event.currentTarget.querySelectorAll("button")];
  const now = buttons.indexOf(event.target);
  const next = buttons[{ ArrowDown: now + 1, ArrowUp: now - 1, Home: 0, End: buttons.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  for (const button of buttons) button.tabIndex = button === next ? 0 : -1;
  next.focus();
}

function partnerList(agent, { sign, title, some }) {
  const { expected, affinity } = view.model ?? {};
  const heads = ["Strongest first", "Shared", ...(expected ? ["By\u00a0chance"] : []), ...(affinity ? ["Affinity"] : [])];
  const rows = some.map((pair) => tableRow("td", [
    element("button", { value: pair, tabIndex: pair === some[0] ? 0 : -1, onclick: () => chooseFromList({ agent, pair }) }, agents.name[partnerOf(agent, pair)]),
    whole(pairs.observed[pair]),
    ...(expected ? [spellMean(expected[pair])] : []),
    ...(affinity ? [affinity[pair].toFixed(2)] : []),
  ]));
  const table = element("div", { className: "list", onkeydown: moveInList }, element("table", {}, tableRow("th", heads), ...rows));
  return element("details", { open: sign !== 0, className: ["negative", "none", "positive"][sign + 1] },
    element("summary", {}, sign ? `${title} (${some.length})` : title), some.length ? table : paragraph("None in this view.", "quiet"));
}

function showAgent({ agent }) {
  byId("first").value = agent ?? "";
  byId("agent").replaceChildren(...(agent === null
    ? [paragraph("Or click or tap a dot or a line in the picture.", "quiet")]
    : [agentWords(agent), ...kindsOf(agent).map((kind) => partnerList(agent, kind))]));
}

function observedAndExpected(pair) {
  const [observed, expected] = [pairs.observed[pair], view.model?.expected[pair]];
  const bar = (name, value, text) => {
    const style = `width: ${(100 * value) / (Math.max(observed, expected ?? 0) || 1)}%`;
    return element("div", { className: "bar" }, name, element("i", { style }), element("span", {}, text));
  };
  const bars = [bar("Shared", observed, whole(observed))];
  return element("div", {}, ...bars, ...(view.model ? [bar("By chance", expected, spellMean(expected))] : []));
}

function tooltipWords(target) {
  const { agent, pair } = target;
  if (pair === null) return [pairTitle(target), agentWords(agent)];
  const evidence = [pairTitle(target), observedAndExpected(pair), paragraph(verdict(view, pair))];
  if (!artifacts) return evidence;
  const shared = sharedBy(pair).map((artifact) => artifacts.name[artifact]);
  const more = shared.length > 3 ? ` and ${whole(shared.length - 3)} more` : "";
  return [...evidence, paragraph(shared.length ? `Shared: ${shared.slice(0, 3).join("; ")}${more}` : "They share nothing.", "quiet")];
}

function everyModelsVerdict(pair) {
  const [alpha, isCorrected] = [data.alphas[view.stop], view.correction !== "none"];
  const rows = data.models.map((model) => {
    const none = passesUncorrected({ ...view, model }, pair) ? "none after correction" : "none";
    const edge = ["opponents", none, "allies"][signOf({ ...view, model, signed: true }, pair) + 1];
    const cells = [model.title, spellMean(model.expected[pair]), spellP(pOf(model, pair), alpha), edge];
    return tableRow("td", cells, model === view.model ? "current" : "");
  });
  const rule = isCorrected
    ? `It is shown uncorrected, but the verdict is corrected, so being below alpha ${alpha} may not be enough.`
    : `Below alpha ${alpha}, the pair gets a line.`;
  return element("div", {},
    element("table", {}, tableRow("th", ["Null model", "By chance", "p\u2011value", "Verdict"]), ...rows),
    paragraph(`The p-value says how often chance gives a count this extreme. ${rule}`, "quiet"));
}

function affinityWords(pair) {
  if (!view.model?.affinity) return [];
  const [affinity, error] = [view.model.affinity, view.model.affinity_se].map((column) => column[pair].toFixed(2));
  return [paragraph(`Affinity ${affinity}, with a standard error of ${error}. It measures the tie's strength: ` +
    "0 is chance, 0.69 is twice the odds of sharing, and -0.69 is half.")];
}

// The shared artifacts, by stratum if there are strata.
function sharedLists(pair) {
  if (!artifacts) return [paragraph(`This page does not hold the ${words.artifacts} themselves. One made with show_artifacts=True lists them.`, "quiet")];
  const [shared, strata] = [sharedBy(pair), new Map()];
  for (const artifact of shared) {
    const stratum = artifacts.stratum?.[artifact];
    if (!strata.has(stratum)) strata.set(stratum, []);
    strata.get(stratum).push(artifacts.name[artifact]);
  }
  const lists = [...strata].sort((a, b) => b[1].length - a[1].length).flatMap(([stratum, names]) => {
    const className = names.every((name) => name.length <= 12 && !name.includes(" ")) ? "short" : "";
    const list = element("ul", { className });
    for (const name of names) list.append(element("li", {}, name));
    return stratum === undefined ? [list] : [element("h3", {}, `${stratum}: ${whole(names.length)}`), list];
  });
  return [element("b", {}, `They share ${counted(shared.length, "artifact")}`), element("div", { className: "list", tabIndex: 0 }, ...lists)];
}

function showPair(target) {
  const { pair } = target;
  for (const button of byId("agent").querySelectorAll("button")) button.ariaPressed = button.value === String(pair);
  byId("pair").replaceChildren(...(pair === null ? [] : [
    element("h2", {}, pairTitle(target)),
    observedAndExpected(pair),
    paragraph(verdict(view, pair)),
    ...affinityWords(pair),
    everyModelsVerdict(pair),
    ...sharedLists(pair),
  ]));
}

function choose(target) {
  if (target.agent !== chosen.agent) showAgent(target);
  chosen = target;
  showPair(chosen);
  byId("pair").firstChild?.scrollIntoView({ block: "nearest" });
  drawSoon();
}

function chooseFromList(target) {
  choose(target);
  bringIntoSight(agentsIn(target));
}
