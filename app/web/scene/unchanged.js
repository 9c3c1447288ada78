// The paths of aircraft that are left alone. The service flies them, and the page only draws them.

import { positive, trackOf } from "./given.js";
import { Path } from "./path.js";
import { NO_LEVELS, Profile } from "./profile.js";

const lastS = ({ path }) => path.at(-1).t_s;

/** Lists of `unchanged_paths` as one map by id. Of two paths of one aircraft, the longer is kept. */
export function unchangedById(...lists) {
  const byId = new Map();
  for (const flown of lists.flatMap((list) => list ?? [])) {
    const known = byId.get(flown.id);
    if (!known || lastS(known) < lastS(flown)) byId.set(flown.id, flown);
  }
  return byId;
}

/** One of the service's `unchanged_paths`. If the flight goes on, it lasts until `untilS`. */
export function unchangedPath(frame, { path, end }, untilS) {
  if (end !== "continues")
    return Object.assign(Path.through(frame, path), { lands: end === "lands" });
  const profile = Profile.through(path)?.continued() ?? NO_LEVELS;
  return Path.through(frame, drawnOut(frame, path, untilS)).climbing(profile);
}

/** Timed points, with their last leg drawn out to `endS` if they stop before it. */
export function drawnOut(frame, timed, endS) {
  const [from, last] = timed.slice(-2);
  if (last.t_s >= endS) return timed;
  const stretch = (endS - from.t_s) / (last.t_s - from.t_s);
  const { trackDeg, nm } = frame.course(from, last);
  return [...timed, { ...frame.advance(from, trackDeg, stretch * nm), t_s: endS }];
}

/**
 * What stands in until the service has flown an aircraft: its present track, speed and level, held.
 * So its symbol and its speed vector are right at the start, and nothing more is claimed.
 */
export function placeholderPath(frame, plane, untilS) {
  const startS = positive(plane.entry_s, 0);
  const speedKt = positive(plane.speed_kt, 0);
  const endS = Math.max(untilS, startS);
  const path = Path.straight(frame, plane, trackOf(plane), speedKt, startS, endS);
  const hasLevel = Number.isFinite(plane.altitude_ft);
  return path.climbing(hasLevel ? new Profile([startS], [plane.altitude_ft]) : NO_LEVELS);
}
