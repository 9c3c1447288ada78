// Turn a drag, or a key, into a change of one aircraft or waypoint in the request.

import { aircraftNamed, moved, replaceAircraft, steered, waypointMover } from "../request/edits.js";
import { routeOf } from "../scene/given.js";
import { placeholderPath } from "../scene/unchanged.js";
import { minus, plus } from "../scene/vectors.js";
import { state, update, watch } from "../store.js";
import { isAtStart } from "./blips.js";

export class Dragging {
  #isActive = false;

  constructor(radar) {
    this.radar = radar;
    watch(["busy"], () => this.#letGoOnceAnswered());
  }

  /** A function that takes the pixels dragged so far; null if this cannot be edited. */
  begin(target) {
    if (target.turn) return null;
    const drag = target.mark ? this.#ofWaypoint(target.mark) : this.#ofAircraft(target);
    if (!drag) return null;
    this.#isActive = true;
    update({ playing: false, gesture: {} });
    this.radar.holdView();
    return drag;
  }

  end() {
    this.#isActive = false;
    update({ gesture: null });
    this.#letGoOnceAnswered();
  }

  #ofWaypoint({ waypoint, x, y }) {
    const { camera } = this.radar;
    const moveTo = waypointMover(waypoint);
    if (!moveTo) return null;
    return (rightPx, downPx) => {
      const point = camera.pointAt(x + rightPx, y + downPx);
      if (point) moveTo(camera.frame.position(point));
    };
  }

  #ofAircraft({ blip, part }) {
    const plane = aircraftNamed(blip.flight.id);
    if (!this.radar.camera.frame.holds(plane)) return null;
    const { vectorS } = this.radar.view;
    return (rightPx, downPx) => {
      if (part === "body") this.#move(plane, blip, rightPx, downPx);
      else this.#steer(plane, blip, vectorS, rightPx, downPx);
    };
  }

  /** Later in its flight, an aircraft's start moves by as much as it is dragged. */
  #move(plane, blip, rightPx, downPx) {
    const { camera } = this.radar;
    const from = camera.pointAt(blip.x, blip.y);
    const to = camera.pointAt(blip.x + rightPx, blip.y + downPx);
    if (!from || !to) return;
    const { frame } = camera;
    const offset = minus(to, from);
    const shifted = (place) => frame.position(plus(frame.point(place), offset));
    if (isAtStart(blip.flight, state.timeS)) {
      this.#applyAtStart(moved(plane, shifted(plane)), blip);
      return;
    }
    // Under way on a route, it can follow the pointer only if the route comes too.
    const carried = (place) => ({ ...place, ...frame.rounded(shifted(place)) });
    const route = routeOf(plane).map(carried);
    const edited = route.length ? { ...carried(plane), route } : moved(plane, shifted(plane));
    this.#apply(edited, blip.flight, blip.path.shifted(offset));
  }

  #steer(plane, blip, vectorS, rightPx, downPx) {
    const { camera } = this.radar;
    const tip = camera.pointAt(blip.x + blip.dx + rightPx, blip.y + blip.dy + downPx);
    if (!tip) return;
    const { trackDeg, nm } = camera.frame.course(plane, camera.frame.position(tip));
    this.#applyAtStart(steered(plane, trackDeg, (nm / vectorS) * 3600), blip);
  }

  /** At its start the request says where it is and how it moves. Its altitudes stay as they were. */
  #applyAtStart(plane, { flight, path }) {
    const { frame, endS } = state.scene;
    this.#apply(plane, flight, placeholderPath(frame, plane, endS).climbing(path.profile));
  }

  /** Change the request, and draw the aircraft on `path` until the service has answered. */
  #apply(plane, { id }, path) {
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
