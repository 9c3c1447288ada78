// The radar's buttons and keys.

import { byId } from "../dom.js";
import { removeAircraft } from "../request/airspace.js";
import { aircraftNamed, moved, replaceAircraft, steered } from "../request/edits.js";
import { trackOf } from "../scene/given.js";
import { shownSide } from "../scene/scene.js";
import { state, update, watch } from "../store.js";
import { togglePlay } from "../timeline/player.js";
import { selectNext } from "./selection.js";
import { cancelSketch, finishSketch } from "./sketch.js";

const ZOOM_STEP = 1.5;
const PAN_PX = 60;
const MOVE_NM = 1;
const TURN_DEG = 1;
const ARROWS = {
  ArrowUp: { trackDeg: 0, pan: [0, PAN_PX] },
  ArrowRight: { trackDeg: 90, pan: [-PAN_PX, 0] },
  ArrowDown: { trackDeg: 180, pan: [0, -PAN_PX] },
  ArrowLeft: { trackDeg: 270, pan: [PAN_PX, 0] },
};

export function listenToKeys(radar) {
  const actions = {
    "+": () => radar.zoom(ZOOM_STEP),
    "=": () => radar.zoom(ZOOM_STEP),
    "-": () => radar.zoom(1 / ZOOM_STEP),
    0: () => radar.fit(),
    " ": togglePlay,
    b: () => update({ showsPlan: !state.showsPlan }),
    n: () => selectNext(1),
    p: () => selectNext(-1),
    escape: () => (state.sketch ? cancelSketch() : update({ selected: null })),
    enter: finishSketch,
    delete: () => removeAircraft(state.selected),
    "/": () => byId("search").focus(),
    "[": () => editSelected((plane) => steered(plane, trackOf(plane) - TURN_DEG)),
    "]": () => editSelected((plane) => steered(plane, trackOf(plane) + TURN_DEG)),
    "?": () => byId("help-dialog").showModal(),
  };
  radar.surface.canvas.addEventListener("keydown", (event) => {
    const [arrow, action] = [ARROWS[event.key], actions[event.key.toLowerCase()]];
    // Some keyboards need AltGr, which reads as Ctrl and Alt, for the brackets.
    const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey) || (event.altKey && arrow);
    if (isShortcut || !state.scene || !(arrow || action)) return;
    event.preventDefault();
    if (action) action();
    else if (!event.shiftKey) radar.pan(...arrow.pan);
    else
      editSelected((plane) =>
        moved(plane, state.scene.frame.advance(plane, arrow.trackDeg, MOVE_NM)),
      );
  });
  for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", fit: 0, help: "?" }))
    byId(id).onclick = actions[key];
  connectSides();
}

function editSelected(edit) {
  const plane = aircraftNamed(state.selected);
  if (state.scene.frame.holds(plane)) replaceAircraft(edit(plane));
}

function connectSides() {
  for (const side of ["before", "after"]) {
    const button = byId(side);
    button.onclick = () => update({ showsPlan: side === "after" });
    watch(["scene", "showsPlan"], () => {
      if (!state.scene) return;
      button.disabled = side === "after" && !state.scene.hasPlan;
      button.ariaPressed = String(shownSide() === side);
    });
  }
}
