// The radar: what it shows of the state, and where it looks.

import { Surface } from "../canvas.js";
import { byId } from "../dom.js";
import { faultsOf } from "../request/faults.js";
import { shownSide } from "../scene/scene.js";
import { mean } from "../scene/vectors.js";
import { state, watch } from "../store.js";
import { drawAircraft } from "./aircraft.js";
import { drawAirspace } from "./airspace.js";
import { Backdrop } from "./backdrop.js";
import { blipsOf, ghostsOf, vectorTimeS } from "./blips.js";
import { Camera } from "./camera.js";
import { drawErrors, drawWind } from "./conditions.js";
import { drawDial } from "./dial.js";
import { pointsOfInterest } from "./framing.js";
import { drawScale } from "./grid.js";
import { Labels } from "./labels.js";
import { showLegend } from "./legend.js";
import { Basemap } from "./map.js";
import { drawMarks } from "./marks.js";
import { drawPaths } from "./paths.js";
import { drawSketch } from "./sketch.js";

// With more aircraft than this in view, those with nothing to report are dots.
const CROWD = 150;
// With more than this, they are dimmed.
const BUSY = 40;
const FOOT_PX = 42; // the scale, the hint and the grid's figures
const CLOSE_UP_MINIMA = 14;

export class Radar {
  view = null; // what the last frame showed
  held = null; // {id, path}: an aircraft drawn where a drag has it, ahead of the answer
  hovered = null;
  pointer = null; // {x, y} while something is being drawn
  map = new Basemap(() => this.surface.repaint());
  #backdrop = new Backdrop(this.map);
  #isFitted = true;
  #covered = [];

  constructor() {
    this.surface = new Surface(
      byId("radar"),
      () => this.#paint(),
      () => this.#resized(),
    );
    this.camera = new Camera(this.surface);
    this.labels = new Labels(this.surface, this.camera);
    watch(["scene"], () => this.#needsFitting(state.scene) && this.fit());
    watch(["spotlight"], () => this.#bringIntoView(state.spotlight));
    const shown = ["scene", "timeS", "showsPlan", "selected", "levels", "bands", "sketch"];
    watch(shown, () => this.surface.repaint());
  }

  fit() {
    const { scene } = state;
    if (!scene) return;
    this.camera.fit(scene.frame, pointsOfInterest(scene), 4 * scene.minimumNm);
    this.labels.forget();
    this.#isFitted = true;
    this.surface.repaint();
  }

  pan(rightPx, downPx) {
    this.camera.pan(rightPx, downPx);
    this.holdView();
  }

  zoom(factor, x, y) {
    this.camera.zoom(factor, x, y);
    this.holdView();
  }

  /** From now on the view is the user's, and a change of size does not fit it again. */
  holdView() {
    this.#isFitted = false;
    this.surface.repaint();
  }

  /** An edit leaves the view alone, unless it has put the traffic out of sight. */
  #needsFitting({ isNew, isFirstAnswer, flights }) {
    const isLost = ({ before }) => !this.camera.shows(before.points[0]);
    return isNew || (this.#isFitted && (isFirstAnswer || flights.some(isLost)));
  }

  #resized() {
    this.#covered = ["showing", "tools"].map(byId).map((node) => ({
      left: node.offsetLeft,
      top: node.offsetTop,
      width: node.offsetWidth,
      height: node.offsetHeight,
    }));
    this.#covered.push({
      left: 0,
      top: this.surface.height - FOOT_PX,
      width: this.surface.width,
      height: FOOT_PX,
    });
    if (this.#isFitted) this.fit();
  }

  #bringIntoView(points) {
    const { camera, surface } = this;
    const spanNm = CLOSE_UP_MINIMA * state.scene.minimumNm;
    const isTooFar = Math.min(surface.width, surface.height) / camera.scale > 5 * spanNm;
    if (isTooFar) camera.fit(camera.frame, points, spanNm);
    else if (!points.every((point) => camera.shows(point, -20))) camera.centreOn(mean(points));
    else return;
    this.holdView();
  }

  #paint() {
    const { surface, camera, labels } = this;
    if (!state.scene) {
      surface.clear("scope");
      return;
    }
    const view = this.#currentView();
    this.#covered.forEach((box) => labels.reserve(box));
    // From afar a conflict matters more than the two aircraft beneath its mark.
    const onTop = view.isCrowded ? [drawAircraft, drawMarks] : [drawMarks, drawAircraft];
    const beneath = [drawWind, drawAirspace, drawErrors, drawPaths, drawDial];
    this.#backdrop.draw(view);
    for (const draw of [...beneath, ...onTop, drawSketch]) draw(view);
    labels.draw(view.isCrowded);
    drawScale({ surface, camera });
    showLegend(view, this.map.status);
    this.view = view;
  }

  #currentView() {
    const { surface, camera, labels, held, hovered, pointer } = this;
    const { scene, timeS, selected, levels, bands, sketch } = state;
    const side = shownSide();
    const blamed = faultsOf(state.outcome).filter((fault) => fault.aircraft);
    const faulty = new Map(
      blamed.map((fault) => [fault.aircraft, `check ${fault.field ?? "this aircraft"}`]),
    );
    const ahead = scene.troubles[side].filter(
      ({ endS, flights }) => timeS <= endS || flights.length === 1,
    );
    const troubled = new Set(ahead.flatMap(({ flights }) => flights));
    if (faulty.size)
      scene.flights.filter(({ id }) => faulty.has(id)).forEach((flight) => troubled.add(flight));
    const view = {
      surface,
      camera,
      labels,
      scene,
      side,
      timeS,
      selected,
      hovered,
      held,
      pointer,
      levels,
      bands,
      sketch,
      faulty,
      troubled,
      putOff: new Set(side === "after" ? scene.postponed.flatMap(({ flights }) => flights) : []),
    };
    view.vectorS = vectorTimeS(camera, scene);
    view.blips = blipsOf(view);
    view.isCrowded = view.blips.length > CROWD;
    view.isBusy = view.blips.length > BUSY;
    view.ghosts = view.isBusy ? [] : ghostsOf(view);
    return view;
  }
}
