// Turn a drag, or a key, into a change of one aircraft in the request.

import { aircraftNamed, moved, replaceAircraft, steered } from "../request/edits.js";
import { Path } from "../scene/path.js";
import { positive, trackOf } from "../scene/traffic.js";
import { minus, plus } from "../scene/vectors.js";
import { state, update, watch } from "../store.js";

export class Dragging {
  #isActive = false;

  constructor(radar) {
    this.radar = radar;
    watch(["busy"], () => this.#letGoOnceAnswered());
  }

  /** A function that takes the pixels dragged so far; null if this aircraft cannot be edited. */
  begin({ blip, part }) {
    const plane = aircraftNamed(blip.flight.id);
    if (!this.radar.camera.frame.holds(plane)) return null;
    const { vectorS } = this.radar.view;
    this.#isActive = true;
    update({ playing: false });
    this.radar.holdView();
    return (rightPx, downPx) => {
      const edited =
        part === "body"
          ? this.#moved(plane, blip, rightPx, downPx)
          : this.#steered(plane, blip, vectorS, rightPx, downPx);
      if (edited) this.#apply(edited, blip.flight);
    };
  }

  end() {
    this.#isActive = false;
    this.#letGoOnceAnswered();
  }

  /** Later in its flight, an aircraft's start moves by as much as it is dragged. */
  #moved(plane, { x, y }, rightPx, downPx) {
    const { camera } = this.radar;
    const [from, to] = [camera.pointAt(x, y), camera.pointAt(x + rightPx, y + downPx)];
    return (
      from &&
      to &&
      moved(plane, camera.frame.position(plus(camera.frame.point(plane), minus(to, from))))
    );
  }

  #steered(plane, { x, y, dx, dy }, vectorS, rightPx, downPx) {
    const { camera } = this.radar;
    const tip = camera.pointAt(x + dx + rightPx, y + dy + downPx);
    if (!tip) return null;
    const { trackDeg, nm } = camera.frame.course(plane, camera.frame.position(tip));
    return steered(plane, trackDeg, (nm / vectorS) * 3600);
  }

  #apply(plane, { id, before }) {
    const { frame, endS } = state.scene;
    const path = Path.straight(
      frame,
      plane,
      trackOf(plane),
      positive(plane.speed_kt, 0),
      before.startS,
      endS,
    );
    this.radar.held = { id, path };
    this.radar.surface.repaint();
    replaceAircraft(plane);
  }

  #letGoOnceAnswered() {
    if (this.#isActive || state.busy) return;
    this.radar.held = null;
    this.radar.surface.repaint();
  }
}
