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

  /** From a `path` of the API; null unless every point has an altitude. */
  static through(timed) {
    const feet = timed.map((point) => point.altitude_ft);
    const times = timed.map((point) => point.t_s);
    return feet.every(Number.isFinite) ? new Profile(times, feet) : null;
  }

  /** The same, with its last climb or descent going on past its last level. */
  continued() {
    return new Profile(this.times, this.feet, this.rates.at(-2) ?? 0);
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
