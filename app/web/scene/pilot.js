// Fly from waypoint to waypoint, by the rules of the service's models/flight/lateral.py.
// Its answers hold no path for an aircraft that is left alone, so the page must fly it alike.

import { RADIANS, turnBetween } from "./vectors.js";

const { abs, sqrt, hypot, min, max, sin, cos, tan, atan2, sign } = Math;

const GRAVITY_NM_S2 = 9.80665 / 1852;
const REACHED_NM = 1e-6;
const WIDEST_RADIUS_NM = 170; // on the globe
const CHORD_TOLERANCE_NM = 0.002;
const MOST_CHORDS = 400;
const INSTANT = { turning: Infinity, acceleration: Infinity };

/** The accelerations of a turn and of a change of speed, NM/s². Any JSON may be given. */
export function agilityOf(dynamics) {
  if (!dynamics) return INSTANT;
  const within = (value, least, most, usual) =>
    Number.isFinite(value) ? min(max(value, least), most) : usual;
  return {
    turning: GRAVITY_NM_S2 * tan(within(dynamics.bank_deg, 1, 80, 25) * RADIANS),
    acceleration: within(dynamics.acceleration_kt_s, 0.01, 100, 1) / 3600,
  };
}

/** Speeds are in NM a second, and turns in radians to the right. */
export class Pilot {
  // Each has `startS`, `endS`, `nm`, `isTurn`, and the number of the `waypoint` flown to.
  legs = [];
  #waypoint = 0;

  /** Points are kept only until `untilS`, since a route may be far longer than the scene. */
  constructor(frame, agility, { position, trackDeg, speed, timeS }, untilS) {
    Object.assign(this, { frame, agility, position, trackDeg, speed, timeS, untilS });
    this.times = [timeS];
    this.points = [frame.point(position)];
  }

  /** `speeds` are those on the way to each waypoint. */
  follow(route, speeds) {
    route.forEach((waypoint, number) => {
      this.#waypoint = number;
      const next = route[number + 1];
      const { ahead, right } = this.#offsetOf(waypoint);
      const radius = this.#radius(this.speed);
      if (hypot(ahead, right) < REACHED_NM) return;
      // One within the turning circle counts as flown by.
      if (next && hypot(ahead, abs(right) - radius) < radius - REACHED_NM) return;
      if (radius) this.#face(ahead, right, radius);
      const { trackDeg, nm } = this.frame.course(this.position, waypoint);
      this.trackDeg = trackDeg;
      const leadNm = next && radius ? this.#leadNm(nm, next, this.#radius(speeds[number])) : 0;
      this.#cover(nm - leadNm, speeds[number]);
      if (!leadNm) this.position = waypoint;
    });
    return this;
  }

  /** When a waypoint is passed: at the corner, or halfway round a fly-by turn. */
  passingS(number) {
    const leg = this.legs.find(({ waypoint }) => waypoint > number);
    if (!leg) return this.timeS;
    return leg.isTurn && leg !== this.legs.at(-1) ? (leg.startS + leg.endS) / 2 : leg.startS;
  }

  #radius(speed) {
    const radius = speed ** 2 / this.agility.turning;
    return this.frame.geographic ? min(radius, WIDEST_RADIUS_NM) : radius;
  }

  #offsetOf(target, { position, trackDeg } = this) {
    const course = this.frame.course(position, target);
    const turn = turnBetween(trackDeg, course.trackDeg) * RADIANS;
    return { ahead: course.nm * cos(turn), right: course.nm * sin(turn), turn, nm: course.nm };
  }

  /** Turn until a point is dead ahead. If it lies within the turning circle, the turn waits. */
  #face(ahead, right, radius) {
    const aside = abs(right) - radius;
    const waitNm = hypot(ahead, aside) < radius ? ahead + sqrt(radius ** 2 - aside ** 2) : 0;
    this.#straight(waitNm, this.speed);
    const left = ahead - waitNm;
    const turn = atan2(aside, left) + Math.asin(min(radius / hypot(left, aside), 1));
    // Rounding error must not make a full circle of no turn.
    const size = turn > -1e-7 ? turn : turn + 2 * Math.PI;
    if (size > 1e-7) this.#arc(right > 0 ? size : -size, radius);
  }

  /** How far before a corner a fly-by turn starts, so that it ends on the next leg. */
  #leadNm(toGoNm, next, radius) {
    const corner = this.frame.onward(this.position, this.trackDeg, toGoNm);
    const { turn, nm } = this.#offsetOf(next, corner);
    return min(radius * tan(abs(turn) / 2), toGoNm, nm / 2);
  }

  /** Fly straight, changing to a speed as far as there is room. */
  #cover(nm, speed) {
    const { acceleration } = this.agility;
    const gainingNm = abs(speed ** 2 - this.speed ** 2) / (2 * acceleration);
    if (gainingNm > nm) {
      this.#straight(nm, sqrt(this.speed ** 2 + sign(speed - this.speed) * 2 * acceleration * nm));
      return;
    }
    this.#straight(gainingNm, speed);
    this.speed = speed;
    this.#straight(nm - gainingNm, speed);
  }

  #straight(nm, endSpeed) {
    if (!(nm > 0)) return;
    const { frame, position, trackDeg, speed } = this;
    const lastingS = (2 * nm) / (speed + endSpeed);
    const rate = (endSpeed - speed) / lastingS;
    this.speed = endSpeed;
    this.#lay(lastingS, nm, abs(rate), false, (s) =>
      frame.onward(position, trackDeg, s * (speed + (rate * s) / 2)),
    );
  }

  #arc(turn, radius) {
    const { frame, position, trackDeg, speed } = this;
    const nm = abs(turn) * radius;
    this.#lay(nm / speed, nm, speed ** 2 / radius, true, (s) => {
      const half = (speed * s) / radius / 2;
      const halfDeg = (sign(turn) * half) / RADIANS;
      const end = frame.onward(position, trackDeg + halfDeg, 2 * radius * sin(half));
      return { position: end.position, trackDeg: end.trackDeg + halfDeg };
    });
  }

  /** Add a leg. `stateAfter` gives the position and track so many seconds into it. */
  #lay(lastingS, nm, bend, isTurn, stateAfter) {
    const startS = this.timeS;
    const needed = max(
      lastingS * sqrt(bend / (8 * CHORD_TOLERANCE_NM)),
      nm / this.frame.longestLegNm,
    );
    const chords = min(max(Math.ceil(needed), 1), MOST_CHORDS);
    for (let chord = 1; chord <= chords && this.times.at(-1) <= this.untilS; chord++) {
      const s = (lastingS * chord) / chords;
      if (startS + s - this.times.at(-1) < 1e-6) continue; // too short to have a direction
      this.times.push(startS + s);
      this.points.push(this.frame.point(stateAfter(s).position));
    }
    Object.assign(this, stateAfter(lastingS), { timeS: startS + lastingS });
    this.legs.push({ startS, endS: this.timeS, nm, isTurn, waypoint: this.#waypoint });
  }
}
