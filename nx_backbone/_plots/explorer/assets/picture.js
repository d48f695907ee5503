// The picture: where the dots are, what is drawn, and what lies under a point.

const picture = byId("picture");
const [INK, GREY, NEGATIVE] = ["#27364b", "#8a8a8a", "#7b3fb5"];
// Lines of one path do not darken where they cross, so each colour is dealt among several.
const LAYERS = 12;
// With more edges, lines are thin and solid: browsers draw dashes several times more slowly.
const FEW_EDGES = 300;
// With more edges, SVG is too slow. They are painted instead, this many in each frame,
// and the opponents on a canvas of their own, which keeps them beneath the allies.
const MANY_EDGES = 5000;
const canvases = [...byId("canvases").children];
const sharpness = Math.min(devicePixelRatio, 2);
// The camera looks at a point of the layout. While the dots move, "mix" has each layout's share in their places.
const camera = { x: 0, y: 0, zoom: 1, mix: [] };
let [size, scale, radius, at, painted] = [[1, 1], 1, 1, [], 0];

// The layouts are the hairball, the groups, and the groups that remain under the conditions.
function wantedMix() {
  const wanted = !byId("arranged").checked ? 0 : view.model?.name.endsWith("-held") ? 2 : 1;
  return data.layouts.map((_, k) => Number(k === Math.min(wanted, data.layouts.length - 1)));
}

function placeDots() {
  size = [Math.max(byId("stage").clientWidth, 100), Math.max(byId("stage").clientHeight, 100)];
  const room = [0.85 * size[0], size[1] - 50];
  const fitting = (layout) => Math.min(...room.map((side, k) => side / (2 * Math.max(...layout.map((p) => p[k]), 1e-3))));
  const mixed = (value) => camera.mix.reduce((sum, share, k) => sum + share * value(data.layouts[k]), 0);
  scale = camera.zoom * mixed(fitting);
  radius = clamp(Math.sqrt((size[0] * size[1]) / everyAgent.length) / 10, 3, 7.5);
  at = everyAgent.map((agent) => {
    const [x, y] = [0, 1].map((k) => mixed((layout) => layout[agent][k]));
    return [size[0] / 2 + (x - camera.x) * scale, size[1] / 2 - (y - camera.y) * scale].map((v) => Math.round(10 * v) / 10);
  });
}

const segment = (pair) => `M${at[pairs.source[pair]]}L${at[pairs.target[pair]]}`;

function colourOf(pair) {
  const [mine, theirs] = [agents.colour[pairs.source[pair]], agents.colour[pairs.target[pair]]];
  return signOf(view, pair) < 0 ? NEGATIVE : mine === theirs && !data.legend.gradient ? mine : GREY;
}

function lines(some) {
  const paths = new Map();
  const totals = { 1: 0, "-1": 0 };
  for (const pair of some) {
    const [sign, colour] = [signOf(view, pair), colourOf(pair)];
    const key = `${sign} ${colour} ${pair % LAYERS}`;
    if (!paths.has(key)) paths.set(key, { sign, colour, d: "" });
    paths.get(key).d += segment(pair);
    totals[sign] += 1;
  }
  // Edges that are few for their nodes do not pile up, however many there are.
  const faintest = some.length < 3 * everyAgent.length ? 0.7 : 0.1;
  const few = some.length <= FEW_EDGES;
  const rank = ({ sign, colour }) => sign + (colour !== GREY) / 2;
  return [...paths.values()].sort((a, b) => rank(a) - rank(b)).map(({ sign, colour, d }) => svg("path", {
    d,
    stroke: colour,
    "stroke-opacity": clamp(9 / Math.sqrt(totals[sign]), faintest, 0.9) ** (sign < 0 ? 1.7 : 1),
    "stroke-width": few ? 1.6 : 1,
    "stroke-dasharray": sign < 0 && few ? "6 5" : "none",
  }));
}

// Each batch is spread evenly over the edges, so the first already shows the shape. Returns whether any remain.
function paintMore() {
  const batches = Math.ceil(edges.length / MANY_EDGES);
  if (batches < 2 || painted === batches) return false;
  const byColour = new Map();
  for (let k = painted; k < edges.length; k += batches) {
    const [pair, colour] = [edges[k], colourOf(edges[k])];
    if (!byColour.has(colour)) byColour.set(colour, new Path2D());
    byColour.get(colour).moveTo(...at[pairs.source[pair]]);
    byColour.get(colour).lineTo(...at[pairs.target[pair]]);
  }
  painted += 1;
  for (const [colour, path] of byColour) {
    const pen = canvases[Number(colour !== NEGATIVE)].getContext("2d");
    pen.setTransform(sharpness, 0, 0, sharpness, 0, 0);
    // Wider lines are several times slower, and fainter ones lose their hue to rounding.
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1 / sharpness, globalAlpha: sharpness * Math.max(0.15 / painted, 0.04) });
    pen.stroke(path);
  }
  return painted < batches;
}

