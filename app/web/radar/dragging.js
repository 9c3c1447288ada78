// Turn a drag, or a key, into a change of one aircraft or waypoint in the request.

import { aircraftNamed, moved, replaceAircraft, steered, waypointMover } from "../request/edits.js";
import { intendedPath, routeOf } from "../scene/intent.js";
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
      const edited =
        part === "body"
          ? this.#moved(plane, blip, rightPx, downPx)
          : this.#steered(plane, blip, vectorS, rightPx, downPx);
      if (edited) this.#apply(edited, blip.flight);
    };
  }

  /** Later in its flight, an aircraft's start moves by as much as it is dragged. */
  #moved(plane, { flight, x, y }, rightPx, downPx) {
    const { camera } = this.radar;
    const [from, to] = [camera.pointAt(x, y), camera.pointAt(x + rightPx, y + downPx)];
    if (!from || !to) return null;
    const { frame } = camera;
    const shifted = (place) => frame.position(plus(frame.point(place), minus(to, from)));
    const route = routeOf(plane);
    if (!route.length || isAtStart(flight, state.timeS)) return moved(plane, shifted(plane));
    // Under way on a route, it can follow the pointer only if the route comes too.
    const carried = (place) => ({ ...place, ...frame.rounded(shifted(place)) });
    return { ...carried(plane), route: route.map(carried) };
  }

  #steered(plane, { x, y, dx, dy }, vectorS, rightPx, downPx) {
    const { camera } = this.radar;
    const tip = camera.pointAt(x + dx + rightPx, y + dy + downPx);
    if (!tip) return null;
    const { trackDeg, nm } = camera.frame.course(plane, camera.frame.position(tip));
    return steered(plane, trackDeg, (nm / vectorS) * 3600);
  }

  #apply(plane, { id }) {
    this.radar.held = { id, path: intendedPath(state.scene, plane, state.scene.endS) };
    this.radar.surface.repaint();
    replaceAircraft(plane);
  }

  #letGoOnceAnswered() {
    if (this.#isActive || state.busy) return;
    this.radar.held = null;
    this.radar.surface.repaint();
  }
}
