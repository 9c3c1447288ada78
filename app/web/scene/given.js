// An aircraft as the request gives it. The request may be a refused one, so any JSON is taken.

import { listOf } from "../request/routes.js";
import { frameOf } from "./frames.js";

// Nearer than this, a position gives no direction.
const SAME_POSITION_NM = 0.001;

export const positive = (value, otherwise) =>
  Number.isFinite(value) && value > 0 ? value : otherwise;

/** Its waypoints; none if it has no route. */
export const routeOf = (plane) => listOf(plane?.route).filter(frameOf(plane).holds);

/** The same for a waypoint in every route that shares it. */
export const waypointKey = ({ name, x_nm, y_nm, lat_deg, lon_deg }) =>
  [name, x_nm, y_nm, lat_deg, lon_deg].join("\n");

/** The track that it is given, or else the one to its first waypoint or its destination. */
export function trackOf(plane) {
  const given = plane.track_deg ?? plane.heading_deg;
  if (Number.isFinite(given)) return given;
  const frame = frameOf(plane);
  const goal = [...routeOf(plane), plane.destination].find(
    (point) => frame.holds(point) && frame.course(plane, point).nm >= SAME_POSITION_NM,
  );
  return goal ? frame.course(plane, goal).trackDeg : 0;
}
