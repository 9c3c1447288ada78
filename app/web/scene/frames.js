// The two surfaces that aircraft fly on. A position has the API's fields; a point is a vector.

import { EQUATOR_NM, onward, POLE_NM } from "./geodesic.js";
import { dot, length, minus, plus, RADIANS, turnBetween } from "./vectors.js";

const { sin, cos, atan2, hypot, sqrt } = Math;
const SQUASH = (POLE_NM / EQUATOR_NM) ** 2;

const round = (value, decimals) => Number(value.toFixed(decimals));

export const PLANE = {
  geographic: false,
  longestLegNm: Infinity,
  holds: (position) =>
    Math.abs(position?.x_nm ?? NaN) <= 1e9 && Math.abs(position?.y_nm ?? NaN) <= 1e9,
  point: ({ x_nm, y_nm }) => [Number(x_nm), Number(y_nm), 0],
  position: ([x_nm, y_nm]) => ({ x_nm, y_nm }),
  rounded: ({ x_nm, y_nm }) => ({ x_nm: round(x_nm, 2), y_nm: round(y_nm, 2) }),
  axes: () => ({ east: [1, 0, 0], north: [0, 1, 0], up: [0, 0, 1] }),
  beneath: (point) => point,
  advance: ({ x_nm, y_nm }, trackDeg, nm) => ({
    x_nm: Number(x_nm) + nm * sin(trackDeg * RADIANS),
    y_nm: Number(y_nm) + nm * cos(trackDeg * RADIANS),
  }),
  course(from, to) {
    const [east, north] = [to.x_nm - from.x_nm, to.y_nm - from.y_nm];
    return { trackDeg: atan2(east, north) / RADIANS, nm: hypot(east, north) };
  },
};

export const GLOBE = {
  geographic: true,
  // A chord this long runs 0.004 NM below the surface.
  longestLegNm: 10,
  holds: (position) =>
    Math.abs(position?.lat_deg ?? NaN) <= 90 && Number.isFinite(position.lon_deg),
  rounded: ({ lat_deg, lon_deg }) => ({ lat_deg: round(lat_deg, 4), lon_deg: round(lon_deg, 4) }),
  advance: (from, trackDeg, nm) =>
    onward({ lat_deg: Number(from.lat_deg), lon_deg: from.lon_deg }, trackDeg, nm),

  point({ lat_deg, lon_deg }) {
    const [lat, lon] = [lat_deg * RADIANS, lon_deg * RADIANS];
    const normal = EQUATOR_NM / sqrt(1 - (1 - SQUASH) * sin(lat) ** 2);
    return [normal * cos(lat) * cos(lon), normal * cos(lat) * sin(lon), normal * SQUASH * sin(lat)];
  },

  position: ([x, y, z]) => ({
    lat_deg: atan2(z, SQUASH * hypot(x, y)) / RADIANS,
    lon_deg: atan2(y, x) / RADIANS,
  }),

  axes({ lat_deg, lon_deg }) {
    const [lat, lon] = [lat_deg * RADIANS, lon_deg * RADIANS];
    return {
      east: [-sin(lon), cos(lon), 0],
      north: [-sin(lat) * cos(lon), -sin(lat) * sin(lon), cos(lat)],
      up: [cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)],
    };
  },

  /** Where a line of sight through a point meets the surface. Null if it misses. */
  beneath(point, up) {
    const [from, along] = [point, up].map(([x, y, z]) => [x, y, z / sqrt(SQUASH)]);
    const [a, b, c] = [dot(along, along), dot(from, along), dot(from, from) - EQUATOR_NM ** 2];
    return b * b < a * c ? null : plus(point, up, (sqrt(b * b - a * c) - b) / a);
  },

  /** Aim as on a sphere, fly the geodesic, and correct the aim by the miss. */
  course(from, to) {
    const wanted = sighted(from, to);
    const course = { ...wanted };
    for (let attempt = 0; attempt < 3 && wanted.nm > 0.001; attempt++) {
      const reached = sighted(from, GLOBE.advance(from, course.trackDeg, course.nm));
      course.trackDeg += turnBetween(reached.trackDeg, wanted.trackDeg);
      course.nm += wanted.nm - reached.nm;
    }
    return course;
  },
};

function sighted(from, to) {
  const { east, north } = GLOBE.axes(from);
  const chord = minus(GLOBE.point(to), GLOBE.point(from));
  const nm = 2 * EQUATOR_NM * Math.asin(Math.min(length(chord) / (2 * EQUATOR_NM), 1));
  return { trackDeg: atan2(dot(chord, east), dot(chord, north)) / RADIANS, nm };
}

export const frameOf = (position) => ((position?.lat_deg ?? null) === null ? PLANE : GLOBE);

/** Points along the straight way between two positions, without the first. */
export function pointsTowards(frame, from, to) {
  // Most legs are short, and finding a geodesic is slow.
  const end = frame.point(to);
  if (length(minus(end, frame.point(from))) <= frame.longestLegNm) return [end];
  const { trackDeg, nm } = frame.course(from, to);
  const legs = Math.max(Math.ceil(nm / frame.longestLegNm), 1);
  const between = Array.from({ length: legs - 1 }, (_, leg) =>
    frame.advance(from, trackDeg, (nm * (leg + 1)) / legs),
  );
  return [...between.map(frame.point), end];
}
