// The side view: altitude over time, on the chart's time axis.

import { circle, multiples, roundStep, segment, Surface } from "../canvas.js";
import { byId } from "../dom.js";
import { isWithin } from "../scene/levels.js";
import { shownSide } from "../scene/scene.js";
import { state, watch } from "../store.js";
import { counted, flightLevel } from "../words.js";
import { MARGIN } from "./chart.js";

const MOST_FLIGHTS = 24;
const SAMPLES = 120;
const ROOM_FT = 700;
const NAME_PX = 11;

export class SideView {
  lines = []; // each has `flight`, `colour`, and `points` as time and altitude
  #layer = null; // all but the cursor, which alone moves while it plays

  constructor() {
    const [canvas, toggle] = [byId("side"), byId("side-toggle")];
    this.surface = new Surface(
      canvas,
      () => this.#paint(),
      () => (this.#layer = null),
    );
    const refresh = () => {
      toggle.hidden = !state.scene?.flights.some(({ hasLevel }) => hasLevel);
      canvas.hidden = toggle.hidden || toggle.ariaPressed !== "true";
      this.lines = canvas.hidden ? [] : linesOf(state.scene, shownSide());
      this.#layer = null;
      this.surface.repaint();
    };
    toggle.onclick = () => {
      toggle.ariaPressed = String(toggle.ariaPressed !== "true");
      refresh();
    };
    watch(["scene", "showsPlan", "selected", "levels"], refresh);
    watch(["timeS"], () => canvas.hidden || this.surface.repaint());
  }

  #paint() {
    const { surface, lines } = this;
    if (!lines.length) return surface.clear("panel");
    if (this.#layer?.colours !== surface.colours) this.#layer = this.#drawLayer();
    const { image, x, y } = this.#layer;
    surface.restore(image);
    const { timeS } = state;
    surface.stroke((pen) => segment(pen, x(timeS), 0, x(timeS), surface.height), {
      colour: "text",
      width: 1.5,
    });
    for (const { path, colour } of lines) {
      if (path.covers(timeS))
        surface.fill((pen) => circle(pen, x(timeS), y(path.profile.at(timeS)), 3), { colour });
    }
  }

  #drawLayer() {
    const { surface, lines } = this;
    const axes = axesOf(surface, state.scene, lines);
    surface.clear("panel");
    drawLevels(surface, axes);
    for (const line of lines.toReversed()) drawLine(surface, axes, line);
    drawConflicts(surface, axes, lines);
    drawNames(surface, axes, lines);
    const { length } = state.scene.flights;
    if (lines.length < length) {
      const words = `${lines.length} of ${counted(length, "flight")}`;
      surface.write(words, axes.right, 6, { size: 10, align: "right" });
    }
    const image = surface.snapshot();
    return { ...axes, image, colours: surface.colours };
  }
}

/** The selected flight and those that it meets come first. In a crowd they are the only ones. */
function linesOf(scene, side) {
  const { selected, levels } = state;
  const troubles = [...scene.troubles.after, ...scene.troubles.before].map(
    ({ flights }) => flights,
  );
  const own = scene.flights.filter(({ id }) => id === selected);
  const met = troubles.filter((flights) => flights.includes(own[0])).flat();
  const others =
    own.length && scene.flights.length > MOST_FLIGHTS
      ? []
      : [...troubles.flat(), ...scene.flights].filter((flight) =>
          pointsOf(scene, flight[side], 4).some(([timeS]) => isWithin(levels, flight[side], timeS)),
        );
  return [...new Set([...own, ...met, ...others])].slice(0, MOST_FLIGHTS).map((flight) => {
    const isChanged = side === "after" && flight.changed;
    return {
      flight,
      path: flight[side],
      colour: flight.id === selected ? "focus" : isChanged ? "resolved" : "traffic",
      points: pointsOf(scene, flight[side]),
      planned: isChanged ? pointsOf(scene, flight.before) : [],
    };
  });
}

