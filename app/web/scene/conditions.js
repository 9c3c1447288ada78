// The wind that an aircraft flies in, and the errors that it may make. Any JSON may be given.

import { TYPICAL } from "../typical.js";
import { RADIANS } from "./vectors.js";

const { sin, cos, hypot, max } = Math;

/** `{fromDeg, speedKt}`, or null in still air. An aircraft's own replaces the scenario's. */
export function windOf(...holders) {
  const { from_deg, speed_kt } = holders.findLast((holder) => holder?.wind)?.wind ?? {};
  const blows = Number.isFinite(from_deg) && Number.isFinite(speed_kt) && speed_kt > 0;
  return blows ? { fromDeg: from_deg, speedKt: speed_kt } : null;
}

/** Its parts along a track and to the right of it, in NM a second. */
export function windAlong(wind, trackDeg) {
  if (!wind) return { ahead: 0, right: 0 };
  const [angle, speed] = [(wind.fromDeg - trackDeg) * RADIANS, wind.speedKt / 3600];
  return { ahead: -speed * cos(angle), right: -speed * sin(angle) };
}

export const airspeed = (overGround, { ahead, right }) => hypot(overGround - ahead, right);

/** The fields of an `uncertainty`, which may be a name. */
export const spelledOut = (given) => (given === "typical" ? TYPICAL : given);

/** Null if it makes none that can be drawn. An aircraft's own override field by field. */
export function errorsOf(scenario, plane) {
  if (!scenario.uncertainty && !plane?.uncertainty) return null;
  const given = { ...spelledOut(scenario.uncertainty), ...spelledOut(plane?.uncertainty) };
  const upTo = (most, value) => (Number.isFinite(value) ? Math.min(max(value, 0), most) : 0);
  const errors = {
    positionNm: upTo(50, given.position_nm),
    pace: upTo(0.5, given.speed_ratio),
    rate: upTo(0.95, given.vertical_rate_ratio),
  };
  return Object.values(errors).some(Boolean) ? errors : null;
}
