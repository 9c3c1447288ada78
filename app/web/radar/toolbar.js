// The bar above the radar: search, the level filter, the drawing tools, and undo.

import { byId, fill, option } from "../dom.js";
import { redo, undo } from "../request/edits.js";
import { ROUTES } from "../request/routes.js";
import { state, update, watch } from "../store.js";
import { goToAircraft } from "./selection.js";
import { cancelSketch, startSketch } from "./sketch.js";

const MOST_SUGGESTIONS = 12;

export function connectToolbar() {
  connectSearch();
  connectLevels();
  connectUndo();
  for (const tool of ["aircraft", "circle", "polygon"]) {
    const button = byId(`add-${tool}`);
    button.onclick = () => (state.sketch?.tool === tool ? cancelSketch() : startSketch(tool));
    watch(["sketch", "request", "route", "scene"], () => {
      const { isScenario, hasAirspace } = ROUTES[state.route];
      button.ariaPressed = String(state.sketch?.tool === tool);
      button.disabled = !state.request || !state.scene || !(isScenario || hasAirspace);
    });
  }
}

function connectSearch() {
  const input = byId("search");
  const matches = () => {
    const wanted = input.value.trim().toLowerCase();
    const ids = wanted && state.scene ? state.scene.flights.map(({ id }) => id) : [];
    const place = (id) => id.toLowerCase().indexOf(wanted);
    return ids
      .filter((id) => place(id) >= 0)
      .sort((a, b) => place(a) - place(b) || a.length - b.length);
  };
  input.oninput = ({ inputType = "insertReplacementText" }) => {
    const found = matches();
    fill(
      byId("callsigns"),
      found.slice(0, MOST_SUGGESTIONS).map((id) => option(id)),
    );
    input.ariaInvalid = String(Boolean(input.value.trim()) && !found.length);
    // A suggestion was picked.
    if (inputType === "insertReplacementText" && found.length) goToAircraft(found[0]);
  };
  input.onkeydown = ({ key }) => {
    if (key === "Enter" && matches().length) goToAircraft(matches()[0]);
  };
  watch(["source"], () => Object.assign(input, { value: "", ariaInvalid: "false" }));
}

function connectLevels() {
  const inputs = [byId("level-low"), byId("level-high")];
  const read = () => {
    const [lowFt, highFt] = inputs.map(({ value }, end) =>
      value === "" ? [-Infinity, Infinity][end] : 100 * Number(value),
    );
    const isSet = !byId("levels").hidden && inputs.some(({ value }) => value !== "");
    for (const input of inputs) input.ariaInvalid = String(lowFt > highFt);
    update({ levels: isSet ? [lowFt, highFt] : null });
  };
  for (const input of inputs) input.oninput = read;
  watch(["scene"], () => {
    byId("levels").hidden = !state.scene.flights.some(({ hasLevel }) => hasLevel);
    if (state.scene.isNew) for (const input of inputs) input.value = "";
    read();
  });
}

function connectUndo() {
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  watch(["past", "future"], () => {
    byId("undo").disabled = !state.past.length;
    byId("redo").disabled = !state.future.length;
  });
  window.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    // A field that is typed in has an undo of its own.
    const isTyping = event.target.matches("textarea, input:not([type=checkbox], [type=range])");
    if (isTyping || !(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key))
      return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) redo();
    else undo();
  });
}
