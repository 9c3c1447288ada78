// Timed points, flown straight between. An aircraft exists only while its path lasts.

import { pointsTowards } from "./frames.js";
import { indexAt, NO_LEVELS, Profile } from "./profile.js";
import { plus } from "./vectors.js";

const MOST_LEGS = 400;
const SAME_TIME_S = 1e-6;

export class Path {
  lands = false; // it ends on the ground

  constructor(times, points, profile = NO_LEVELS) {
    this.times = times;
    this.points = points;
    this.profile = profile;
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

  /** From a `path` of the API, with its altitudes if it has them. */
  static through(frame, timed) {
    const [times, points] = [[timed[0].t_s], [frame.point(timed[0])]];
    for (let index = 1; index < timed.length; index++) {
      const [from, to] = [timed[index - 1], timed[index]];
      pointsTowards(frame, from, to).forEach((point, leg, { length }) => {
        times.push(to.t_s - ((to.t_s - from.t_s) * (length - leg - 1)) / length);
        points.push(point);
      });
    }
    return new Path(times, points, Profile.through(timed) ?? NO_LEVELS);
  }

  /** The same way at these altitudes. */
  climbing(profile) {
    return new Path(this.times, this.points, profile);
  }

  /** The same flight, on the ground at `groundS` if it lasts that long. */
  landing(groundS) {
    if (groundS > this.endS + SAME_TIME_S) return this;
    const kept = this.times.filter((timeS) => timeS < groundS - SAME_TIME_S);
    const points = [...this.points.slice(0, kept.length), this.at(groundS)];
    return Object.assign(new Path([...kept, groundS], points, this.profile), { lands: true });
  }

  /** The same flight, moved by a vector. */
  shifted(offset) {
    const points = this.points.map((point) => plus(point, offset));
    return new Path(this.times, points, this.profile);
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
    return indexAt(this.times, timeS, this.times.length - 2);
  }
}
