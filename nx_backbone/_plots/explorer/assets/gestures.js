// Pointing, tapping, moving and zooming: by mouse, finger or key.

function look(x, y, zoom) {
  Object.assign(camera, { x: clamp(x, -0.5, 0.5), y: clamp(y, -0.5, 0.5), zoom: clamp(zoom, 1, 40) });
  placeDots();
  point(NOTHING);
  drawSoon();
}

const pan = (dx, dy) => look(camera.x - dx / scale, camera.y + dy / scale, camera.zoom);

// Moves the picture, and zooms out if need be, so that these agents are in the frame.
function bringIntoSight(some) {
  if (some.every((agent) => isInside(at[agent]))) return;
  const [from, to] = [at[some[0]], at[some.at(-1)]];
  pan(...size.map((side, k) => (side - from[k] - to[k]) / 2));
  zoom(Math.min(1, ...size.map((side, k) => (0.8 * side) / Math.abs(from[k] - to[k]))));
}

// The given point of the picture stays where it is.
function zoom(factor, [x, y] = size.map((side) => side / 2)) {
  const next = clamp(camera.zoom * factor, 1, 40);
  const shift = (1 - camera.zoom / next) / scale;
  look(camera.x + (x - size[0] / 2) * shift, camera.y - (y - size[1] / 2) * shift, next);
}

function point(target, [x, y] = []) {
  const tooltip = byId("tooltip");
  pointed = target;
  tooltip.hidden = target.agent === null;
  if (tooltip.hidden) return;
  tooltip.replaceChildren(...tooltipWords(target));
  const beside = (at, extent, room) => `${Math.max(0, at + 20 + extent > room ? at - 20 - extent : at + 20)}px`;
  tooltip.style.left = beside(x, tooltip.offsetWidth, size[0]);
  tooltip.style.top = beside(y, tooltip.offsetHeight, size[1]);
}

function placeOf(event) {
  const box = picture.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

// Where each finger, or the pressed mouse, is. A press that hardly moves is a click or a tap.
const pressed = new Map();
let travelled = 0;
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const reachOf = (event) => (event.pointerType === "touch" ? 16 : 6);

on("picture", "pointerdown", (event) => {
  if (event.button) return;
  travelled = pressed.size ? Infinity : 0;
  pressed.set(event.pointerId, placeOf(event));
  picture.setPointerCapture(event.pointerId);
});
on("picture", "pointermove", (event) => {
  const [before, now] = [pressed.get(event.pointerId), placeOf(event)];
  if (!before) {
    point(targetAt(now, reachOf(event)), now);
    return drawMarks();
  }
  if (travelled < reachOf(event)) travelled = apart(before, now);
  if (travelled < reachOf(event)) return;
  const other = [...pressed.values()].find((place) => place !== before);
  pressed.set(event.pointerId, now);
  if (event.pointerType === "touch" && !other) return; // one finger scrolls the page
  pan(...[0, 1].map((k) => (now[k] - before[k]) / pressed.size));
  if (other) zoom(apart(now, other) / (apart(before, other) || 1), [0, 1].map((k) => (now[k] + other[k]) / 2));
});
on("picture", "pointerup", (event) => {
  if (!pressed.delete(event.pointerId) || travelled >= reachOf(event)) return;
  point(NOTHING);
  choose(targetAt(placeOf(event), reachOf(event)));
});
on("picture", "pointercancel", (event) => pressed.delete(event.pointerId));
on("picture", "pointerleave", () => {
  point(NOTHING);
  drawMarks();
});
// One finger scrolls the page up and down, as the style sheet allows. Two belong to the picture.
on("picture", "touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });

// The wheel scrolls on once all is in sight, and in a notebook until the picture has been clicked.
on("picture", "wheel", (event) => {
  const isWanted = window === top || document.activeElement === picture;
  if (!event.ctrlKey && (!isWanted || (event.deltaY > 0 && camera.zoom === 1))) return;
  event.preventDefault();
  zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400), placeOf(event));
}, { passive: false });

const KEYS = {
  ArrowLeft: () => pan(40, 0),
  ArrowRight: () => pan(-40, 0),
  ArrowUp: () => pan(0, 40),
  ArrowDown: () => pan(0, -40),
  "+": () => zoom(1.5),
  "=": () => zoom(1.5),
  "-": () => zoom(1 / 1.5),
  0: () => look(0, 0, 1),
};
on("picture", "keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
on("zoom-in", "click", KEYS["+"]);
on("zoom-out", "click", KEYS["-"]);
on("zoom-fit", "click", KEYS[0]);
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(NOTHING));
