// What a request alone shows. It may be one that the service refused, so nothing is assumed of it.

import { listOf } from "../request/routes.js";
import { frameOf, PLANE, pointsTowards } from "./frames.js";
import { Path } from "./path.js";

const CIRCLE_CORNERS = 120;

export const positive = (value, otherwise) =>
  Number.isFinite(value) && value > 0 ? value : otherwise;

export function trackOf(plane) {
  const given = plane.track_deg ?? plane.heading_deg;
  if (Number.isFinite(given)) return given;
  const frame = frameOf(plane);
  return frame.holds(plane.destination) ? frame.course(plane, plane.destination).trackDeg : 0;
}

export class Flight {
  note = ""; // its manoeuvre in a few characters
  instruction = "";

  /** `plane` is its entry in the request, if it has one. */
  constructor(id, before, plane = null) {
    Object.assign(this, { id, before, after: before, plane });
    this.hasLevel = Number.isFinite(plane?.altitude_ft);
    this.startFt = this.hasLevel ? plane.altitude_ft : 0;
    this.rateFtS = (Number(plane?.vertical_rate_fpm) || 0) / 60;
    const reachedS = ((plane?.cleared_altitude_ft ?? NaN) - this.startFt) / this.rateFtS;
    this.climbsForS = reachedS >= 0 ? reachedS : Infinity;
  }

  get changed() {
    return this.after !== this.before;
  }

  altitudeFt(timeS) {
    return this.startFt + this.rateFtS * Math.min(timeS - this.before.startS, this.climbsForS);
  }

  /** -1, 0 or 1. */
  trend(timeS) {
    return timeS - this.before.startS < this.climbsForS ? Math.sign(this.rateFtS) : 0;
  }
}

/** The scenario's airspace, and its aircraft holding course until `endS`. */
export function trafficScene(scenario, endS) {
  const frame = frameOf(listOf(scenario.aircraft)[0]);
  const planes = listOf(scenario.aircraft).filter(frame.holds);
  const { horizontal_nm, vertical_ft, vertical_tolerance_ft } = scenario.separation ?? {};
  return {
    frame,
    startS: 0,
    endS,
    minimumNm: positive(horizontal_nm, 5),
    minimumFt: positive(vertical_ft, 1000) - positive(vertical_tolerance_ft, 0),
    flights: planes.map(
      (plane) => new Flight(String(plane.id), holding(frame, plane, endS), plane),
    ),
    zones: listOf(scenario.zones).flatMap((zone, index) => zoneOf(frame, zone, index)),
    boundaries: frame === PLANE ? boundariesOf(scenario) : [],
    lanes: [],
    detours: [],
    // As the service found them. Each has `flights`, `startS`, `endS`, `closestS` and `caption`.
    troubles: { before: [], after: [] },
    hasPlan: false,
    isStream: false, // aircraft come and go
  };
}

function holding(frame, plane, endS) {
  const startS = positive(plane.entry_s, 0);
  return Path.straight(
    frame,
    plane,
    trackOf(plane),
    positive(plane.speed_kt, 0),
    startS,
    Math.max(endS, startS),
  );
}

function ring(frame, centre, radiusNm) {
  const corner = (_, index) =>
    frame.point(frame.advance(centre, (360 * index) / CIRCLE_CORNERS, radiusNm));
  return Array.from({ length: CIRCLE_CORNERS + 1 }, corner);
}

function zoneOf(frame, zone, index) {
  const name = String(zone?.id ?? `zone ${index + 1}`);
  if (frame.holds(zone) && positive(zone.radius_nm))
    return [{ name, outline: ring(frame, zone, zone.radius_nm) }];
  const corners = listOf(zone?.points);
  if (corners.length < 3 || !corners.every(frame.holds)) return [];
  const edges = corners.flatMap((corner, at) => pointsTowards(frame, corners.at(at - 1), corner));
  return [{ name, outline: [edges.at(-1), ...edges] }];
}

function boundariesOf({ control_circle, random_entries }) {
  const circles = [
    { name: "control circle", x_nm: 0, y_nm: 0, ...control_circle },
    {
      name: "sector",
      x_nm: 0,
      y_nm: 0,
      radius_nm: random_entries && (random_entries.radius_nm ?? 100),
    },
  ];
  return circles
    .filter((circle) => positive(circle.radius_nm) && PLANE.holds(circle))
    .map((circle) => ({ name: circle.name, outline: ring(PLANE, circle, circle.radius_nm) }));
}
