// The wind, and where aircraft may be for their errors.

import { roundStep, segment } from "../canvas.js";
import { dot, RADIANS } from "../scene/vectors.js";

const WIND_SPACING_PX = 130;
const MOST_WITH_GROWTH = 12;
const GROWTH_STEPS = 6;

/** Faint arrows across the scope. An aircraft with a wind of its own has one beside it. */
export function drawWind({ surface, camera, scene, blips, isBusy }) {
  const arrow = (pen, x, y, { fromDeg, speedKt }) => {
    const point = camera.pointAt(x, y);
    if (!point) return;
    const { east, north } = camera.frame.axes(camera.frame.position(point));
    const [sin, cos] = [Math.sin(fromDeg * RADIANS), Math.cos(fromDeg * RADIANS)];
    const towards = (axis) => -sin * dot(east, axis) - cos * dot(north, axis);
    const angle = Math.atan2(-towards(camera.north), towards(camera.east));
    const from = (px, turn) => [x - px * Math.cos(angle + turn), y - px * Math.sin(angle + turn)];
    segment(pen, ...from(14 + Math.min(speedKt, 150) / 5, 0), x, y);
    segment(pen, ...from(7, 0.45), x, y);
    pen.lineTo(...from(7, -0.45));
  };
  const field = (pen) => {
    for (let x = WIND_SPACING_PX / 2; x < surface.width; x += WIND_SPACING_PX)
      for (let y = 0.8 * WIND_SPACING_PX; y < surface.height - 50; y += WIND_SPACING_PX)
        arrow(pen, x, y, scene.wind);
  };
  if (scene.wind) surface.stroke(field, { colour: "focus", alpha: 0.35 });
  const own = isBusy ? [] : blips.filter(({ flight }) => flight.plane?.wind && flight.wind);
  surface.stroke((pen) => own.forEach(({ x, y, flight }) => arrow(pen, x, y + 20, flight.wind)), {
    colour: "focus",
    width: 1.5,
  });
}

/** The stretch of its path on which an aircraft may be, if its error has grown since `sinceS`. */
export function stretchOf(path, { pace }, timeS, sinceS) {
  const slackS = pace * (timeS - sinceS);
  return path.between(timeS - slackS, timeS + slackS);
}

/** A shaded patch round each aircraft, and fainter ones at later times. */
export function drawErrors({ surface, camera, scene, side, timeS, blips, selected, isCrowded }) {
  // A simulation plans afresh from where the aircraft are.
  const sinceS = scene.isStream ? timeS : 0;
  const spanS = scene.isStream ? 600 : scene.endS;
  const stepS = 60 * roundStep(spanS / GROWTH_STEPS / 60);
  surface.pen.lineCap = surface.pen.lineJoin = "round";
  for (const { flight } of blips) {
    const { errors, id, [side]: path } = flight;
    if (!errors || (isCrowded && id !== selected)) continue;
    const width = Math.max(2 * errors.positionNm * camera.scale, 3);
    const patch = (atS, alpha) => {
      const points = stretchOf(path, errors, atS, sinceS);
      // A line of no length would not be painted.
      const trace = (pen) => {
        camera.trace(pen, points);
        pen.lineTo(camera.x(points.at(-1)) + 0.01, camera.y(points.at(-1)));
      };
      if (points.length && camera.faces(points.at(-1)))
        surface.stroke(trace, { colour: "error", width, alpha });
    };
    patch(timeS, 0.5);
    if (blips.length > MOST_WITH_GROWTH && id !== selected) continue;
    const firstS = sinceS + stepS * (Math.floor((timeS - sinceS) / stepS) + 1);
    for (let atS = firstS; atS <= Math.min(sinceS + spanS, path.endS); atS += stepS)
      patch(atS, 0.25);
  }
  surface.pen.lineCap = "butt";
}
