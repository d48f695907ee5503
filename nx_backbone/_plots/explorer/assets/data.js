// The data, and the edges that each setting of the controls keeps.

const byId = (id) => document.getElementById(id);
const on = (id, type, handler, options) => byId(id).addEventListener(type, handler, options);
const data = JSON.parse(byId("data").textContent);
const { agents, artifacts, pairs, words } = data;

// The columns with a number for each pair come as compressed bytes.
async function unpack(holder) {
  for (const [name, packed] of Object.entries(holder).filter(([, value]) => value?.bytes)) {
    const text = atob(packed.bytes);
    const bytes = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const Numbers = { int8: Int8Array, uint8: Uint8Array, int32: Int32Array, float32: Float32Array }[packed.type];
    holder[name] = new Numbers(await new Response(stream).arrayBuffer());
  }
}
await Promise.all([pairs, ...data.models].map(unpack));

const everyAgent = [...agents.name.keys()];
const everyPair = [...pairs.source.keys()];
const possiblePairs = (everyAgent.length * (everyAgent.length - 1)) / 2;
const ascending = pairs.observed.slice().sort();
const thresholds = [...new Set(ascending).add(1)].filter(Boolean).sort((a, b) => a - b);
let below = 0;
const thresholdCounts = thresholds.map((least) => {
  while (ascending[below] < least) below += 1;
  return ascending.length - below;
});
const modelNamed = (name) => data.models.find((model) => model.name === name);
const trusted = modelNamed(data.trusted);
const direct = data.models.find((model) => model.call.includes("direct=True"));

const pOf = (model, pair) => Number(Math.exp(model.log_p[pair]).toPrecision(5));

// A view is a setting of the controls: {model, stop, correction, signed, least}.
// The projection has no model. What is chosen, or pointed at, is an agent and perhaps one of its pairs.
const NOTHING = { agent: null, pair: null };
let [view, edges, chosen, pointed] = [null, [], NOTHING, NOTHING];

const cutOf = (view) => view.model.cuts[view.correction][view.stop];
const keptBy = (view) => cutOf(view).kept[Number(view.signed)];
const chanceOf = (view) => (view.model ? cutOf(view).chance[Number(view.signed)] : null);

function signOf(view, pair) {
  if (!view.model) return pairs.observed[pair] >= view.least ? 1 : 0;
  const sign = view.model.rank[pair] <= cutOf(view).rank ? view.model.sign[pair] : 0;
  return sign < 0 && !view.signed ? 0 : sign;
}

const passesUncorrected = (view, pair) => signOf({ ...view, correction: "none", signed: true }, pair) !== 0;
const endsOf = (pair) => [pairs.source[pair], pairs.target[pair]];
const partnerOf = (agent, pair) => pairs.source[pair] + pairs.target[pair] - agent;

// Those of these pairs that an agent is in, the strongest first.
function pairsOf(agent, among) {
  const strength = view.model?.affinity ?? view.model?.z ?? pairs.observed;
  const own = among.filter((pair) => pairs.source[pair] === agent || pairs.target[pair] === agent);
  return own.sort((a, b) => Math.abs(strength[b]) - Math.abs(strength[a]));
}

function sharedBy(pair) {
  const [mine, theirs] = endsOf(pair).map((agent) => artifacts.of[agent]);
  const lookup = new Set(theirs);
  return mine.filter((artifact) => lookup.has(artifact));
}

// Every label reaches the page through these two, as a text node, so none is ever read as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}

function svg(tag, attributes, ...children) {
  const made = document.createElementNS(byId("picture").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
