// The scene of detours side by side. One is flown; the others fly beside it as outlines.

import { METHODS, signed } from "../words.js";
import { Path } from "./path.js";
import { trafficScene } from "./traffic.js";
import { troublesOf } from "./troubles.js";
import { unchangedById } from "./unchanged.js";

export function flownDetour({ detours, best }, method) {
  const named = (name) => detours.find((detour) => detour.method === name);
  return named(method) ?? named(best) ?? detours[0];
}

export function detourScene({ request, answer, located }, method) {
  const endS = Math.max(...answer.detours.map((detour) => detour.time_s));
  // A detour's paths have no altitudes, so they take those of the unchanged flights.
  const scene = trafficScene(request, endS, unchangedById(located?.unchanged_paths));
  const flown = flownDetour(answer, method);
  const pathOf = ({ before }, { path }) => Path.through(scene.frame, path).climbing(before.profile);
  scene.flights.forEach((flight, index) => {
    flight.before = flight.after = pathOf(flight, answer.routes[index]);
  });
  const turning = scene.flights.find((flight) => flight.id === answer.turning);
  scene.detours = answer.detours
    .filter((detour) => detour.side)
    .map((detour) => ({
      name: `${METHODS[detour.method]} ${signed(detour.extra_nm, 1)} NM`,
      path: pathOf(turning, detour),
      isFlown: detour === flown,
    }));
  if (flown.side) {
    turning.after = scene.detours.find((detour) => detour.isFlown).path;
    turning.note = METHODS[flown.method];
  }
  const among = (pairs) =>
    (located?.conflicts ?? []).filter(({ aircraft }) =>
      pairs.some((pair) => pair.every((id) => aircraft.includes(id))),
    );
  const others = among(answer.other_conflicts);
  const avoided = among(answer.avoids.map((id) => [answer.turning, id]));
  const left = flown.side ? closestIfLost(answer.turning, flown, scene.minimumNm) : avoided;
  const [before, after] = [avoided, left].map((own) =>
    troublesOf(scene.flights, [...own, ...others]),
  );
  return { ...scene, hasPlan: true, troubles: { before, after } };
}

function closestIfLost(
  turning,
  { separated, closest_to, closest_s, min_separation_nm },
  minimumNm,
) {
  // A detour may also be refused for its shape, with nobody near.
  if (separated || closest_to === null || min_separation_nm >= minimumNm) return [];
  const times = { start_s: closest_s, end_s: closest_s, closest_s };
  return [{ aircraft: [turning, closest_to], distance_nm: min_separation_nm, ...times }];
}
