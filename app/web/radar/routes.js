// Routes as they are filed: the line through the waypoints, the waypoints and their names.

import { pointsTowards } from "../scene/frames.js";
import { waypointKey } from "../scene/given.js";
import { figure, flightLevel } from "../words.js";

const lines = new WeakMap();

/** Worked out when first drawn: of thousands of routes, few ever are. */
function lineOf(frame, flight) {
  if (!lines.has(flight)) {
    const corners = [flight.plane, ...flight.route];
    const legs = flight.route.flatMap((to, at) => pointsTowards(frame, corners[at], to));
    lines.set(flight, [frame.point(flight.plane), ...legs]);
  }
  return lines.get(flight);
}

/** It notes the waypoints in view in `view.waypoints`, once each, for the pointer to find. */
export function drawRoutes(view, flights) {
  const { surface, camera, scene, side, selected } = view;
  const marks = new Map();
  for (const flight of flights) {
    const isSelected = flight.id === selected;
    surface.stroke((pen) => camera.trace(pen, lineOf(scene.frame, flight)), {
      colour: isSelected ? "focus" : "original",
      alpha: isSelected ? 0.6 : 0.3,
    });
    flight.route.forEach((waypoint, number) => {
      const point = scene.frame.point(waypoint);
      if (!camera.shows(point)) return;
      const key = waypointKey(waypoint);
      if (!marks.has(key))
        marks.set(key, { waypoint, point, x: camera.x(point), y: camera.y(point), wanted: "" });
      if (isSelected) marks.get(key).wanted = wantedAt(waypoint);
      if (side === "after" && number === flight.rejoinsAt) marks.get(key).isRejoined = true;
    });
  }
  view.waypoints = [...marks.values()];
  for (const mark of view.waypoints) drawWaypoint(view, mark);
}

function wantedAt({ altitude_ft, speed_kt }) {
  const parts = [
    Number.isFinite(altitude_ft) && flightLevel(altitude_ft),
    Number.isFinite(speed_kt) && `${figure(speed_kt)} kt`,
  ];
  return parts.filter(Boolean).join(" ");
}

/** The chart symbol of a waypoint is a star of four points. */
function drawWaypoint({ surface, labels }, { waypoint, point, x, y, wanted, isRejoined }) {
  const colour = isRejoined ? "resolved" : "muted";
  const star = (pen) => {
    for (let corner = 0; corner < 8; corner++) {
      const [angle, px] = [(corner * Math.PI) / 4, corner % 2 ? 2.2 : 6];
      pen.lineTo(x + px * Math.cos(angle), y + px * Math.sin(angle));
    }
    pen.closePath();
  };
  surface.fill(star, { colour });
  const words = `${waypoint.name ?? ""} ${wanted}`.trim();
  if (words) labels.caption(point, words, colour, { rank: 3.5 });
}
