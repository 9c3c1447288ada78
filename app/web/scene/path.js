// Timed points, flown straight between. An aircraft exists only while its path lasts.

import { pointsTowards } from "./frames.js";

const MOST_LEGS = 400;

export class Path {
  constructor(times, points) {
    this.times = times;
    this.points = points;
    this.startS = times[0];
    this.endS = times.at(-1);
  }

  static straight(frame, start, trackDeg, speedKt, startS, endS) {
    const nm = (speedKt * (endS - startS)) / 3600;
    const legs = Math.min(Math.max(Math.ceil(nm / frame.longestLegNm), 1), MOST_LEGS);
    const shares = Array.from({ length: legs + 1 }, (_, leg) => leg / legs);
    return new Path(
      shares.map((share) => startS + share * (endS - startS)),
      shares.map((share) => frame.point(frame.advance(start, trackDeg, share * nm))),
    );
  }

  /** From a `path` of the API. */
  static through(frame, timed) {
    const [times, points] = [[timed[0].t_s], [frame.point(timed[0])]];
    for (let index = 1; index < timed.length; index++) {
      const [from, to] = [timed[index - 1], timed[index]];
      pointsTowards(frame, from, to).forEach((point, leg, { length }) => {
        times.push(to.t_s - ((to.t_s - from.t_s) * (length - leg - 1)) / length);
        points.push(point);
      });
    }
    return new Path(times, points);
  }

  covers(timeS) {
    return timeS >= this.startS && timeS <= this.endS;
  }

  /** The point at a time, written into `point`; the velocity in NM a second into `velocity`. */
  at(timeS, point = [0, 0, 0], velocity = null) {
    const leg = this.#legAt(timeS);
    const from = this.points[leg];
    const to = this.points[leg + 1] ?? from;
    const spanS = this.times[leg + 1] - this.times[leg] || 1;
    for (let axis = 0; axis < 3; axis++) {
      const rate = (to[axis] - from[axis]) / spanS;
      point[axis] = from[axis] + rate * (timeS - this.times[leg]);
      if (velocity) velocity[axis] = rate;
    }
    return point;
  }

  /** The points flown between two times. */
  between(fromS, toS) {
    const [startS, endS] = [Math.max(fromS, this.startS), Math.min(toS, this.endS)];
    if (startS > endS) return [];
    const inner = this.points.slice(this.#legAt(startS) + 1, this.#legAt(endS) + 1);
    return [this.at(startS), ...inner, this.at(endS)];
  }

  #legAt(timeS) {
    let low = 0;
    let high = this.times.length - 2;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.times[middle] <= timeS) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
