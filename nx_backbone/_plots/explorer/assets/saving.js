// What can be taken away: the picture, the edges, the call, and the view as part of the address.

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The picture as it stands, above its legend and the words that say what it is.
function captionedPicture() {
  const caption = svg("g", { "font-family": "sans-serif", "font-size": 13, fill: INK });
  let [x, y] = [12, size[1] + 12];
  const newLine = () => ([x, y] = [12, y + 20]);
  const add = (shape, colour, text) => {
    const [indent, width] = [shape ? 20 : 0, widthOf(text, "13px")];
    if (x > 12 && x + indent + width > size[0] - 12) newLine();
    caption.append(svg("g", { transform: `translate(${x} ${y})` }, shape && swatch(shape, colour), svg("text", { x: indent, y: 11 }, text)));
    x += indent + width + (shape && text ? 14 : 4);
  };
  for (const entry of legendEntries()) add(...entry);
  for (const sentence of [data.title, whatIsDrawn(view), callOf(view)].filter(Boolean)) {
    if (x > 12) newLine();
    const rows = sentence.split(" ").reduce((rows, word) => {
      const longer = `${rows.at(-1)} ${word}`;
      return rows.length && widthOf(longer, "13px") < size[0] - 24 ? [...rows.slice(0, -1), longer] : [...rows, word];
    }, []);
    for (const row of rows) add("", "", row);
  }
  const [width, height] = [size[0], y + 26];
  const network = svg("svg", { width, height: size[1] }, ...picture.cloneNode(true).children);
  // The saved lines are an image only where other programs could hardly open them as paths.
  while (paintMore());
  const asImage = (canvas) => svg("image", { href: canvas.toDataURL(), width, height: size[1], opacity: getComputedStyle(canvas).opacity });
  network.querySelector("#edges").replaceChildren(...(edges.length > 4 * MANY_EDGES ? canvases.map(asImage) : lines(edges)));
  const whole = svg("svg", { width, height }, svg("rect", { width, height, fill: "white" }), network, caption);
  // XML has no place for most control characters.
  return new XMLSerializer().serializeToString(whole).replace(/[\0-\x08\v\f\x0e-\x1f]/g, " ").toWellFormed();
}

async function savePng() {
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(captionedPicture())}` });
  await image.decode();
  const canvas = element("canvas", { width: 3 * image.width, height: 3 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download("backbone.png", blob));
}

// Python has spelt each label as a cell that no spreadsheet runs. The first mark tells Excel it is UTF-8.
function edgeList() {
  const { model } = view;
  const numbers = ["expected", "z", "affinity", "affinity_se"].filter((name) => model?.[name]);
  const header = ["source", "target", ...(model ? ["sign", "weight", "observed", ...numbers, "p_uncorrected"] : ["weight"])];
  const rows = edges.map((pair) => {
    const [sign, observed] = [signOf(view, pair), pairs.observed[pair]];
    const values = numbers.map((name) => Number(model[name][pair].toPrecision(6)));
    return [...endsOf(pair).map((agent) => agents.cell[agent]), ...(model ? [sign, Number(sign > 0), observed, ...values, pOf(model, pair)] : [observed])];
  });
  const text = [header, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

// Unlike navigator.clipboard, this also works in a notebook's frame.
function copyCall() {
  getSelection().selectAllChildren(byId("call"));
  byId("copy").textContent = document.execCommand("copy") ? "Copied" : "Now press Ctrl+C";
}

on("save-png", "click", savePng);
on("save-svg", "click", () => download("backbone.svg", new Blob([captionedPicture()], { type: "image/svg+xml" })));
on("save-csv", "click", () => download("edges.csv", new Blob([edgeList()], { type: "text/csv" })));
on("copy", "click", copyCall);

// The stamp tells this page from another that had the same file name.
const stamp = byId("data").dataset.stamp;

function remember() {
  const { x, y, zoom } = camera;
  const state = new URLSearchParams({ stamp, ...settings(), ...chosen, x, y, zoom, step });
  if (location.protocol !== "about:") history.replaceState(null, "", `#${state}`); // a notebook's frame has no address
}

// Returns whether the address holds a view of this page.
function recall() {
  const state = new URLSearchParams(location.hash.slice(1));
  if (state.get("stamp") !== stamp) return false;
  const among = (name, known) => known.find((value) => String(value) === state.get(name)) ?? null;
  setControls(Object.fromEntries(state));
  const [agent, pair] = [among("agent", everyAgent), among("pair", everyPair)];
  chosen = { agent, pair: pair !== null && endsOf(pair).includes(agent) ? pair : null };
  step = among("step", [...STEPS.keys()]);
  look(...["x", "y", "zoom"].map((name) => Number(state.get(name)) || 0));
  return true;
}
