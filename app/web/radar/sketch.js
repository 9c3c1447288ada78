// Draw by clicking: a new aircraft, a route or a zone.

import { circle } from "../canvas.js";
import { byId } from "../dom.js";
import { addAircraft, addZone, reroute } from "../request/airspace.js";
import { aircraftNamed } from "../request/edits.js";
import { state, update, watch } from "../store.js";

const SNAP_PX = 10;

// A tool finishes by itself at `most` points. Each hint is for the click of that number.
const TOOLS = {
  aircraft: {
    least: 2,
    most: 2,
    hints: ["Click where it starts", "Click where it is heading"],
    finish: ([from, towards]) => addAircraft(from, towards),
  },
  circle: {
    least: 2,
    most: 2,
    hints: ["Click the zone's centre", "Click its edge"],
    finish([centre, edge]) {
      const radius_nm = Number(state.scene.frame.course(centre, edge).nm.toPrecision(3));
      addZone({ ...centre, radius_nm });
    },
  },
  polygon: { least: 3, hints: ["Click each corner"], finish: (points) => addZone({ points }) },
  route: { least: 1, hints: ["Click each waypoint"], finish: (route, id) => reroute(id, route) },
};

/** `id` is the aircraft that a route is for. A new aircraft is drawn at its start time. */
export function startSketch(tool, id = null) {
  update({ sketch: { tool, id, points: [] }, playing: false });
  if (tool === "aircraft") update({ timeS: state.scene.startS });
  byId("radar").focus();
}

export const cancelSketch = () => update({ sketch: null });

export function finishSketch() {
  const { sketch } = state;
  if (!sketch || sketch.points.length < TOOLS[sketch.tool].least) return;
  cancelSketch();
  if (state.request) TOOLS[sketch.tool].finish(sketch.points, sketch.id);
}

export function addToSketch({ camera, waypoints }, x, y) {
  const [{ sketch }, point] = [state, camera.pointAt(x, y)];
  if (!point) return;
  const isHit = (place) => {
    const there = camera.frame.point(place);
    return Math.hypot(camera.x(there) - x, camera.y(there) - y) < SNAP_PX;
  };
  // The last point again, as in a double click, or a polygon's first.
  const ends = [sketch.points.at(-1), sketch.tool === "polygon" && sketch.points[0]];
  if (ends.filter(Boolean).some(isHit)) return finishSketch();
  const known = sketch.tool === "route" && waypoints.find(({ waypoint }) => isHit(waypoint));
  // Another flight's level and speed there are not this one's.
  const { altitude_ft, speed_kt, ...place } =
    known?.waypoint ?? camera.frame.rounded(camera.frame.position(point));
  update({ sketch: { ...sketch, points: [...sketch.points, place] } });
  if (state.sketch.points.length === TOOLS[sketch.tool].most) finishSketch();
}

export function connectSketch() {
  byId("sketch-finish").onclick = finishSketch;
  byId("sketch-cancel").onclick = cancelSketch;
  watch(["source", "route"], cancelSketch);
  watch(["sketch"], () => {
    const { sketch } = state;
    byId("sketch").hidden = !sketch;
    byId("radar").classList.toggle("sketching", Boolean(sketch));
    if (!sketch) return;
    const { hints, least, most } = TOOLS[sketch.tool];
    byId("sketch-hint").textContent = hints[sketch.points.length] ?? hints[0];
    Object.assign(byId("sketch-finish"), {
      hidden: Boolean(most),
      disabled: sketch.points.length < least,
    });
  });
}

export function drawSketch({ surface, camera, sketch, pointer }) {
  if (!sketch) return;
  const start = sketch.tool === "route" && aircraftNamed(sketch.id);
  const places = [start, ...sketch.points].filter((place) => place && camera.frame.holds(place));
  const dots = places.map(camera.frame.point).map((point) => [camera.x(point), camera.y(point)]);
  const line = pointer ? [...dots, [pointer.x, pointer.y]] : dots;
  const outline = (pen) => {
    line.forEach(([x, y]) => pen.lineTo(x, y));
    if (sketch.tool === "polygon") pen.closePath();
    if (sketch.tool === "circle" && line.length > 1)
      circle(pen, ...line[0], Math.hypot(line[1][0] - line[0][0], line[1][1] - line[0][1]));
  };
  surface.stroke(outline, { colour: "focus", width: 1.5, dash: [6, 4] });
  surface.fill((pen) => dots.forEach(([x, y]) => circle(pen, x, y, 3.5)), { colour: "focus" });
}
