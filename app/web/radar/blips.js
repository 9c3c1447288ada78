// Where each aircraft is on the screen at one time.

import { isWithin } from "../scene/levels.js";
import { dot, length } from "../scene/vectors.js";

const MARGIN_PX = 40;
const VECTOR_TIMES_S = [5, 15, 30, 60, 120, 300, 600];
const USUAL_SPEED_NM_S = 450 / 3600;
const MOST_GHOSTS = 12;
const LEAST_VECTOR_PX = 26;

const point = [0, 0, 0];
const velocity = [0, 0, 0];

/** How far ahead a speed vector reaches: long enough to take hold of. */
export function vectorTimeS(camera, scene) {
  const leastPx = scene.isStream ? LEAST_VECTOR_PX / 2.5 : LEAST_VECTOR_PX;
  return (
    VECTOR_TIMES_S.find((s) => s * USUAL_SPEED_NM_S * camera.scale >= leastPx) ??
    VECTOR_TIMES_S.at(-1)
  );
}

/** Null if the path is not in view at that time. `dx` and `dy` are the speed vector. */
export function blipOf({ camera, timeS, vectorS }, path, flight) {
  if (!path.covers(timeS)) return null;
  path.at(timeS, point, velocity);
  const x = camera.x(point);
  const y = camera.y(point);
  if (!camera.faces(point) || !camera.sees(x, y, MARGIN_PX)) return null;
  const reach = vectorS * camera.scale;
  const dx = dot(velocity, camera.east) * reach;
  const dy = -dot(velocity, camera.north) * reach;
  return { flight, path, x, y, dx, dy, speedKt: length(velocity) * 3600, colour: "traffic" };
}

/** True while an aircraft is as the request gives it, so that its vector can be dragged. */
export const isAtStart = (flight, timeS) => flight.plane !== null && timeS === flight.before.startS;

/** A hovering aircraft has no vector to take hold of. */
export const hasKnob = ({ flight, speedKt }, timeS) => speedKt > 0 && isAtStart(flight, timeS);

export function blipsOf(view) {
  const { scene, side, timeS, troubled, putOff, held, levels, selected } = view;
  const blips = [];
  view.filteredOut = 0;
  for (const flight of scene.flights) {
    const isHeld = flight.id === held?.id;
    const path = isHeld ? held.path : flight[isAtStart(flight, timeS) ? "before" : side];
    const blip = blipOf(view, path, flight);
    if (!blip) continue;
    if (flight.id !== selected && !isWithin(levels, path, timeS)) {
      view.filteredOut++;
      continue;
    }
    if (troubled.has(flight)) blip.colour = "conflict";
    else if (putOff.has(flight)) blip.colour = "postponed";
    else if (side === "after" && flight.changed) blip.colour = "resolved";
    blips.push(blip);
  }
  return blips;
}

/** Where manoeuvring aircraft would be without the plan, or on the other detours. */
export function ghostsOf(view) {
  const { scene, side, timeS, blips } = view;
  const changed = blips.filter(({ flight }) => flight.changed).map(({ flight }) => flight.before);
  if (side !== "after" || scene.isStream || changed.length > MOST_GHOSTS) return [];
  const others = scene.detours.filter(({ isFlown }) => !isFlown).map(({ path }) => path);
  const underWay = [...changed, ...others].filter((path) => timeS > path.startS);
  return underWay.map((path) => blipOf(view, path, null)).filter(Boolean);
}

/** What lies under a pixel, or null: a `blip`'s "body" or "vector", a "waypoint", or a "turn". */
export function pick({ blips, waypoints, dial, timeS, isCrowded }, x, y, reachPx) {
  let found = null;
  const consider = (blip, part, px) => {
    if (px < (found?.px ?? reachPx)) found = { blip, part, px };
  };
  for (const blip of blips) {
    consider(blip, "body", Math.hypot(blip.x - x, blip.y - y));
    if (!isCrowded && hasKnob(blip, timeS)) {
      consider(blip, "vector", Math.hypot(blip.x + blip.dx - x, blip.y + blip.dy - y));
    }
  }
  if (found) return found;
  // Aircraft come first, since they fly over waypoints.
  for (const mark of waypoints) {
    const px = Math.hypot(mark.x - x, mark.y - y);
    if (px < (found?.px ?? reachPx)) found = { mark, part: "waypoint", px };
  }
  if (found) return found;
  for (const turn of dial) {
    const px = Math.hypot(turn.x - x, turn.y - y);
    if (px < (found?.px ?? reachPx * 0.7)) found = { turn, part: "turn", px };
  }
  return found;
}
