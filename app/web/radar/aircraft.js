// Aircraft: symbols, speed vectors, separation rings, and the text beside them.

import { circle, segment } from "../canvas.js";
import { airspeed, windAlong } from "../scene/conditions.js";
import { troublesWithin } from "../scene/levels.js";
import { dot, RADIANS } from "../scene/vectors.js";
import { flightLevel } from "../words.js";
import { blipOf, hasKnob } from "./blips.js";

const LEAST_RING_PX = 4;
const MOST_FULL_LABELS = 8;
const MOST_NAMED_IN_A_CROWD = 30;
const SIGNS = { conflict: "▲ ", postponed: "△ " };
const RANKS = { conflict: 1, postponed: 1, resolved: 2, traffic: 3 };
// The corners of the symbol: pixels ahead, and to the side.
const ARROW = [
  [7, 0],
  [-5, 5],
  [-2.5, 0],
  [-5, -5],
];

export function drawAircraft(view) {
  const { blips, isCrowded } = view;
  const isPlain = (blip) => isCrowded && blip.colour === "traffic" && !isWanted(view, blip);
  const detailed = isCrowded ? blips.filter((blip) => !isPlain(blip)) : blips;
  if (isCrowded) drawCrowd(view, blips.filter(isPlain), "original");
  for (const ghost of view.ghosts)
    view.surface.stroke((pen) => symbol(pen, ghost, 0.9), { colour: "original" });
  drawLosses(view);
  const isSmall = (blip) => isCrowded && ringPx(view) < LEAST_RING_PX && !isWanted(view, blip);
  drawSmall(view, detailed.filter(isSmall));
  for (const blip of detailed) if (!isSmall(blip)) drawOne(view, blip);
  if (!isCrowded) detailed.forEach(({ x, y }) => view.labels.keepClear(x, y, 6));
  const namesAll = !isCrowded || detailed.length <= MOST_NAMED_IN_A_CROWD;
  for (const blip of detailed) {
    if (namesAll || isWanted(view, blip)) addLabel(view, blip);
  }
}

const isWanted = ({ selected, hovered, faulty }, { flight: { id } }) =>
  id === selected || id === hovered || faulty.has(id);

/** Dots and hairlines: the cheapest things to paint. */
function drawCrowd({ surface }, blips, colour) {
  const { pen } = surface;
  const vectors = () => {
    for (const { x, y, dx, dy } of blips)
      if (Math.abs(dx) + Math.abs(dy) > 3) segment(pen, x, y, x + dx / 2, y + dy / 2);
  };
  surface.stroke(vectors, { colour, alpha: 0.6, width: 1 / surface.density });
  pen.fillStyle = surface.colours[colour];
  for (const { x, y } of blips) pen.fillRect(Math.round(x) - 1, Math.round(y) - 1, 2, 2);
}

/** Those in a crowd that have something to report, with the style set once for each colour. */
function drawSmall({ surface }, blips) {
  const { pen } = surface;
  for (const [colour, group] of Map.groupBy(blips, (blip) => blip.colour)) {
    const vectors = () =>
      group.forEach(({ x, y, dx, dy }) => segment(pen, x, y, x + dx / 2, y + dy / 2));
    surface.stroke(vectors, { colour, width: 1 / surface.density });
    pen.fillStyle = surface.colours[colour];
    for (const blip of group) {
      pen.beginPath();
      symbol(pen, blip, 0.7);
      pen.fill();
    }
  }
}

function symbol(pen, { flight, x, y, dx, dy }, size = 1) {
  if (flight?.plane?.fixed === true) {
    pen.rect(x - 4.5 * size, y - 4.5 * size, 9 * size, 9 * size);
    return;
  }
  const angle = Math.atan2(dy, dx);
  const [cos, sin] = [Math.cos(angle) * size, Math.sin(angle) * size];
  for (const [ahead, aside] of ARROW)
    pen.lineTo(x + ahead * cos - aside * sin, y + ahead * sin + aside * cos);
  pen.closePath();
}

/** Half the minimum, so that two rings touch at exactly the minimum. */
const ringPx = ({ scene, camera }) => (scene.minimumNm / 2) * camera.scale;

function inkOf(view, blip) {
  // Close up, an aircraft must not melt into its own resolved path.
  if (blip.colour === "resolved") return view.isBusy ? "resolved" : "text";
  return blip.colour === "traffic" && view.isBusy && !isWanted(view, blip)
    ? "original"
    : blip.colour;
}

