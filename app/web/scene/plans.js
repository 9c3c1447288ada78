// Scenes of one plan for a scenario: the service's own, or one that it has judged.

import { listOf, planOf } from "../request/routes.js";
import { inBrief } from "../words.js";
import { positive } from "./given.js";
import { Path } from "./path.js";
import { Profile } from "./profile.js";
import { frameOfScenario, trafficScene } from "./traffic.js";
import { byKind, troublesOf } from "./troubles.js";
import { drawnOut, unchangedById } from "./unchanged.js";

const USUAL_SPAN_S = 600;
const AFTERMATH_S = 240;
const LONGEST_WHOLE_LOOKAHEAD_S = 3600;
const SAME_PLACE_NM = 0.01;
const ON_THE_GROUND_FT = 0.01;

/** Traffic with no plan. `flown` has its paths, if the service has answered for it. */
export function unsolvedScene(scenario, flown) {
  const unchanged = unchangedById(flown?.unchanged_paths);
  const scene = trafficScene(scenario, spanS(scenario, unchanged, [], []), unchanged);
  return { ...scene, hasPlaceholders: !unchanged.size };
}

export function resolvedScene({ request, answer, flown, located }) {
  const unchanged = unchangedById(flown.unchanged_paths);
  const scene = plannedScene(request, unchanged, planOf(answer), answer, located, answer.postponed);
  // Even if the second call failed, an unresolved conflict must not be drawn as cleared.
  if (!located) scene.troubles.after = troublesOf(scene.flights, ...unresolvedOf(answer));
  return scene;
}

export function verifiedScene({ request, answer, flown, located }) {
  const unchanged = unchangedById(flown.unchanged_paths, located?.unchanged_paths);
  const plan = flown.paths ? withPaths(planOf(request), flown, !request.clearances?.length) : [];
  const scene = plannedScene(request.scenario, unchanged, plan, located, answer);
  // Without its paths, the plan cannot be shown.
  return { ...scene, hasPlan: Boolean(flown.paths) };
}

export function triedScene({ outcome, clearances, request, answer }) {
  const before = outcome.route === "/v1/verify" ? outcome.located : outcome.answer;
  const lists = [answer, outcome.flown, outcome.located].map((found) => found?.unchanged_paths);
  const plan = withPaths(clearances, answer);
  return plannedScene(request.scenario, unchangedById(...lists), plan, before, answer);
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

function plannedScene(scenario, unchanged, maneuvers, before, after, postponed = []) {
  const events = [before, after].flatMap((found) =>
    found ? [...found.conflicts, ...found.zone_entries] : [],
  );
  const endS = spanS(scenario, unchanged, events, maneuvers);
  const reachS = reachesS([...events, ...postponed], endS);
  const scene = trafficScene(scenario, endS, unchanged, reachS);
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
function spanS(scenario, unchanged, events, maneuvers) {
  const frame = frameOfScenario(scenario);
  const lookaheadS = positive(scenario.lookahead_s, frame.geographic ? USUAL_SPAN_S : Infinity);
  if (lookaheadS <= LONGEST_WHOLE_LOOKAHEAD_S) return lookaheadS;
  const routedIds = new Set(
    listOf(scenario.aircraft)
      .filter((plane) => plane?.route)
      .map(({ id }) => String(id)),
  );
  const times = [
    ...events.map((event) => (event.closest_s ?? event.start_s) + AFTERMATH_S),
    ...maneuvers.map(({ id, path, resume_s }) =>
      resume_s || routedIds.has(String(id)) ? (path?.at(-1).t_s ?? 0) : 0,
    ),
    ...[...routedIds].map((id) => unchanged.get(id)?.path.at(-1).t_s ?? 0),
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
    flight.after = atLevelsOf(flight.before, held);
  }
}

function givenPath({ frame }, scenario, { plane, route, before }, order, untilS) {
  const { path, resume_s } = order;
  const goal = route.at(-1) ?? plane.destination;
  const arrives = goal
    ? frame.course(path.at(-1), goal).nm < SAME_PLACE_NM
    : Boolean(scenario.control_circle && (resume_s || order.turnsBack));
  if (arrives) return Path.through(frame, path);
  if (touchesDown(frame, path)) return Path.through(frame, path).landing(path.at(-1).t_s);
  const flown = Path.through(frame, drawnOut(frame, path, untilS));
  // Past its last point a new level holds. Any other flight climbs and descends as it would have.
  if (Number.isFinite(order.cleared_altitude_ft))
    return flown.climbing(Profile.through(path) ?? before.profile);
  return atLevelsOf(before, flown);
}

/** On the globe, a descent ends the flight at 0 ft. */
function touchesDown(frame, path) {
  const [from, last] = path.slice(-2);
  const isDescending = from.altitude_ft > last.altitude_ft;
  return frame.geographic && isDescending && Math.abs(last.altitude_ft) < ON_THE_GROUND_FT;
}

/** A path at the altitudes of the unchanged one, and with its landing. */
function atLevelsOf(unchanged, path) {
  const climbing = path.climbing(unchanged.profile);
  return unchanged.lands ? climbing.landing(unchanged.endS) : climbing;
}
