// Altitude over time: steady rates between timed levels, and one last rate that holds for ever.

// Anything slower is rounding error.
const LEVEL_FT_S = 1e-6;

export class Profile {
  constructor(times, feet, lastRateFtS = 0) {
    this.times = times;
    this.feet = feet;
    this.rates = feet.map((from, at) =>
      at + 1 < feet.length ? (feet[at + 1] - from) / (times[at + 1] - times[at] || 1) : lastRateFtS,
    );
    this.steepestFtS = this.rates.reduce((most, rate) => Math.max(most, Math.abs(rate)), 0);
  }

  /** An aircraft's own climb or descent. One that leads away from its clearance never stops. */
  static of(plane, startS) {
    if (!Number.isFinite(plane.altitude_ft)) return NO_LEVELS;
    const [feet, clearedFt] = [plane.altitude_ft, plane.cleared_altitude_ft ?? NaN];
    const rateFtS = (Number(plane.vertical_rate_fpm) || 0) / 60;
    const toGoS = (clearedFt - feet) / rateFtS;
    return rateFtS && toGoS >= 0
      ? new Profile([startS, startS + toGoS], [feet, Number(clearedFt)])
      : new Profile([startS], [feet], rateFtS);
  }

  /** From a `path` of the API; null unless every point has an altitude. */
  static through(timed) {
    const feet = timed.map((point) => point.altitude_ft);
    const times = timed.map((point) => point.t_s);
    return feet.every(Number.isFinite) ? new Profile(times, feet) : null;
  }

  /** When a descent that never levels off reaches 0 ft. */
  get groundS() {
    const rateFtS = this.rates.at(-1);
    return rateFtS < 0 ? this.times.at(-1) - Math.max(this.feet.at(-1), 0) / rateFtS : Infinity;
  }

  at(timeS) {
    const index = indexAt(this.times, timeS, this.times.length - 1);
    return this.feet[index] + this.rates[index] * (timeS - this.times[index]);
  }

  /** The same levels, with every climb and descent flown so many times as fast. */
  atRate(factor) {
    const times = [this.times[0]];
    for (let at = 1; at < this.times.length; at++) {
      const isLevel = Math.abs(this.rates[at - 1]) < LEVEL_FT_S;
      const lastingS = (this.times[at] - this.times[at - 1]) / factor;
      times.push(isLevel ? Math.max(this.times[at], times.at(-1)) : times.at(-1) + lastingS);
    }
    return new Profile(times, this.feet, this.rates.at(-1) * factor);
  }

  /** -1, 0 or 1. */
  trend(timeS) {
    const rateFtS = this.rates[indexAt(this.times, timeS, this.times.length - 1)];
    return Math.abs(rateFtS) < LEVEL_FT_S ? 0 : Math.sign(rateFtS);
  }
}

/** Traffic without altitudes shares one level. */
export const NO_LEVELS = new Profile([0], [0]);

/** The last of the rising times, up to index `last`, that is not after `timeS`; else the first. */
export function indexAt(times, timeS, last) {
  let low = 0;
  let high = last;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= timeS) low = middle;
    else high = middle - 1;
  }
  return low;
}
