// The selected aircraft: its instruction, its faults, and its figures to edit without a pointer.

import { byId, element, field, fill } from "../dom.js";
import { aircraftNamed, replaceAircraft } from "../request/edits.js";
import { faultsOf } from "../request/faults.js";
import { state, update, watch } from "../store.js";

const PLANAR = { x_nm: "East, NM", y_nm: "North, NM" };
const GEOGRAPHIC = { lat_deg: "Latitude, °", lon_deg: "Longitude, °" };
const MOTION = { track_deg: "Track, °", speed_kt: "Speed, kt" };
const LEVELS = { altitude_ft: "Altitude, ft", vertical_rate_fpm: "Climb, ft/min" };

export function connectInspector() {
  const form = byId("inspector");
  let builtFor = null;
  form.onsubmit = (event) => event.preventDefault();
  form.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  watch(["selected", "scene", "request"], () => {
    const flight = state.scene?.flights.find(({ id }) => id === state.selected);
    form.hidden = !flight;
    if (!flight) return;
    const plane = aircraftNamed(flight.id);
    const fields = plane
      ? {
          ...(state.scene.frame.geographic ? GEOGRAPHIC : PLANAR),
          ...MOTION,
          ...(flight.hasLevel && LEVELS),
        }
      : {};
    // Building it again would take the focus from a field that is being edited.
    const shape = JSON.stringify([flight.id, fields]);
    if (shape !== builtFor) build(form, flight.id, fields);
    builtFor = shape;
    showValues(form, flight, plane);
  });
  watch(["selected"], () => {
    byId("radar").ariaLabel =
      state.selected === null ? "Radar view" : `Radar view, ${state.selected} selected`;
    form.scrollIntoView({ block: "nearest" });
  });
}

function close() {
  update({ selected: null });
  byId("radar").focus();
}

function build(form, id, fields) {
  const set = (name, value) => {
    const alias = name === "track_deg" && { heading_deg: undefined };
    replaceAircraft({ ...aircraftNamed(id), ...alias, [name]: value });
  };
  const number = (name) =>
    element("input", {
      name,
      type: "number",
      step: "any",
      onchange: ({ target }) => set(name, target.value === "" ? undefined : target.valueAsNumber),
    });
  const fixed = element("input", {
    name: "fixed",
    type: "checkbox",
    onchange: ({ target }) => set("fixed", target.checked || undefined),
  });
  const inputs = Object.entries(fields).map(([name, label]) => field(label, number(name)));
  fill(
    form,
    element(
      "div.title",
      element("h2", id),
      inputs.length > 0 && element("label.check", fixed, "May not manoeuvre"),
      element("button", { type: "button", ariaLabel: "Close", onclick: close }, "✕"),
    ),
    element("p.muted"),
    element("p.muted.route"),
    inputs,
    element("p.fault"),
  );
}

function showValues(form, flight, plane) {
  const faults = faultsOf(state.outcome).filter(({ aircraft }) => aircraft === flight.id);
  form.querySelector(".muted").textContent = flight.instruction;
  const names = flight.route.map(({ name }, number) => name ?? `waypoint ${number + 1}`);
  form.querySelector(".route").textContent = names.length ? `Route: ${names.join(" → ")}` : "";
  form.querySelector(".fault").textContent = faults.map(({ detail }) => detail).join("; ");
  for (const input of form.querySelectorAll("input")) {
    input.ariaInvalid = String(faults.some((fault) => fault.field === input.name));
    const given = plane[input.name] ?? (input.name === "track_deg" ? plane.heading_deg : null);
    if (input.type === "checkbox") input.checked = given === true;
    else if (input !== document.activeElement) input.value = Number.isFinite(given) ? given : "";
    if (input.name === "track_deg")
      input.placeholder = plane.destination || plane.route ? "direct" : "";
  }
}
