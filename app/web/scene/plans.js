// Scenes of one plan for a scenario: the service's own, or one that it has judged.

import { listOf, planOf } from "../request/routes.js";
import { inBrief } from "../words.js";
import { arrivalS, followsRoute, positive } from "./intent.js";
import { Path } from "./path.js";
import { Profile } from "./profile.js";
import { trafficScene, worldOf } from "./traffic.js";
import { byKind, troublesOf } from "./troubles.js";

const USUAL_SPAN_S = 600;
const AFTERMATH_S = 240;
const LONGEST_WHOLE_LOOKAHEAD_S = 3600;
const SAME_PLACE_NM = 0.01;

export const unsolvedScene = (scenario) => trafficScene(scenario, spanS(scenario, [], []));

export function resolvedScene({ request, answer, located }) {
  const scene = plannedScene(request, planOf(answer), answer, located, answer.postponed);
  // Even if the second call failed, an unresolved conflict must not be drawn as cleared.
  if (!located) scene.troubles.after = troublesOf(scene.flights, ...unresolvedOf(answer));
  return scene;
}

export function verifiedScene({ request, answer, located, flown }) {
  const plan = flown ? withPaths(planOf(request), flown, !request.clearances?.length) : [];
  const scene = plannedScene(request.scenario, plan, located, answer);
  // Without its paths, the plan cannot be shown.
  return { ...scene, hasPlan: Boolean(flown) };
}

export function triedScene({ outcome, clearances, request, answer }) {
  const before = outcome.route === "/v1/verify" ? outcome.located : outcome.answer;
  return plannedScene(request.scenario, withPaths(clearances, answer), before, answer);
}

/** A manoeuvre, unlike a clearance, turns back at a control circle without being told to. */
const withPaths = (plan, { paths }, turnsBack = false) =>
  plan.map((order, row) => ({ ...order, turnsBack, path: paths[row].path }));

function unresolvedOf({ conflicts, zone_entries, unresolved }) {
  const left = new Set(unresolved.map(({ aircraft, zone }) => JSON.stringify([aircraft, zone])));
  return [
    conflicts.filter(({ aircraft }) => left.has(JSON.stringify([aircraft, null]))),
    zone_entries.filter(({ aircraft, zone }) => left.has(JSON.stringify([[aircraft], zone]))),
  ];
}

function plannedScene(scenario, maneuvers, before, after, postponed = []) {
  const events = [before, after].flatMap((found) =>
    found ? [...found.conflicts, ...found.zone_entries] : [],
  );
  const endS = spanS(scenario, events, maneuvers);
  const reachS = reachesS([...events, ...postponed], endS);
  const scene = trafficScene(scenario, endS, reachS);
  const planned = new Map(maneuvers.map((maneuver) => [String(maneuver.id), maneuver]));
  for (const flight of scene.flights) {
    if (planned.has(flight.id))
      apply(scene, scenario, flight, planned.get(flight.id), reachS.get(flight.id) ?? endS);
  }
  const troubles = (found) => troublesOf(scene.flights, found?.conflicts, found?.zone_entries);
  return {
    ...scene,
    hasPlan: true,
    troubles: { before: troubles(before), after: troubles(after) },
    postponed: troublesOf(scene.flights, ...byKind(postponed)),
  };
}

/** By id, how far to fly those with something to mark after the clock has stopped. */
function reachesS(events, endS) {
  const reachS = new Map();
  for (const { aircraft, start_s, closest_s = start_s } of events) {
    for (const id of [aircraft].flat()) reachS.set(id, Math.max(reachS.get(id) ?? endS, closest_s));
  }
  return reachS;
}

/** The look-ahead; without one, long enough to see every conflict pass and every path end. */
function spanS(scenario, events, maneuvers) {
  const world = worldOf(scenario);
  const { frame } = world;
  const lookaheadS = positive(scenario.lookahead_s, frame.geographic ? USUAL_SPAN_S : Infinity);
  if (lookaheadS <= LONGEST_WHOLE_LOOKAHEAD_S) return lookaheadS;
  const routed = listOf(scenario.aircraft).filter(frame.holds).filter(followsRoute);
  const routedIds = new Set(routed.map(({ id }) => String(id)));
  const times = [
    ...events.map((event) => (event.closest_s ?? event.start_s) + AFTERMATH_S),
    ...maneuvers.map(({ id, path, resume_s }) =>
      resume_s || routedIds.has(String(id)) ? (path?.at(-1).t_s ?? 0) : 0,
    ),
    ...routed.map((plane) => arrivalS(world, plane)),
  ];
  const neededS = times.reduce((most, timeS) => Math.max(most, timeS), USUAL_SPAN_S);
  return Math.min(Math.ceil(neededS / 30) * 30, lookaheadS);
}

/** `order` is a manoeuvre or a clearance. Only an instant change that is held has no path. */
function apply(scene, scenario, flight, order, untilS) {
  flight.note = inBrief(order);
  flight.instruction = order.instruction ?? "";
  flight.rejoinsAt = order.resume_waypoint ?? null;
  if (order.path) flight.after = givenPath(scene, scenario, flight, order, untilS);
  else {
    const held = Path.straight(
      scene.frame,
      flight.plane,
      order.track_deg,
      order.speed_kt,
      0,
      untilS,
    );
    flight.after = held.climbing(scene.frame, flight.before.profile);
  }
}

function givenPath({ frame }, scenario, { plane, route, before }, order, untilS) {
  const { path, resume_s } = order;
  const goal = route.at(-1) ?? plane.destination;
  const arrives = goal
    ? frame.course(path.at(-1), goal).nm < SAME_PLACE_NM
    : Boolean(scenario.control_circle && (resume_s || order.turnsBack));
  const flown = Path.through(frame, arrives ? path : flownOn(frame, path, untilS));
  // Only a new level, or a route's altitudes, depend on the plan. Others go on past the path's end.
  const hasGradients = route.some(({ altitude_ft }) => Number.isFinite(altitude_ft));
  const isOwn = Number.isFinite(order.cleared_altitude_ft) || (arrives && hasGradients);
  return flown.climbing(frame, (isOwn && Profile.through(path)) || before.profile);
}

/** A path that does not end at its goal goes on straight. */
function flownOn(frame, path, endS) {
  const [from, last] = path.slice(-2);
  if (last.t_s >= endS) return path;
  const { trackDeg, nm } = frame.course(from, last);
  const end = frame.advance(from, trackDeg, (nm * (endS - from.t_s)) / (last.t_s - from.t_s));
  return [...path, { ...end, t_s: endS }];
}
