// The selected aircraft's turn bands, as a dial round the place where it starts.

import { airspeed, windAlong } from "../scene/conditions.js";
import { trackOf } from "../scene/given.js";
import { plus, RADIANS } from "../scene/vectors.js";

const LEAST_RADIUS_PX = 46;
const PAST_THE_KNOB_PX = 18;
const WIDTH_PX = 8;

/** It notes a point for each degree of turn in `view.dial`, for the pointer to find. */
export function drawDial(view) {
  const { surface, camera, scene, bands, timeS, labels } = view;
  view.dial = [];
  const flight = bands?.answer && timeS === 0 && scene.flights.find(({ id }) => id === bands.id);
  if (!flight || !camera.shows(flight.before.points[0])) return;
  const vectorPx = (flight.plane.speed_kt / 3600) * view.vectorS * camera.scale;
  view.dialPx = Math.max(Math.min(vectorPx, 100) + PAST_THE_KNOB_PX, LEAST_RADIUS_PX);
  const at = placer(view, flight);
  for (const { from, to, blocked_by } of bands.answer.turn_deg) {
    const steps = Math.ceil((to - from) / 3) || 1;
    const arc = (pen) => {
      for (let step = 0; step <= steps; step++)
        pen.lineTo(...at(from + ((to - from) * step) / steps));
    };
    const style = blocked_by.length
      ? { colour: "conflict", width: WIDTH_PX, alpha: 0.85 }
      : { colour: "resolved", width: WIDTH_PX / 2, alpha: 0.55 };
    surface.stroke(arc, style);
  }
  for (let turnDeg = -179; turnDeg <= 180; turnDeg++) {
    const [x, y] = at(turnDeg);
    view.dial.push({ id: flight.id, turnDeg, x, y });
    if (turnDeg % 10 === 0) labels.keepClear(x, y, WIDTH_PX / 4);
  }
}

/** A turn is one of heading, and is drawn where it leads over the ground. */
function placer({ camera, scene, dialPx }, { plane, wind, before }) {
  const [start, trackDeg, speed] = [before.points[0], trackOf(plane), plane.speed_kt / 3600];
  const { east, north } = scene.frame.axes(plane);
  const along = windAlong(wind, trackDeg);
  const [throughAir, crab] = [
    airspeed(speed, along),
    Math.atan2(-along.right, speed - along.ahead),
  ];
  const [x, y] = [camera.x(start), camera.y(start)];
  return (turnDeg) => {
    const heading = crab + turnDeg * RADIANS;
    const track =
      trackDeg * RADIANS +
      Math.atan2(
        throughAir * Math.sin(heading) + along.right,
        throughAir * Math.cos(heading) + along.ahead,
      );
    const ahead = plus(plus(start, east, Math.sin(track)), north, Math.cos(track));
    const [dx, dy] = [camera.x(ahead) - x, camera.y(ahead) - y];
    const reach = dialPx / Math.hypot(dx, dy);
    return [x + dx * reach, y + dy * reach];
  };
}
