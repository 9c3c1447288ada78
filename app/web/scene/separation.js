// The least distance between aircraft that are not vertically separated, for the chart only.

import { indexAt } from "./profile.js";
import { dot, minus, plus } from "./vectors.js";

// Levels converted from metres miss the minimum by rounding error.
const ROUNDING_FT = 1e-6;

export class Gauge {
  constructor(scene, side) {
    this.scene = scene;
    this.probes = scene.flights.map((flight) => ({
      path: flight[side],
      point: [0, 0, 0],
      feet: 0,
      key: 0,
    }));
    this.topSpeed = this.probes.reduce((most, { path }) => Math.max(most, topSpeedOf(path)), 0);
    this.axis = widestAxis(this.probes.map(({ path }) => path.points[0]));
  }

  /** NM at one instant; Infinity if no pair counts. */
  at(timeS) {
    return this.around(timeS, 0).nm;
  }

  /**
   * The instant within `reachS` of a time at which a pair comes closest, and the distance then.
   * Evenly spaced samples would step over the bottom of a quick pass.
   */
  around(timeS, reachS) {
    const present = this.#placed(timeS, reachS);
    const slackNm = 2 * this.topSpeed * reachS; // how much nearer a pair can get
    const best = { timeS, nm: Infinity };
    for (let first = 0; first < present.length; first++) {
      const a = present[first];
      for (let second = first + 1; second < present.length; second++) {
        const b = present[second];
        const reachNm = best.nm + slackNm;
        if (b.key - a.key > reachNm) break;
        if (squaredNm(a.point, b.point) < reachNm * reachNm)
          this.#improve(best, a, b, timeS, reachS);
      }
    }
    return best;
  }

  /** The vertical minimum of a pair whose higher aircraft is at an altitude. */
  #minimumFt(highestFt) {
    const { high, minimumFt } = this.scene;
    const isHigh = high && highestFt > high.aboveFt + ROUNDING_FT;
    return (isHigh ? high.minimumFt : minimumFt) - ROUNDING_FT;
  }

  /** Those in the air within reach of a time, in order along one axis. */
  #placed(timeS, reachS) {
    for (const probe of this.probes) {
      probe.path.at(timeS, probe.point);
      probe.feet = probe.path.profile.at(timeS);
      probe.key = probe.point[this.axis];
    }
    // Left in order from the last call, so this sort has little to do.
    this.probes.sort((a, b) => a.key - b.key);
    return this.probes.filter(
      ({ path }) => path.startS <= timeS + reachS && path.endS >= timeS - reachS,
    );
  }

  /** Piece by piece, since the least distance is often at a corner or where a flight ends. */
  #improve(best, { path: a, feet }, { path: b, feet: otherFeet }, timeS, reachS) {
    const climbFt = (a.profile.steepestFtS + b.profile.steepestFtS) * reachS;
    const minimumFt = this.#minimumFt(Math.max(feet, otherFeet) + climbFt);
    if (Math.abs(feet - otherFeet) - climbFt >= minimumFt) return;
    const untilS = Math.min(timeS + reachS, a.endS, b.endS);
    let fromS = Math.max(timeS - reachS, a.startS, b.startS);
    if (fromS > untilS) return;
    do {
      const changesS = [a, b, a.profile, b.profile].map(({ times }) => nextS(times, fromS));
      const toS = Math.min(untilS, ...changesS);
      const closest = this.#closest(a, b, fromS, toS);
      if (closest?.nm < best.nm) Object.assign(best, closest);
      fromS = toS;
    } while (fromS < untilS);
  }

  /** Between two times in which both fly steadily. Null if they stay vertically separated. */
  #closest(a, b, fromS, toS) {
    const [firstFt, lastFt] = [fromS, toS].map((s) => a.profile.at(s) - b.profile.at(s));
    const middleS = (fromS + toS) / 2;
    const minimumFt = this.#minimumFt(Math.max(a.profile.at(middleS), b.profile.at(middleS)));
    if (Math.min(firstFt, lastFt) >= minimumFt || Math.max(firstFt, lastFt) <= -minimumFt)
      return null;
    // As shares of the piece: where they come to share a level, and where they cease to.
    const shareAt = (feet, otherwise) =>
      Math.abs(feet) < minimumFt
        ? otherwise
        : (Math.sign(feet) * minimumFt - firstFt) / (lastFt - firstFt);
    const [first, last] = [fromS, toS].map((s) => minus(a.at(s), b.at(s)));
    const way = minus(last, first);
    const nearest = -dot(first, way) / dot(way, way) || 0;
    const share = Math.min(Math.max(nearest, shareAt(firstFt, 0)), shareAt(lastFt, 1));
    return { timeS: fromS + share * (toS - fromS), nm: Math.hypot(...plus(first, way, share)) };
  }
}

const squaredNm = (a, b) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

/** The first of the rising times that is after `timeS`. */
function nextS(times, timeS) {
  const index = indexAt(times, timeS, times.length - 1);
  return times[index] > timeS ? times[index] : (times[index + 1] ?? Infinity);
}

function topSpeedOf({ times, points }) {
  let most = 0;
  for (let leg = 1; leg < times.length; leg++) {
    const nm = Math.sqrt(squaredNm(points[leg], points[leg - 1]));
    most = Math.max(most, nm / (times[leg] - times[leg - 1] || 1));
  }
  return most;
}

function widestAxis(points) {
  const spread = (axis) =>
    points.reduce((sum, point) => sum + Math.abs(point[axis] - points[0][axis]), 0);
  return [0, 1, 2].sort((a, b) => spread(b) - spread(a))[0];
}