function pointsOf(scene, { startS, endS, profile }, samples = SAMPLES) {
  const [fromS, toS] = [Math.max(startS, scene.startS), Math.min(endS, scene.endS)];
  return Array.from({ length: fromS <= toS ? samples + 1 : 0 }, (_, step) => {
    const timeS = fromS + ((toS - fromS) * step) / samples;
    return [timeS, profile.at(timeS)];
  });
}

function axesOf({ width, height }, { startS, endS }, lines) {
  const feet = lines.flatMap(({ points, planned }) => [...points, ...planned]).map(([, ft]) => ft);
  const [lowFt, highFt] = [Math.min(...feet) - ROOM_FT, Math.max(...feet) + ROOM_FT];
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const x = (timeS) => left + ((right - left) * (timeS - startS)) / (endS - startS);
  const y = (ft) => height - 8 - ((height - 20) * (ft - lowFt)) / (highFt - lowFt);
  return { left, right, lowFt, highFt, x, y };
}

function drawLevels(surface, { left, right, lowFt, highFt, y }) {
  const stepFt = Math.max(roundStep(((highFt - lowFt) * 16) / surface.height), 1000);
  for (const feet of multiples(stepFt, lowFt, highFt)) {
    const level = Math.round(y(feet)) + 0.5;
    surface.stroke((pen) => segment(pen, left, level, right, level), {
      colour: "line",
      alpha: 0.7,
    });
    surface.write(flightLevel(feet), left - 9, level, { size: 10, align: "right" });
  }
}

function drawLine(surface, { x, y }, { flight, path, colour, points, planned }) {
  const through = (some) => (pen) => some.forEach(([timeS, feet]) => pen.lineTo(x(timeS), y(feet)));
  // A simulation shows what was flown, errors and all.
  if (flight.errors?.rate && !state.scene.isStream) {
    const [slow, fast] = [-1, 1].map((way) => {
      const profile = path.profile.atRate(1 + way * flight.errors.rate);
      return points.map(([timeS]) => [timeS, profile.at(timeS)]);
    });
    surface.fill(through([...slow, ...fast.reverse()]), { colour: "error", alpha: 0.25 });
  }
  surface.stroke(through(planned), { colour: "original", dash: [5, 4] });
  surface.stroke(through(points), { colour, width: colour === "traffic" ? 1 : 2 });
}

function drawConflicts(surface, { x, y }, lines) {
  const [{ scene }, side] = [state, shownSide()];
  const shown = new Set(lines.map(({ flight }) => flight));
  for (const { flights, startS, endS } of scene.troubles[side]) {
    for (const flight of flights.filter((one) => shown.has(one))) {
      const stretch = pointsOf(scene, { startS, endS, profile: flight[side].profile }, 8);
      surface.stroke((pen) => stretch.forEach(([timeS, feet]) => pen.lineTo(x(timeS), y(feet))), {
        colour: "conflict",
        width: 5,
        alpha: 0.7,
      });
    }
  }
}

/** On its line, at the first place that is free. */
function drawNames(surface, { right, x, y }, lines) {
  const taken = [];
  surface.pen.font = surface.font(10);
  for (const { flight, colour, points } of lines) {
    const width = surface.pen.measureText(flight.id).width + 8;
    const isFree = ({ left, top }) =>
      left + width < right &&
      !taken.some(
        (other) =>
          Math.abs(other.top - top) < NAME_PX &&
          left < other.left + other.width &&
          other.left < left + width,
      );
    const box = points
      .map(([timeS, feet]) => ({ left: x(timeS) + 12, top: y(feet), width }))
      .find(isFree);
    if (!box) continue;
    taken.push(box);
    surface.fill((pen) => pen.rect(box.left - 2, box.top - 5, width - 4, 10), { colour: "panel" });
    surface.write(flight.id, box.left, box.top, { colour, size: 10 });
  }
}
