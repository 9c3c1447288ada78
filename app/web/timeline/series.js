// Least separation over a scene's time, worked out in slices so that the page never stalls.

import { Gauge } from "../scene/separation.js";

export const SAMPLES = 300;
const SLICE_MS = 8;

export class Series {
  #timer = null;

  /** `grew` is called after each slice. */
  constructor(scene, grew) {
    const sides = scene.hasPlan ? ["before", "after"] : ["before"];
    this.lines = sides.map((side) => ({ side, gauge: new Gauge(scene, side), samples: [] }));
    this.isComplete = false;
    const stepS = (scene.endS - scene.startS) / SAMPLES;
    let index = 0;
    const slice = () => {
      const untilMs = performance.now() + SLICE_MS;
      for (; index <= SAMPLES && performance.now() < untilMs; index++) {
        // The two ends are taken exactly, so that no sample falls outside the scene's time.
        const reachS = index % SAMPLES ? stepS / 2 : 0;
        for (const { gauge, samples } of this.lines)
          samples.push(gauge.around(scene.startS + index * stepS, reachS));
      }
      this.isComplete = index > SAMPLES;
      if (!this.isComplete) this.#timer = setTimeout(slice);
      grew();
    };
    this.#timer = setTimeout(slice);
  }

  stop() {
    clearTimeout(this.#timer);
  }
}
