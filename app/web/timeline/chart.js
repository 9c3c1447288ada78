// The chart of least separation, before and after, and its reading at the present time.

import { circle, roundStep, segment, Surface } from "../canvas.js";
import { byId } from "../dom.js";
import { state, watch } from "../store.js";
import { clock, distance, minimum } from "../words.js";
import { SAMPLES, Series } from "./series.js";

// The slider in radar.css has the same left and right edges.
export const MARGIN = { left: 60, right: 24, top: 8, bottom: 20 };
const MOST_MEASURED = 500;
const TOPS_IN_MINIMA = [3, 10];
const TIME_STEPS_S = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600];
const STYLES = {
  before: { colour: "original", width: 1.5, dash: [5, 4] },
  after: { colour: "resolved", width: 2 },
};

export class Chart {
  series = null;

  constructor() {
    this.surface = new Surface(byId("chart"), () => this.#paint());
    watch(["scene"], () => {
      this.series?.stop();
      this.series = new Series(state.scene, () => this.surface.repaint());
      this.surface.canvas.ariaBusy = "true";
    });
    watch(["timeS", "playing"], () => this.surface.repaint());
  }

  #paint() {
    const { surface, series } = this;
    surface.clear("panel");
    if (!series) return;
    const axes = axesOf(surface, state.scene, series);
    drawAxes(surface, axes, state.scene);
    for (const { side, samples } of series.lines) drawLine(surface, axes, samples, STYLES[side]);
    if (series.isComplete && state.scene.flights.length) explainIfEmpty(surface, axes, series);
    const readings = new Map(series.lines.map((line) => [line.side, readingOf(line)]));
    drawCursor(surface, axes, readings);
    showReadings(readings);
    surface.canvas.ariaBusy = String(!series.isComplete);
  }
}

/** Measuring a crowd would take much of a frame, so while one plays the nearest sample is read. */
function readingOf({ gauge, samples }) {
  const { scene, timeS, playing } = state;
  const share = (timeS - scene.startS) / (scene.endS - scene.startS);
  const isRushed = playing && scene.flights.length > MOST_MEASURED;
  return (isRushed ? samples[Math.round(share * SAMPLES)]?.nm : null) ?? gauge.at(timeS);
}

/** The distance axis is a square root, which leaves room near the minimum. */
function axesOf({ width, height }, { startS, endS, minimumNm }, { lines }) {
  const [left, right, top, bottom] = [
    MARGIN.left,
    width - MARGIN.right,
    MARGIN.top,
    height - MARGIN.bottom,
  ];
  const [nearNm, farNm] = TOPS_IN_MINIMA.map((minima) => roundStep(minima * minimumNm));
  const isFar = ({ nm }) => nm > nearNm && nm < Infinity;
  const topNm = lines.some(({ samples }) => samples.some(isFar)) ? farNm : nearNm;
  const x = (timeS) => left + ((right - left) * (timeS - startS)) / (endS - startS);
  const y = (nm) => bottom - (bottom - top) * Math.sqrt(Math.min(nm / topNm, 1));
  return { left, right, top, bottom, nearNm, topNm, x, y };
}

function drawAxes(
  surface,
  { left, right, bottom, nearNm, topNm, x, y },
  { startS, endS, minimumNm },
) {
  surface.fill((pen) => pen.rect(left, y(minimumNm), right - left, bottom - y(minimumNm)), {
    colour: "conflict",
    alpha: 0.08,
  });
  for (const nm of new Set([0, minimumNm, nearNm, topNm])) {
    const isMinimum = nm === minimumNm;
    const level = Math.round(y(nm)) + 0.5;
    surface.stroke((pen) => segment(pen, left, level, right, level), {
      colour: isMinimum ? "conflict" : "line",
      alpha: 0.7,
    });
    const words =
      nm === topNm ? `≥${minimum(nm)}` : `${isMinimum ? "min " : ""}${parseFloat(minimum(nm))}`;
    surface.write(words, left - 9, level, {
      colour: isMinimum ? "conflict" : "muted",
      size: 10,
      align: "right",
    });
  }
  const leastS = ((endS - startS) * (30 + 8 * clock(endS).length)) / Math.max(right - left, 1);
  const stepS = TIME_STEPS_S.find((s) => s >= leastS) ?? 3600 * roundStep(leastS / 3600);
  for (let timeS = Math.ceil(startS / stepS) * stepS; timeS <= endS; timeS += stepS) {
    surface.stroke((pen) => segment(pen, x(timeS), bottom, x(timeS), bottom + 4), {
      colour: "line",
    });
    surface.write(clock(timeS), x(timeS), bottom + 12, { size: 10, align: "center" });
  }
}

function drawLine(surface, { x, y }, samples, style) {
  const trace = (pen) =>
    samples.forEach(({ timeS, nm }, index) => {
      if (nm < Infinity)
        pen[samples[index - 1]?.nm < Infinity ? "lineTo" : "moveTo"](x(timeS), y(nm));
    });
  surface.pen.lineJoin = "round";
  surface.stroke(trace, style);
}

function explainIfEmpty(surface, { left, right, top }, { lines }) {
  if (lines.some(({ samples }) => samples.some(({ nm }) => nm < Infinity))) return;
  surface.write("No two aircraft share a level", (left + right) / 2, top + 15, {
    size: 12,
    align: "center",
  });
}

function drawCursor(surface, { top, bottom, x, y }, readings) {
  const at = x(state.timeS);
  surface.stroke((pen) => segment(pen, at, top - 4, at, bottom), { colour: "text", width: 1.5 });
  for (const [side, nm] of readings) {
    if (nm < Infinity) surface.fill((pen) => circle(pen, at, y(nm), 3.5), STYLES[side]);
  }
  surface.fill((pen) => pen.roundRect(at - 5, bottom - 7, 10, 13, 3), { colour: "text" });
}

function showReadings(readings) {
  for (const side of ["before", "after"]) {
    const [node, nm] = [byId(`least-${side}`), readings.get(side)];
    node.hidden = nm === undefined;
    node.querySelector("b").textContent = nm < Infinity ? distance(nm) : "no pair";
  }
}
