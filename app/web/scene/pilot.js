// Fly from waypoint to waypoint, by the rules of the service's models/flight/lateral.py.
// Its answers hold no path for an aircraft that is left alone, so the page must fly it alike.

import { airspeed, groundSpeed, windAlong } from "./conditions.js";
import { RADIANS, turnBetween } from "./vectors.js";

const { abs, sqrt, hypot, min, max, sin, cos, tan, atan2, sign } = Math;

const GRAVITY_NM_S2 = 9.80665 / 1852;
const REACHED_NM = 1e-6;
const WIDEST_RADIUS_NM = 170; // on the globe
const CHORD_TOLERANCE_NM = 0.002;
const MOST_CHORDS = 400;
const [TURN_STEP, MOST_WAITS] = [0.05, 200];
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
  // Each has `startS`, `endS`, `nmAfter(s)`, `isTurn`, and the number of the `waypoint` flown to.
  legs = [];
  #waypoint = 0;

  /** Points are kept only until `untilS`, since a route may be far longer than the scene. */
  constructor(frame, agility, { position, trackDeg, speed, timeS, wind }, untilS) {
    Object.assign(this, { frame, agility, position, trackDeg, speed, timeS, wind, untilS });
    this.times = [timeS];
    this.points = [frame.point(position)];
  }

  /** `speeds` are the airspeeds on the way to each waypoint. */
  follow(route, speeds) {
    route.forEach((waypoint, number) => {
      this.#waypoint = number;
      const next = route[number + 1];
      const { ahead, right } = this.#offsetOf(waypoint);
      const radius = this.#radius(this.speed);
      if (hypot(ahead, right) < REACHED_NM) return;
      // One within the turning circle counts as flown by.
      if (next && hypot(ahead, abs(right) - radius) < radius - REACHED_NM) return;
      const throughAir = airspeed(this.speed, this.#windHere);
      if (radius) this.#face(ahead, right, throughAir);
      const { trackDeg, nm } = this.frame.course(this.position, waypoint);
      this.trackDeg = trackDeg;
      this.speed = groundSpeed(throughAir, this.#windHere);
      const speed = groundSpeed(speeds[number], this.#windHere);
      const leadNm = next && radius ? this.#leadNm(nm, next, this.#radius(speed)) : 0;
      this.#cover(nm - leadNm, speed);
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

  get #windHere() {
    return windAlong(this.wind, this.trackDeg);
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

  /** Turn until a point is dead ahead. */
  #face(ahead, right, throughAir) {
    const [wind, radius] = [this.#windHere, this.#radius(throughAir)];
    const way = this.wind
      ? wayInWind(ahead, right, this.speed, wind, radius)
      : wayTo(ahead, right, radius);
    this.#straight((way.waitNm * this.speed) / throughAir, this.speed);
    if (abs(way.turn) > 1e-7) this.#turn(way.turn, throughAir);
  }

  /** On the globe the wind has swung during a wait, so there may be airspeed to regain too. */
  #turn(turn, throughAir) {
    const before = airspeed(this.speed, this.#windHere);
    const fastest = max(before, throughAir);
    const rate = (sign(turn) * fastest) / this.#radius(fastest);
    const gain = sign(throughAir - before) * this.agility.acceleration;
    const [turnedS, gainedS] = [turn / rate, (throughAir - before) / gain || 0];
    if (gainedS > 1e-6) this.#arc(min(turnedS, gainedS), rate, gain);
    if (turnedS > gainedS) this.#arc(turnedS - gainedS, rate, 0);
    else this.#arc(gainedS - turnedS, 0, gain);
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
    const nmAfter = (s) => s * (speed + (rate * s) / 2);
    this.#lay(lastingS, nmAfter, abs(rate), false, (s) =>
      frame.onward(position, trackDeg, nmAfter(s)),
    );
  }

  /** A steady turn and change of speed through the air, carried along by the wind. */
  #arc(lastingS, rate, gain) {
    const { frame, position, trackDeg, speed } = this;
    const wind = this.#windHere;
    const [first, crab] = [airspeed(speed, wind), atan2(-wind.right, speed - wind.ahead)];
    const velocityAfter = (s) => {
      const [ahead, right] = turned(first + gain * s, 0, crab + rate * s);
      return [ahead + wind.ahead, right + wind.right];
    };
    const nmAfter = (s) => (s * (speed + hypot(...velocityAfter(s)))) / 2;
    this.speed = hypot(...velocityAfter(lastingS));
    this.#lay(lastingS, nmAfter, hypot(first * rate, gain), rate !== 0, (s) => {
      const half = (rate * s) / 2;
      const sinc = half ? sin(half) / half : 1;
      const skew = abs(half) > 1e-3 ? (sinc - cos(half)) / half : half / 3;
      const mean = turned((first + (gain * s) / 2) * sinc, ((gain * s) / 2) * skew, crab + half);
      const [ahead, right] = [(mean[0] + wind.ahead) * s, (mean[1] + wind.right) * s];
      const chordDeg = atan2(right, ahead) / RADIANS;
      const end = frame.onward(position, trackDeg + chordDeg, hypot(ahead, right));
      const lastDeg = atan2(...velocityAfter(s).reverse()) / RADIANS;
      return { position: end.position, trackDeg: end.trackDeg + lastDeg - chordDeg };
    });
  }

  /** Add a leg. `stateAfter` gives the position and track so many seconds into it. */
  #lay(lastingS, nmAfter, bend, isTurn, stateAfter) {
    const startS = this.timeS;
    const needed = max(
      lastingS * sqrt(bend / (8 * CHORD_TOLERANCE_NM)),
      nmAfter(lastingS) / this.frame.longestLegNm,
    );
    const chords = min(max(Math.ceil(needed), 1), MOST_CHORDS);
    for (let chord = 1; chord <= chords && this.times.at(-1) <= this.untilS; chord++) {
      const s = (lastingS * chord) / chords;
      if (startS + s - this.times.at(-1) < 1e-6) continue; // too short to have a direction
      this.times.push(startS + s);
      this.points.push(this.frame.point(stateAfter(s).position));
    }
    Object.assign(this, stateAfter(lastingS), { timeS: startS + lastingS });
    this.legs.push({ startS, endS: this.timeS, nmAfter, isTurn, waypoint: this.#waypoint });
  }
}

const turned = (ahead, right, angle) => [
  ahead * cos(angle) - right * sin(angle),
  ahead * sin(angle) + right * cos(angle),
];

/** In still air. If the point lies within the turning circle, the turn waits. */
function wayTo(ahead, right, radius) {
  const aside = abs(right) - radius;
  const waitNm = hypot(ahead, aside) < radius ? ahead + sqrt(radius ** 2 - aside ** 2) : 0;
  const left = ahead - waitNm;
  const turn = atan2(aside, left) + Math.asin(min(radius / hypot(left, aside), 1));
  // Rounding error must not make a full circle of no turn.
  const size = turn > -1e-7 ? max(turn, 0) : turn + 2 * Math.PI;
  return { waitNm, turn: right > 0 ? size : -size };
}

/** As `wayTo`, through the air. The turn is searched for, after longer and longer waits. */
function wayInWind(ahead, right, speed, wind, radius) {
  const air = [speed - wind.ahead, -wind.right];
  const [side, airSpeed, crab] = [right > 0 ? 1 : -1, hypot(...air), atan2(air[1], air[0])];
  const stillToTurn = (waitNm, size) => {
    const arc = turned(radius * sin(size), side * radius * (1 - cos(size)), crab);
    const [nose, turningS] = [turned(...air, side * size), (size * radius) / airSpeed];
    const seen = turned(
      ahead - (waitNm / airSpeed) * speed - arc[0] - wind.ahead * turningS,
      right - arc[1] - wind.right * turningS,
      -atan2(nose[1] + wind.right, nose[0] + wind.ahead),
    );
    return side * atan2(seen[1], seen[0]);
  };
  let waitNm = 0;
  for (let wait = 0; wait < MOST_WAITS; wait++, waitNm += radius / 2) {
    let before = stillToTurn(waitNm, 0);
    if (abs(before) < 1e-9) break;
    for (let low = 0; low < 2 * Math.PI; low += TURN_STEP) {
      let high = low + TURN_STEP;
      const after = stillToTurn(waitNm, high);
      if (before > 0 && after <= 0 && before - after < Math.PI / 2) {
        for (let halving = 0; halving < 40; halving++) {
          const middle = (low + high) / 2;
          [low, high] = stillToTurn(waitNm, middle) > 0 ? [middle, high] : [low, middle];
        }
        return { waitNm, turn: side * high };
      }
      before = after;
    }
  }
  return { waitNm, turn: 0 };
}
