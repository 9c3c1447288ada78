// The service's conflicts and zone entries, tied to the flights that they concern.

import { clock, distance } from "../words.js";
import { mean } from "./vectors.js";

export function troublesOf(flights, conflicts = [], zoneEntries = []) {
  const named = new Map(flights.map((flight) => [flight.id, flight]));
  const losses = conflicts.map((conflict) => ({
    flights: conflict.aircraft.map((id) => named.get(id)),
    startS: conflict.start_s,
    endS: conflict.end_s ?? Infinity,
    closestS: conflict.closest_s,
    caption: `${distance(conflict.distance_nm)} at ${clock(conflict.closest_s)}`,
  }));
  const entries = zoneEntries.map((entry) => ({
    flights: [named.get(entry.aircraft)],
    startS: entry.start_s,
    endS: entry.start_s,
    closestS: entry.start_s,
    caption: `enters at ${clock(entry.start_s)}`,
  }));
  return [...losses, ...entries].filter((trouble) => trouble.flights.every(Boolean));
}

/** A resolution's `postponed` as conflicts, and as zone entries in their usual shape. */
export const byKind = (postponed) => [
  postponed.filter(({ zone }) => zone === undefined),
  postponed
    .filter(({ zone }) => zone !== undefined)
    .map(({ aircraft, zone, start_s }) => ({ aircraft: aircraft[0], zone, start_s })),
];

/** Where it is worst, `side` being "before" or "after". */
export const placeOf = ({ flights, closestS }, side) =>
  mean(flights.map((flight) => flight[side].at(closestS)));
