// What a fitted view holds: where aircraft start and where things happen, not every last mile.

import { placeOf } from "../scene/troubles.js";

const LEAST_S = 240;
const PAST_THE_CONFLICTS = 1.5;

export function pointsOfInterest(scene) {
  const { frame, flights, troubles, startS } = scene;
  const untilS = interestEndsS(scene);
  // With no look-ahead, two nearly parallel tracks may meet hours away.
  const isSoon = ({ closestS }) => closestS <= 3 * untilS;
  const paths = new Set(flights.flatMap(({ before, after }) => [before, after]));
  const goals = frame.geographic
    ? []
    : flights.flatMap(({ plane, route }) => [plane?.destination, ...route]).filter(frame.holds);
  return [
    ...[...paths].flatMap((path) => [path.points[0], ...path.between(startS, untilS)]),
    ...["before", "after"].flatMap((side) =>
      troubles[side].filter(isSoon).map((trouble) => placeOf(trouble, side)),
    ),
    ...scene.postponed.filter(isSoon).map((trouble) => placeOf(trouble, "after")),
    ...[...scene.detours, ...scene.lanes].flatMap(({ path }) => path.points),
    ...[...scene.zones, ...scene.boundaries].flatMap(({ outline }) => outline),
    ...goals.map(frame.point),
  ];
}

function interestEndsS({ flights, troubles, endS, isStream }) {
  const times = troubles.before.map(({ startS }) => startS).sort((a, b) => a - b);
  if (isStream || !times.length || flights.some(({ route }) => route.length)) return endS;
  return Math.min(Math.max(PAST_THE_CONFLICTS * times[times.length >> 1], LEAST_S), endS);
}
