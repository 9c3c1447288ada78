// Original and resolved paths, and the detours that are not flown.

import { circle } from "../canvas.js";
import { isWithin } from "../scene/levels.js";
import { length, minus } from "../scene/vectors.js";
import { clock } from "../words.js";
import { drawRoutes } from "./routes.js";

const ORIGINAL = { colour: "original", dash: [5, 5] };
const RESOLVED = { colour: "resolved", width: 1.5 };
const OTHER_DETOURS = [
  [1.5, 3.5],
  [9, 3, 1.5, 3],
];
// With more aircraft than this in view, only paths that matter are drawn.
const MOST_PATHS = 40;
// In a crowd, a shorter path would be hidden by its own aircraft.
const LEAST_PATH_PX = 30;

const reachPx = ({ camera }, { points }) => length(minus(points.at(-1), points[0])) * camera.scale;

export function drawPaths(view) {
  const { surface, camera, scene, side, blips, selected, troubled, putOff } = view;
  const matters = (flight) =>
    flight.changed || troubled.has(flight) || putOff.has(flight) || flight.id === selected;
  const flights = scene.isStream ? blips.map(({ flight }) => flight) : scene.flights;
  const isFew = scene.flights.length <= MOST_PATHS || blips.length <= MOST_PATHS;
  const near = new Set(isFew ? blips.map(({ flight }) => flight) : []);
  // The more paths there are, the further they stand back behind the aircraft.
  const alpha = Math.min(
    Math.max(1.1 - 0.035 * blips.length, view.isCrowded ? 0.7 : 0.33),
    selected ? 0.6 : 0.9,
  );
  const draw = (path, style) =>
    surface.stroke((pen) => camera.trace(pen, path.between(scene.startS, scene.endS)), style);
  const routed = [];
  for (const flight of flights) {
    const isSelected = flight.id === selected;
    if (!isSelected && !isWithin(view.levels, flight[side], view.timeS)) continue;
    if (scene.lanes.length && !isSelected) continue;
    if (!matters(flight) && !near.has(flight) && flights.length > MOST_PATHS) continue;
    if (view.isCrowded && !isSelected && !camera.shows(flight.before.points[0], 200)) continue;
    if (view.isCrowded && !isSelected && reachPx(view, flight.before) < LEAST_PATH_PX) continue;
    draw(flight.before, {
      ...ORIGINAL,
      alpha: isSelected ? 1 : alpha * (matters(flight) ? 1 : 0.7),
    });
    if (flight.changed && side === "after")
      draw(flight.after, isSelected ? { ...RESOLVED, width: 2.5 } : { ...RESOLVED, alpha });
    if (!view.isCrowded && !scene.isStream) drawEnds(view, flight);
    if (!view.isCrowded && flight[side].lands) drawLanding(view, flight[side]);
    if (flight.route.length && (isSelected || !view.isBusy)) routed.push(flight);
  }
  drawRoutes(view, routed);
  if (side === "after") drawDetours(view, draw);
}

/** A dot where it starts, and a diamond at its destination. */
function drawEnds({ surface, camera }, { before, plane }) {
  const [start] = before.points;
  if (camera.shows(start))
    surface.fill((pen) => circle(pen, camera.x(start), camera.y(start), 2), { colour: "original" });
  const goal = camera.frame.holds(plane?.destination) && camera.frame.point(plane.destination);
  if (!goal || !camera.shows(goal)) return;
  const [x, y] = [camera.x(goal), camera.y(goal)];
  const diamond = (pen) => {
    for (const [right, down] of [
      [5, 0],
      [0, 5],
      [-5, 0],
      [0, -5],
    ])
      pen.lineTo(x + right, y + down);
    pen.closePath();
  };
  surface.stroke(diamond, { colour: "muted", width: 1.25 });
}

/** An open box where a descent reaches the ground. */
function drawLanding({ surface, camera, scene, labels, isBusy }, { points, endS }) {
  const end = points.at(-1);
  if (endS > scene.endS || !camera.shows(end)) return;
  const [x, y] = [camera.x(end), camera.y(end)];
  const box = (pen) => {
    for (const [right, down] of [
      [-5, -3],
      [-5, 3],
      [5, 3],
      [5, -3],
    ])
      pen.lineTo(x + right, y + down);
  };
  surface.stroke(box, { colour: "muted", width: 1.5 });
  if (!isBusy) labels.caption(end, `lands at ${clock(endS)}`, "muted", { rank: 3.5 });
}

function drawDetours({ scene, labels }, draw) {
  const dashes = [...OTHER_DETOURS];
  scene.detours.forEach(({ name, path, isFlown }, index) => {
    if (!isFlown) draw(path, { colour: "traffic", width: 1.4, dash: dashes.shift() });
    // At different stages, since two detours may lie nearly on top of each other.
    const timeS = path.endS * (0.55 + 0.12 * index);
    labels.caption(path.at(timeS), name, isFlown ? "resolved" : "traffic", {
      towards: path.at(timeS + 1),
    });
  });
}
