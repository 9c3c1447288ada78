// The backdrop: a grid in NM or a graticule in degrees, and the scale.

import { circle, multiples, roundStep, segment } from "../canvas.js";
import { EQUATOR_NM } from "../scene/geodesic.js";
import { RADIANS, turnBetween } from "../scene/vectors.js";
import { brief, figure } from "../words.js";

const SPACING_PX = 70;
const CURVE_POINTS = 48;
const EDGE_PX = 10;

export function drawGrid({ surface, camera }) {
  const isGlobe = camera.frame.geographic;
  const showsLimb =
    isGlobe && EQUATOR_NM * camera.scale < Math.hypot(surface.width, surface.height) / 2;
  surface.clear(showsLimb ? "space" : "scope");
  if (showsLimb) {
    const disc = (pen) =>
      circle(pen, camera.x([0, 0, 0]), camera.y([0, 0, 0]), EQUATOR_NM * camera.scale);
    surface.fill(disc, { colour: "scope" });
    surface.stroke(disc, { colour: "line" });
  }
  const { across, upright } = isGlobe ? graticule(surface, camera) : squares(surface, camera);
  for (const { points } of [...across, ...upright])
    surface.stroke((pen) => camera.trace(pen, points), { colour: "grid" });
  const style = { colour: "original", size: 10 };
  for (const { name, points } of across) {
    const y = crossing(camera, points, "x", EDGE_PX);
    if (y > 62 && y < surface.height - 56) surface.write(name, 6, y - 7, style);
  }
  for (const { name, points } of upright) {
    const x = crossing(camera, points, "y", surface.height - EDGE_PX);
    if (x > 0 && x < surface.width - 44)
      surface.write(name, x + 4, surface.height - EDGE_PX, style);
  }
}

export function drawScale({ surface, camera }) {
  const nm = roundStep(50 / camera.scale);
  const [left, right, y] = [16, 16 + nm * camera.scale, surface.height - 30];
  const bar = (pen) => {
    segment(pen, left, y - 5, left, y);
    pen.lineTo(right, y);
    pen.lineTo(right, y - 5);
  };
  surface.stroke(bar, { colour: "muted", width: 1.5 });
  surface.write(`${nm < 1 ? brief(nm) : figure(nm)} NM`, right + 7, y - 2, { size: 12 });
}

function squares({ width, height }, camera) {
  const step = roundStep(SPACING_PX / camera.scale);
  const [[west, north], [east, south]] = [camera.pointAt(0, 0), camera.pointAt(width, height)];
  return {
    across: multiples(step, south, north).map((y) => ({
      name: brief(y, 9),
      points: [
        [west, y, 0],
        [east, y, 0],
      ],
    })),
    upright: multiples(step, west, east).map((x) => ({
      name: brief(x, 9),
      points: [
        [x, south, 0],
        [x, north, 0],
      ],
    })),
  };
}

function graticule({ width, height }, camera) {
  const { lat_deg: lat, lon_deg: lon } = camera.position;
  const reach =
    Math.asin(Math.min(Math.hypot(width, height) / 2 / camera.scale / EQUATOR_NM, 1)) / RADIANS;
  const seesPole = Math.abs(lat) + reach >= 90;
  const wide = seesPole
    ? 180
    : Math.asin(Math.sin(reach * RADIANS) / Math.cos(lat * RADIANS)) / RADIANS;
  const [south, north] = [Math.max(lat - reach, -90), Math.min(lat + reach, 90)];
  const spacingDeg = SPACING_PX / camera.scale / 60;
  const step = (least) => (least > 10 ? (least > 15 ? 30 : 15) : roundStep(least));
  const curve = (low, high, position) =>
    Array.from({ length: CURVE_POINTS + 1 }, (_, index) =>
      camera.frame.point(position(low + ((high - low) * index) / CURVE_POINTS)),
    );
  return {
    across: multiples(step(spacingDeg), south, north).map((lat_deg) => ({
      name: degrees(lat_deg, "N", "S"),
      points: curve(lon - wide, lon + wide, (lon_deg) => ({ lat_deg, lon_deg })),
    })),
    upright: multiples(
      step(seesPole ? 30 : spacingDeg / Math.cos(lat * RADIANS)),
      lon - wide,
      lon + wide,
    ).map((lon_deg) => ({
      name: degrees(turnBetween(0, lon_deg), "E", "W"),
      points: curve(south, north, (lat_deg) => ({ lat_deg, lon_deg })),
    })),
  };
}

function degrees(value, plus, minus) {
  const size = Number(Math.abs(value).toFixed(6));
  return `${size}°${size % 180 === 0 ? "" : value > 0 ? plus : minus}`;
}

/** The other screen coordinate where a line passes `axis` = `at`. NaN if it does not. */
function crossing(camera, points, axis, at) {
  const other = axis === "x" ? "y" : "x";
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1], points[index]];
    const share = (at - camera[axis](from)) / (camera[axis](to) - camera[axis](from));
    if (share >= 0 && share <= 1 && camera.faces(from)) {
      return camera[other](from) + share * (camera[other](to) - camera[other](from));
    }
  }
  return NaN;
}
