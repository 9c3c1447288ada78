// Mouse, pen and touch on the radar: select, drag, pan, and zoom by wheel or pinch.

import { tryClearance } from "../service/trial.js";
import { state, update } from "../store.js";
import { pick } from "./blips.js";
import { Dragging } from "./dragging.js";
import { addToSketch } from "./sketch.js";

const REACH_PX = { mouse: 12, pen: 14, touch: 22 };
const CURSORS = { body: "move", vector: "crosshair", waypoint: "move", turn: "pointer" };
const CLICK_PX = 4;
const WHEEL_PX = [1, 16, 400]; // by `deltaMode`

export function listenToPointer(radar) {
  const { canvas } = radar.surface;
  const dragging = new Dragging(radar);
  const pointers = new Map();
  let press = null;

  const placeOf = (event) => ({ x: event.offsetX, y: event.offsetY });
  const picked = (event) =>
    radar.view &&
    !state.sketch &&
    pick(radar.view, event.offsetX, event.offsetY, REACH_PX[event.pointerType] ?? 12);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    press =
      pointers.size === 1 ? { ...placeOf(event), target: picked(event), hasMoved: false } : null;
  });

  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    radar.pointer = event.pointerType === "touch" ? null : to;
    if (state.sketch) radar.surface.repaint();
    if (!from) return hover(radar, picked(event));
    if (press && !press.hasMoved) {
      if (Math.hypot(to.x - press.x, to.y - press.y) < CLICK_PX) return;
      Object.assign(press, { hasMoved: true, drag: press.target && dragging.begin(press.target) });
    }
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((place) => place !== to);
    if (other) pinch(radar, other, from, to);
    else if (press?.drag) press.drag(to.x - press.x, to.y - press.y);
    else radar.pan(to.x - from.x, to.y - from.y);
  });

  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      if (type === "pointerup" && press && !press.hasMoved) click(radar, press);
      pointers.delete(event.pointerId);
      press = null;
      dragging.end();
    });
  }

  canvas.addEventListener("pointerleave", () => hover(radar, null));

  const zoom = (event) => {
    event.preventDefault();
    // A pinch on a trackpad arrives as small turns of the wheel, with Ctrl held.
    const turn = event.deltaY * WHEEL_PX[event.deltaMode] * (event.ctrlKey ? 0.01 : 0.002);
    radar.zoom(Math.exp(-Math.min(Math.max(turn, -0.5), 0.5)), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}

function click({ view }, { target, x, y }) {
  if (state.sketch) addToSketch(view, x, y);
  else if (target?.turn) tryClearance({ id: target.turn.id, turn_deg: target.turn.turnDeg });
  else update({ selected: target?.blip?.flight.id ?? null });
}

function hover(radar, target) {
  const { flight } = target?.blip ?? {};
  const cursor = flight && !flight.plane ? "pointer" : CURSORS[target?.part];
  radar.surface.canvas.style.cursor = cursor ?? "";
  if (radar.hovered === (flight?.id ?? null)) return;
  radar.hovered = flight?.id ?? null;
  radar.surface.repaint();
}

/** One finger stays while the other moves. */
function pinch(radar, still, from, to) {
  const apart = (place) => Math.max(Math.hypot(place.x - still.x, place.y - still.y), 1);
  radar.pan((to.x - from.x) / 2, (to.y - from.y) / 2);
  radar.zoom(apart(to) / apart(from), (still.x + to.x) / 2, (still.y + to.y) / 2);
}
