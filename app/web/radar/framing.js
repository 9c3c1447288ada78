// What a fitted view holds: where aircraft start and where things happen, not every last mile.

import { placeOf } from "../scene/troubles.js";

const PAST_THE_CONFLICTS = 1.5;

export function pointsOfInterest(scene) {
  const { frame, flights, troubles, startS } = scene;
  const untilS = interestEndsS(scene);
  const paths = new Set(flights.flatMap(({ before, after }) => [before, after]));
  const goals = frame.geographic ? [] : flights.map(({ plane }) => plane?.destination).filter(frame.holds);
  return [
    ...[...paths].flatMap((path) => [path.points[0], ...path.between(startS, untilS)]),
    ...["before", "after"].flatMap((side) => troubles[side].map((trouble) => placeOf(trouble, side))),
    ...[...scene.detours, ...scene.lanes].flatMap(({ path }) => path.points),
    ...[...scene.zones, ...scene.boundaries].flatMap(({ outline }) => outline),
    ...goals.map(frame.point),
  ];
}

function interestEndsS({ troubles, endS, isStream }) {
  const times = troubles.before.map(({ closestS }) => closestS).sort((a, b) => a - b);
  if (isStream || !times.length) return endS;
  return Math.min(Math.max(PAST_THE_CONFLICTS * times[times.length >> 1], endS / 4), endS);
}
