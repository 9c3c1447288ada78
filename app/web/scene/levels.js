// The level filter.

// A level reads as its nearest hundred feet.
const ROUNDING_FT = 50;

/** `levels` is the lowest and the highest altitude on show, or null for all. */
export function isWithin(levels, path, timeS) {
  if (!levels) return true;
  const feet = path.profile.at(timeS);
  return feet >= levels[0] - ROUNDING_FT && feet < levels[1] + ROUNDING_FT;
}

/** A conflict is on show if any of its aircraft is within the levels when it is worst. */
export const troublesWithin = (levels, troubles, side) =>
  levels
    ? troubles.filter(({ flights, closestS }) =>
        flights.some((flight) => isWithin(levels, flight[side], closestS)),
      )
    : troubles;
