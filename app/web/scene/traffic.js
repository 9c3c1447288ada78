// A request's airspace and aircraft. The service may have refused it, so nothing is assumed of it.

import { listOf } from "../request/routes.js";
import { errorsOf, windOf } from "./conditions.js";
import { frameOf, PLANE, pointsTowards } from "./frames.js";
import { positive, routeOf } from "./given.js";
import { placeholderPath, unchangedPath } from "./unchanged.js";

const CIRCLE_CORNERS = 120;

export class Flight {
  note = ""; // its manoeuvre in a few characters
  instruction = "";
  rejoinsAt = null; // the number of the waypoint at which the plan has it rejoin its route
  wind = null;
  errors = null;

  /** `plane` is its entry in the request, if it has one. */
  constructor(id, before, plane = null) {
    Object.assign(this, { id, before, after: before, plane });
    this.hasLevel = Number.isFinite(plane?.altitude_ft);
    this.route = routeOf(plane);
  }

  under(scenario) {
    this.wind = windOf(scenario, this.plane);
    this.errors = errorsOf(scenario, this.plane);
    return this;
  }

  get changed() {
    return this.after !== this.before;
  }
}

/** The surface that a scenario's aircraft fly on. */
export const frameOfScenario = (scenario) => frameOf(listOf(scenario.aircraft)[0]);

/**
 * The airspace, and its aircraft left alone until `endS`, or until the later time in `reachS`.
 * `unchanged` holds the service's paths by id. An aircraft that has none gets a placeholder.
 */
export function trafficScene(scenario, endS, unchanged = new Map(), reachS = new Map()) {
  const frame = frameOfScenario(scenario);
  const planes = listOf(scenario.aircraft).filter(frame.holds);
  const { horizontal_nm, vertical_ft, vertical_above_410_ft, vertical_tolerance_ft } =
    scenario.separation ?? {};
  const toleranceFt = positive(vertical_tolerance_ft, 0);
  const usualFt = positive(vertical_ft, 1000);
  const highFt = positive(vertical_above_410_ft, positive(vertical_ft, 2000));
  return {
    frame,
    wind: windOf(scenario),
    startS: 0,
    endS,
    minimumNm: positive(horizontal_nm, 5),
    minimumFt: usualFt - toleranceFt,
    high: { aboveFt: 41000 + toleranceFt, minimumFt: Math.max(highFt, usualFt) - toleranceFt },
    flights: planes.map((plane) => {
      const id = String(plane.id);
      const untilS = reachS.get(id) ?? endS;
      const path = unchanged.has(id)
        ? unchangedPath(frame, unchanged.get(id), untilS)
        : placeholderPath(frame, plane, untilS);
      return new Flight(id, path, plane).under(scenario);
    }),
    zones: listOf(scenario.zones).flatMap((zone, index) => zoneOf(frame, zone, index)),
    boundaries: frame === PLANE ? boundariesOf(scenario) : [],
    lanes: [],
    detours: [],
    // As the service found them. Each has `flights`, `startS`, `endS`, `closestS` and `caption`.
    troubles: { before: [], after: [] },
    postponed: [], // the same, of what the plan only moves past `endS`
    hasPlan: false,
    isStream: false, // aircraft come and go
  };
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
