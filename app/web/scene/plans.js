// Scenes of one plan for a scenario: the service's own, or one that it has judged.

import { listOf } from "../request/routes.js";
import { change } from "../words.js";
import { frameOf } from "./frames.js";
import { Path } from "./path.js";
import { positive, trackOf, trafficScene } from "./traffic.js";
import { troublesOf } from "./troubles.js";
import { turnBetween } from "./vectors.js";

const USUAL_SPAN_S = 600;
const AFTERMATH_S = 240;
const LONGEST_WHOLE_LOOKAHEAD_S = 3600;
const SAME_PLACE_NM = 0.01;

export const unsolvedScene = (scenario) => trafficScene(scenario, spanS(scenario, [], []));

export function resolvedScene({ request, answer, located }) {
  const scene = plannedScene(request, answer.maneuvers, answer, located);
  // Even if the second call failed, an unresolved conflict must not be drawn as cleared.
  if (!located) scene.troubles.after = troublesOf(scene.flights, ...unresolvedOf(answer));
  return scene;
}

export function verifiedScene({ request, answer, located }) {
  return plannedScene(request.scenario, request.maneuvers, located, answer);
}

function unresolvedOf({ conflicts, zone_entries, unresolved }) {
  const left = new Set(unresolved.map(({ aircraft, zone }) => JSON.stringify([aircraft, zone])));
  return [
    conflicts.filter(({ aircraft }) => left.has(JSON.stringify([aircraft, null]))),
    zone_entries.filter(({ aircraft, zone }) => left.has(JSON.stringify([[aircraft], zone]))),
  ];
}

function plannedScene(scenario, maneuvers, before, after) {
  const events = [before, after].flatMap((found) =>
    found ? [...found.conflicts, ...found.zone_entries] : [],
  );
  const scene = trafficScene(scenario, spanS(scenario, events, maneuvers));
  const planned = new Map(maneuvers.map((maneuver) => [String(maneuver.id), maneuver]));
  for (const flight of scene.flights) {
    if (planned.has(flight.id)) apply(scene, scenario, flight, planned.get(flight.id));
  }
  const troubles = (found) => troublesOf(scene.flights, found?.conflicts, found?.zone_entries);
  return {
    ...scene,
    hasPlan: true,
    troubles: { before: troubles(before), after: troubles(after) },
  };
}

/** The look-ahead; without one, long enough to see every conflict pass and every path end. */
function spanS(scenario, events, maneuvers) {
  const geographic = frameOf(listOf(scenario.aircraft)[0]).geographic;
  const lookaheadS = positive(scenario.lookahead_s, geographic ? USUAL_SPAN_S : Infinity);
  if (lookaheadS <= LONGEST_WHOLE_LOOKAHEAD_S) return lookaheadS;
  const times = [
    ...events.map((event) => (event.closest_s ?? event.start_s) + AFTERMATH_S),
    ...maneuvers.map(({ path, resume_s }) => (resume_s ? (path?.at(-1).t_s ?? 0) : 0)),
  ];
  const neededS = times.reduce((most, timeS) => Math.max(most, timeS), USUAL_SPAN_S);
  return Math.min(Math.ceil(neededS / 30) * 30, lookaheadS);
}

function apply({ frame, endS }, scenario, flight, maneuver) {
  const { plane } = flight;
  const trackDeg =
    maneuver.track_deg ?? maneuver.heading_deg ?? trackOf(plane) + (maneuver.turn_deg ?? 0);
  const speedKt = maneuver.speed_kt ?? plane.speed_kt + (maneuver.speed_change_kt ?? 0);
  flight.note = change(turnBetween(trackOf(plane), trackDeg), speedKt - plane.speed_kt);
  flight.instruction = maneuver.instruction ?? "";
  if (!maneuver.path) {
    flight.after = Path.straight(frame, plane, trackDeg, speedKt, 0, endS);
    return;
  }
  const last = maneuver.path.at(-1);
  const arrives = plane.destination
    ? frame.course(last, plane.destination).nm < SAME_PLACE_NM
    : Boolean(scenario.control_circle && maneuver.resume_s);
  flight.after = Path.through(frame, arrives ? maneuver.path : flownOn(frame, maneuver.path, endS));
}

/** A path that does not end at its goal goes on straight. */
function flownOn(frame, path, endS) {
  const [from, last] = path.slice(-2);
  if (last.t_s >= endS) return path;
  const { trackDeg, nm } = frame.course(from, last);
  const end = frame.advance(from, trackDeg, (nm * (endS - from.t_s)) / (last.t_s - from.t_s));
  return [...path, { ...end, t_s: endS }];
}
