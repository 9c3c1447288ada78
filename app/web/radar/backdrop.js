// The grid and the map. While the view stands still they are copied, not drawn again.

import { drawGrid } from "./grid.js";

export class Backdrop {
  #drawnFor = [];
  #image = null;
  #isKept = false;

  constructor(map) {
    this.map = map;
  }

  draw(view) {
    const { surface, camera } = view;
    const { width, height, density, colours } = surface;
    const wanted = [camera.centre, camera.scale, width, height, density, colours, this.map.version];
    const isStill = wanted.every((value, index) => value === this.#drawnFor[index]);
    if (isStill && this.#isKept) {
      surface.restore(this.#image);
      return;
    }
    drawGrid(view);
    this.map.draw(view);
    // During a pan a copy would never be used.
    [this.#drawnFor, this.#isKept] = [wanted, isStill && camera.frame.geographic];
    if (this.#isKept) this.#image = surface.snapshot(this.#image);
  }
}
