// Straight flight on the WGS84 ellipsoid, by Vincenty's direct formula (1975).

import { RADIANS, turnBetween } from "./vectors.js";

const { sin, cos, tan, atan, atan2, hypot } = Math;

const FLATTENING = 1 / 298.257223563;
export const EQUATOR_NM = 6378137 / 1852;
export const POLE_NM = EQUATOR_NM * (1 - FLATTENING);

/** The position after so many NM. */
export function onward({ lat_deg, lon_deg }, trackDeg, nm) {
  const [sinTrack, cosTrack] = [sin(trackDeg * RADIANS), cos(trackDeg * RADIANS)];
  const reduced = atan((1 - FLATTENING) * tan(lat_deg * RADIANS));
  const [sinU, cosU] = [sin(reduced), cos(reduced)];
  const fromEquator = atan2(sinU, cosU * cosTrack);
  const sinAlpha = cosU * sinTrack;
  const cosSquared = 1 - sinAlpha ** 2;
  const arc = auxiliaryArc(nm, fromEquator, cosSquared);
  const [sinArc, cosArc, middle] = [sin(arc), cos(arc), cos(2 * fromEquator + arc)];
  const north = cosU * cosArc * cosTrack - sinU * sinArc;
  const across = hypot(sinAlpha, north);
  const lat = atan2(sinU * cosArc + cosU * sinArc * cosTrack, (1 - FLATTENING) * across);
  const c = (FLATTENING / 16) * cosSquared * (4 + FLATTENING * (4 - 3 * cosSquared));
  const lag =
    (1 - c) *
    FLATTENING *
    sinAlpha *
    (arc + c * sinArc * (middle + c * cosArc * (2 * middle ** 2 - 1)));
  const east = atan2(sinArc * sinTrack, cosU * cosArc - sinU * sinArc * cosTrack) - lag;
  return { lat_deg: lat / RADIANS, lon_deg: turnBetween(0, lon_deg + east / RADIANS) };
}

/** The arc on the auxiliary sphere for a distance flown. Each round gains about three digits. */
function auxiliaryArc(nm, fromEquator, cosSquared) {
  const u = cosSquared * ((EQUATOR_NM / POLE_NM) ** 2 - 1);
  const a = 1 + (u / 16384) * (4096 + u * (-768 + u * (320 - 175 * u)));
  const b = (u / 1024) * (256 + u * (-128 + u * (74 - 47 * u)));
  const first = nm / (POLE_NM * a);
  let arc = first;
  for (let round = 0; round < 4; round++) {
    const middle = cos(2 * fromEquator + arc);
    const last = (b / 6) * middle * (4 * sin(arc) ** 2 - 3) * (4 * middle ** 2 - 3);
    arc = first + b * sin(arc) * (middle + (b / 4) * (cos(arc) * (2 * middle ** 2 - 1) - last));
  }
  return arc;
}
