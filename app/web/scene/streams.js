// Scenes in which aircraft come and go: crossing streams and simulations.

import { Path } from "./path.js";
import { Flight, trafficScene } from "./traffic.js";
import { troublesOf } from "./troubles.js";

export function crossingScene({ request, answer }) {
  const scene = trafficScene(request, answer.transit_s);
  const lanes = answer.lanes.map(({ route, lane, path }) => ({
    route,
    lane,
    path: Path.through(scene.frame, path),
  }));
  const flights = answer.flights.map(({ id, lane, path }, index) => {
    // Before: straight through, from the time of arrival.
    const { time_s } = request.arrivals[index];
    const directS = answer.transit_s * (1 - answer.extra_nm / answer.lanes[0].length_nm);
    const direct = [
      { ...path[0], t_s: time_s },
      { ...path.at(-1), t_s: time_s + directS },
    ];
    const flight = new Flight(id, Path.through(scene.frame, direct));
    return Object.assign(flight, {
      after: Path.through(scene.frame, path),
      instruction: `Lane ${lane}`,
    });
  });
  const span = flights.length && {
    startS: Math.min(...flights.map((flight) => flight.before.startS)),
    endS: Math.max(...flights.map((flight) => flight.after.endS)),
  };
  return { ...scene, ...span, flights, lanes, hasPlan: true, isStream: true };
}

export function simulatedScene({ request, answer }) {
  const scene = trafficScene(request, answer.duration_s || 1);
  const given = new Map(scene.flights.map((flight) => [flight.id, flight]));
  const flights = answer.flights.map(({ id, path, route, instructions }) => {
    const flown = Path.through(scene.frame, path);
    const planned = instructions.length ? Path.through(scene.frame, route) : flown;
    const flight = new Flight(id, planned, given.get(id)?.plane).under(request);
    return Object.assign(flight, { after: flown });
  });
  const troubles = { before: [], after: troublesOf(flights, answer.losses, answer.zone_entries) };
  return { ...scene, flights, troubles, hasPlan: true, isStream: true };
}

/** The middle of the first stretch with the most aircraft: at its start a stream is empty. */
export function busiestS({ flights, startS }) {
  const changes = flights
    .flatMap(({ after }) => [
      [after.startS, 1],
      [after.endS, -1],
    ])
    .sort(([a], [b]) => a - b);
  let [present, most, timeS] = [0, 0, startS];
  changes.forEach(([atS, step], index) => {
    present += step;
    if (present > most) [most, timeS] = [present, (atS + changes[index + 1][0]) / 2];
  });
  return timeS;
}