function drawOne(view, blip) {
  const { surface, timeS, isCrowded, selected, hovered } = view;
  const { flight, x, y, dx, dy } = blip;
  const colour = inkOf(view, blip);
  if (ringPx(view) >= LEAST_RING_PX) {
    surface.stroke((pen) => circle(pen, x, y, ringPx(view)), {
      colour: view.isBusy ? colour : blip.colour,
      alpha: 0.7,
    });
  }
  const reach = isCrowded ? 0.5 : 1;
  surface.stroke((pen) => segment(pen, x, y, x + dx * reach, y + dy * reach), {
    colour,
    width: isCrowded ? 1 : 1.5,
  });
  surface.fill(
    (pen) => symbol(pen, blip, isCrowded ? 0.7 : Math.min(Math.max(ringPx(view) / 7, 0.8), 1.1)),
    { colour },
  );
  if (!isCrowded && hasKnob(blip, timeS) && (!view.isBusy || isWanted(view, blip))) {
    const knob = (pen) => circle(pen, x + dx, y + dy, flight.id === hovered ? 5 : 3.5);
    surface.fill(knob, { colour: "scope" });
    surface.stroke(knob, { colour, width: 1.5 });
  }
  if (flight.id === selected) {
    surface.stroke((pen) => brackets(pen, x, y, Math.min(Math.max(ringPx(view) + 3, 12), 20)), {
      colour: "focus",
      width: 2,
    });
  }
}

function brackets(pen, x, y, half) {
  for (const [right, down] of [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ]) {
    segment(pen, x + right * (half - 5), y + down * half, x + right * half, y + down * half);
    pen.lineTo(x + right * half, y + down * (half - 5));
  }
}

/** Pairs that the service says have lost separation at this time: filled rings, tied together. */
function drawLosses(view) {
  const { surface, scene, side, timeS } = view;
  for (const { flights, startS, endS } of troublesWithin(view.levels, scene.troubles[side], side)) {
    if (timeS < startS || timeS > endS) continue;
    const ends = flights.map((flight) => blipOf(view, flight[side], flight)).filter(Boolean);
    surface.fill((pen) => ends.forEach(({ x, y }) => circle(pen, x, y, ringPx(view))), {
      colour: "conflict",
      alpha: 0.22,
    });
    surface.stroke((pen) => ends.forEach(({ x, y }) => pen.lineTo(x, y)), {
      colour: "conflict",
      width: 2,
    });
  }
}

function addLabel(view, blip) {
  const { labels, blips, side, timeS, faulty, isCrowded } = view;
  const { flight, colour } = blip;
  const sign = (!isCrowded && SIGNS[colour]) || "";
  const lines = [[sign + flight.id, inkOf(view, blip)]];
  if (faulty.has(flight.id)) lines.push([faulty.get(flight.id), colour]);
  else if (isWanted(view, blip) || blips.length <= MOST_FULL_LABELS) {
    const speed = flight.plane?.speed_kt === 0 ? "hovering" : `${Math.round(blip.speedKt)} kt`;
    lines.push([flight.hasLevel ? `${level(blip, timeS)} ${speed}` : speed, "muted"]);
    if (flight.wind && isWanted(view, blip)) lines.push([throughAir(view, blip), "focus"]);
    if (side === "after" && flight.note) lines.push([flight.note, "resolved"]);
  } else if (flight.hasLevel && !isCrowded)
    lines.push([level(blip, timeS), view.isBusy ? "original" : "muted"]);
  const rank = isWanted(view, blip) ? 0 : RANKS[colour];
  const hasDial = view.dial[0]?.id === flight.id;
  const gapPx = hasDial
    ? view.dialPx * 0.86 + 7
    : Math.min(Math.max(ringPx(view) * 0.75, 9), 22) + 2;
  labels.tag(blip, lines, { rank, gapPx });
}

const level = ({ path: { profile } }, timeS) =>
  flightLevel(profile.at(timeS)) + ["↓", "", "↑"][profile.trend(timeS) + 1];

function throughAir({ scene: { frame }, timeS }, { path, flight, speedKt }) {
  const velocity = [0, 0, 0];
  const { east, north } = frame.axes(frame.position(path.at(timeS, [0, 0, 0], velocity)));
  const trackDeg = Math.atan2(dot(velocity, east), dot(velocity, north)) / RADIANS;
  const wind = windAlong(flight.wind, trackDeg);
  const crabDeg = Math.atan2(-wind.right, speedKt / 3600 - wind.ahead) / RADIANS;
  const heading = String(Math.round(trackDeg + crabDeg + 720) % 360).padStart(3, "0");
  return `HDG ${heading} TAS ${Math.round(airspeed(speedKt / 3600, wind) * 3600)}`;
}
