// What an aircraft of the request does if it is left alone. The request may be a refused one.

import { listOf } from "../request/routes.js";
import { airspeed, windAlong, windOf } from "./conditions.js";
import { frameOf } from "./frames.js";
import { Path } from "./path.js";
import { Pilot } from "./pilot.js";
import { NO_LEVELS, Profile } from "./profile.js";

// Nearer than this, a position gives no direction.
const SAME_POSITION_NM = 0.001;

export const positive = (value, otherwise) =>
  Number.isFinite(value) && value > 0 ? value : otherwise;

/** Its waypoints; none if it has no route. */
export const routeOf = (plane) => listOf(plane?.route).filter(frameOf(plane).holds);

/** The same for a waypoint in every route that shares it. */
export const waypointKey = ({ name, x_nm, y_nm, lat_deg, lon_deg }) =>
  [name, x_nm, y_nm, lat_deg, lon_deg].join("\n");

export function trackOf(plane) {
  const given = plane.track_deg ?? plane.heading_deg;
  if (Number.isFinite(given)) return given;
  const frame = frameOf(plane);
  const goal = [...routeOf(plane), plane.destination].find(
    (point) => frame.holds(point) && frame.course(plane, point).nm >= SAME_POSITION_NM,
  );
  return goal ? frame.course(plane, goal).trackDeg : 0;
}

/** Its path until `untilS` at least, unless the flight ends. */
export function intendedPath(world, plane, untilS) {
  const { frame } = world;
  const [startS, speedKt] = [positive(plane.entry_s, 0), positive(plane.speed_kt, 0)];
  const own = Profile.of(plane, startS);
  if (!followsRoute(plane)) {
    const endS = Math.max(untilS, startS);
    const path = Path.straight(frame, plane, trackOf(plane), speedKt, startS, endS);
    return path.climbing(frame, own);
  }
  const pilot = flown(world, plane, untilS);
  const met = own !== NO_LEVELS && gradients(pilot, routeOf(plane), startS, plane.altitude_ft);
  return new Path(pilot.times, pilot.points).climbing(frame, met || own);
}

/** When it reaches its last waypoint; 0 if it has none. */
export const arrivalS = (world, plane) => (followsRoute(plane) ? flown(world, plane, 0).timeS : 0);

export const followsRoute = (plane) => routeOf(plane).length > 0 && positive(plane.speed_kt, 0) > 0;

function flown({ frame, agility, wind: shared }, plane, untilS) {
  const [route, trackDeg] = [routeOf(plane), trackOf(plane)];
  const wind = plane.wind ? windOf(plane) : shared;
  // A speed is given over the ground of the leg that it starts, and the airspeed is then held.
  const speed = plane.speed_kt / 3600;
  const speeds = [airspeed(speed, windAlong(wind, trackDeg))];
  route.slice(0, -1).forEach((here, number) => {
    const given = positive(here.speed_kt, 0) / 3600;
    const legs = given ? route.slice(number).map((there) => frame.course(here, there)) : [];
    const along = given && windAlong(wind, (legs.find((leg) => leg.nm > 0) ?? legs[0]).trackDeg);
    speeds.push(given ? airspeed(given, along) : speeds.at(-1));
  });
  const start = { position: plane, trackDeg, speed, wind, timeS: positive(plane.entry_s, 0) };
  return new Pilot(frame, agility, start, untilS).follow(route, speeds);
}

/** Steady gradients to the waypoints' altitudes, as in models/flight/vertical.py; null if none. */
function gradients(pilot, route, startS, startFt) {
  const [times, feet] = [[startS], [startFt]];
  route.forEach(({ altitude_ft }, number) => {
    // One that is behind from the outset asks for nothing.
    if (!Number.isFinite(altitude_ft) || number < pilot.legs[0]?.waypoint) return;
    const [fromS, fromFt, untilS] = [times.at(-1), feet.at(-1), pilot.passingS(number)];
    if (untilS <= fromS) return;
    let nm = 0;
    const steps = pilot.legs
      .filter((leg) => leg.endS > fromS && leg.startS < untilS)
      .map((leg) => {
        const toS = Math.min(leg.endS, untilS);
        nm += leg.nmAfter(toS - leg.startS) - leg.nmAfter(Math.max(fromS - leg.startS, 0));
        return [toS, nm];
      });
    for (const [toS, flownNm] of steps) {
      times.push(toS);
      feet.push(flownNm === nm ? altitude_ft : fromFt + ((altitude_ft - fromFt) * flownNm) / nm);
    }
  });
  return times.length > 1 ? new Profile(times, feet) : null;
}
