// The selected aircraft: its instruction, its faults, and its figures and route to edit.

import { byId, element, field, fill } from "../dom.js";
import { startSketch } from "../radar/sketch.js";
import { removeAircraft, reroute } from "../request/airspace.js";
import { aircraftNamed, replaceAircraft } from "../request/edits.js";
import { faultsOf } from "../request/faults.js";
import { listOf } from "../request/routes.js";
import { state, update, watch } from "../store.js";
import { numberInput, showNumber } from "./numbers.js";

// A label, and the decimals shown.
const PLANAR = { x_nm: ["East, NM", 2], y_nm: ["North, NM", 2] };
const GEOGRAPHIC = { lat_deg: ["Latitude, °", 4], lon_deg: ["Longitude, °", 4] };
const MOTION = { track_deg: ["Track, °", 1], speed_kt: ["Speed, kt", 0] };
const LEVELS = {
  altitude_ft: ["Altitude, ft", 0],
  vertical_rate_fpm: ["Climb, ft/min", 0],
  cleared_altitude_ft: ["Cleared, ft", 0],
};
const ENTRY = { entry_s: ["Enters, s", 0] };

const button = (label, onclick, more) =>
  element("button", { type: "button", onclick, ...more }, label);

export function connectInspector() {
  const form = byId("figures");
  let builtFor = null;
  form.onsubmit = (event) => event.preventDefault();
  byId("inspector").addEventListener("keydown", ({ key }) => key === "Escape" && close());
  byId("deselect").onclick = close;
  watch(["selected", "scene", "request"], () => {
    const flight = state.scene?.flights.find(({ id }) => id === state.selected);
    byId("inspector").hidden = !flight;
    byId("no-aircraft").hidden = Boolean(flight);
    if (!flight) return;
    byId("callsign").textContent = flight.id;
    byId("told").textContent = flight.instruction;
    const plane = aircraftNamed(flight.id);
    form.hidden = !plane;
    if (!plane) return;
    const fields = {
      ...(state.scene.frame.geographic ? GEOGRAPHIC : PLANAR),
      ...MOTION,
      ...(state.scene.flights.some(({ hasLevel }) => hasLevel) && LEVELS),
      ...(state.route === "/v1/simulate" && ENTRY),
    };
    // Building it again would take the focus from a field that is being edited.
    const shape = JSON.stringify([flight.id, fields, listOf(plane.route).length, state.route]);
    if (shape !== builtFor) build(form, plane, fields);
    builtFor = shape;
    showValues(form, plane, fields);
  });
  watch(["selected"], () => {
    byId("radar").ariaLabel =
      state.selected === null ? "Radar view" : `Radar view, ${state.selected} selected`;
  });
}

function close() {
  update({ selected: null });
  byId("radar").focus();
}

function build(form, plane, fields) {
  const [id, route] = [String(plane.id), listOf(plane.route)];
  const set = (name, value) => {
    const alias = name === "track_deg" && { heading_deg: undefined };
    replaceAircraft({ ...aircraftNamed(id), ...alias, [name]: value });
  };
  const fixed = element("input", {
    name: "fixed",
    type: "checkbox",
    onchange: ({ target }) => set("fixed", target.checked || undefined),
  });
  const rename = ({ target }) => {
    const name = target.value.trim();
    const isFree = name !== "" && !aircraftNamed(name);
    target.ariaInvalid = String(!isFree && name !== id);
    if (!isFree) return;
    replaceAircraft({ ...aircraftNamed(id), id: name }, id);
    update({ selected: name });
  };
  const canReroute = state.route !== "/v1/detour";
  fill(
    form,
    element("h3", "As given"),
    field("Callsign", element("input", { value: id, onchange: rename })),
    Object.entries(fields).map(([name, [label]]) =>
      field(
        label,
        numberInput((value) => set(name, value), { name }),
      ),
    ),
    element("label.check", fixed, "May not manoeuvre"),
    element("p.fault"),
    route.length > 0 && element("h3", "Route: name, altitude in ft, speed in kt"),
    element(
      "div.rows",
      route.map((_, number) => waypointRow(id, number, "altitude_ft" in fields)),
    ),
    element(
      "div.buttons",
      canReroute &&
        button(route.length ? "Draw a new route" : "Draw a route", () => startSketch("route", id)),
      button("Delete aircraft", () => removeAircraft(id)),
    ),
  );
}

function waypointRow(id, number, hasLevels) {
  const called = `waypoint ${number + 1}`;
  const set = (name) => (value) => {
    const plane = aircraftNamed(id);
    const { [name]: _, ...rest } = plane.route[number] ?? {};
    const waypoint = value === undefined ? rest : { ...rest, [name]: value };
    replaceAircraft({ ...plane, route: plane.route.with(number, waypoint) });
  };
  const onchange = ({ target }) => set("name")(target.value || undefined);
  const remove = () => reroute(id, aircraftNamed(id).route.toSpliced(number, 1));
  return element(
    "div",
    element("input", { placeholder: called, ariaLabel: `Name of ${called}`, onchange }),
    numberInput(set("altitude_ft"), { ariaLabel: `Altitude at ${called}`, disabled: !hasLevels }),
    numberInput(set("speed_kt"), { ariaLabel: `Speed from ${called}` }),
    button("✕", remove, { ariaLabel: `Delete ${called}` }),
  );
}

function showValues(form, plane, fields) {
  const faults = faultsOf(state.outcome).filter(({ aircraft }) => aircraft === String(plane.id));
  form.querySelector(".fault").textContent = faults.map(({ detail }) => detail).join("; ");
  form.elements.fixed.checked = plane.fixed === true;
  for (const [name, [, decimals]] of Object.entries(fields)) {
    const input = form.elements[name];
    input.ariaInvalid = String(faults.some((fault) => fault.field === name));
    showNumber(input, plane[name] ?? (name === "track_deg" ? plane.heading_deg : null), decimals);
  }
  form.elements.track_deg.placeholder = plane.destination || plane.route ? "direct" : "";
  listOf(plane.route).forEach((waypoint, number) => {
    const [name, altitude, speed] = form.querySelector(".rows").children[number].children;
    if (name !== document.activeElement) name.value = waypoint?.name ?? "";
    showNumber(altitude, waypoint?.altitude_ft, 0);
    showNumber(speed, waypoint?.speed_kt, 0);
  });
}