// A chosen agent's edges and partners stand out, and the rest fades.
function draw() {
  placeDots();
  const own = pairsOf(chosen.agent, edges);
  const near = chosen.agent === null ? null : [...agentsIn(chosen), ...own.map((pair) => partnerOf(chosen.agent, pair))];
  picture.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
  byId("edges").setAttribute("opacity", near ? 0.12 : 1);
  byId("edges").replaceChildren(...lines(edges.length > MANY_EDGES ? [] : edges));
  for (const canvas of canvases) [canvas.width, canvas.height] = size.map((side) => side * sharpness); // which clears it
  byId("canvases").hidden = edges.length <= MANY_EDGES;
  byId("canvases").style.opacity = near ? 0.12 : 1;
  painted = 0;
  byId("own").replaceChildren(...lines(own));
  byId("dots").replaceChildren(...at.map(([cx, cy], agent) =>
    svg("circle", { cx, cy, r: radius, fill: agents.colour[agent], opacity: !near || near.includes(agent) ? 1 : 0.3 })));
  const busiest = [...everyAgent].sort((a, b) => agents.degree[b] - agents.degree[a]);
  drawNames(agentsIn(chosen), byId("show-names").checked ? (near ?? []).concat(busiest) : []);
  drawMarks();
}

const isInside = ([x, y]) => x >= 0 && x <= size[0] && y >= 0 && y <= size[1];
const agentsIn = ({ agent, pair }) => (agent === null ? [] : pair === null ? [agent] : [agent, partnerOf(agent, pair)]);

function drawMarks() {
  const ring = (agent) => svg("circle", { cx: at[agent][0], cy: at[agent][1], r: radius + 2, stroke: "black", "stroke-width": 2 });
  const line = (pair) => svg("path", {
    d: segment(pair),
    stroke: signOf(view, pair) ? colourOf(pair) : INK,
    "stroke-width": 4,
    "stroke-dasharray": ["7 8", "0.1 9", "none"][signOf(view, pair) + 1],
  });
  byId("marks").replaceChildren(...[chosen, pointed].flatMap((target) =>
    [...(target.pair === null ? [] : [line(target.pair)]), ...agentsIn(target).map(ring)]));
}

const ruler = document.createElement("canvas").getContext("2d");
function widthOf(text, font) {
  ruler.font = `${font} sans-serif`;
  return ruler.measureText(text).width;
}

// The chosen are always named. Other names go where they cover no dot and no name; zooming makes room.
function drawNames(always, others) {
  const taken = at.map(([x, y]) => ({ x, y, half: radius, high: radius, weight: 1 }));
  const named = [...new Set([...always, ...others])].filter((agent) => isInside(at[agent]));
  byId("names").replaceChildren(...named.flatMap((agent) => {
    const isChosen = always.includes(agent);
    const half = widthOf(agents.name[agent], isChosen ? "bold 13px" : "11px") / 2 + 2;
    const [high, gap] = isChosen ? [8, radius + 4] : [6, radius + 1];
    const boxes = [[0, -1], [0, 1], [1, 0], [-1, 0]].map(([dx, dy]) => {
      const x = clamp(at[agent][0] + dx * (half + gap), half, size[0] - half);
      return { x, y: at[agent][1] + dy * (high + gap), half, high, weight: 20 };
    });
    // The frame can push a name onto its own dot. Beside the other chosen dot, it would seem to be that one's.
    const rivals = (isChosen ? always : []).map((other) => ({ ...taken[other], ...(other === agent ? { weight: 1e3 } : { half: radius + 14, weight: 20 }) }));
    const overlap = (box) => taken.concat(rivals).reduce((sum, other) => sum + other.weight *
      Math.max(0, other.half + half - Math.abs(other.x - box.x)) * Math.max(0, other.high + high - Math.abs(other.y - box.y)), 0);
    const box = boxes.reduce((best, each) => (overlap(each) < overlap(best) ? each : best));
    if (!isChosen && overlap(box) > 0) return [];
    taken.push(box);
    const font = isChosen ? { "font-size": 13, "font-weight": "bold" } : {};
    return [svg("text", { x: box.x, y: box.y + 4, ...font }, agents.name[agent])];
  }));
}

// While an agent is chosen, the only edges within reach are its own, and a partner's dot means their pair.
function targetAt([x, y], reach) {
  const nearest = (items, distance, limit) => {
    let found = null;
    for (const item of items) {
      const apart = distance(item);
      if (apart < limit) [found, limit] = [item, apart];
    }
    return found;
  };
  const toAgent = (agent) => Math.hypot(at[agent][0] - x, at[agent][1] - y);
  const toEdge = (pair) => {
    const [[x0, y0], [x1, y1]] = [at[pairs.source[pair]], at[pairs.target[pair]]];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    return Math.hypot(x0 + share * dx - x, y0 + share * dy - y);
  };
  // Nobody can point at one line among tens of thousands.
  const own = chosen.agent !== null ? pairsOf(chosen.agent, edges) : edges.length > 4 * MANY_EDGES ? [] : edges;
  const [agent, pair] = [nearest(everyAgent, toAgent, radius + reach / 2), nearest(own, toEdge, reach)];
  const onEdge = pair === null ? NOTHING : { agent: chosen.agent ?? pairs.source[pair], pair };
  if (agent === null) return onEdge;
  if (chosen.agent === null || agentsIn(chosen).includes(agent)) return { agent, pair: null };
  const shared = own.find((edge) => partnerOf(chosen.agent, edge) === agent);
  if (shared !== undefined) return { agent: chosen.agent, pair: shared };
  return pair !== null && toEdge(pair) + 1 < toAgent(agent) ? onEdge : { agent, pair: null };
}
