// The Scenario tab: minima, look-ahead, wind, uncertainty and zones, without JSON.

import { byId, element, field, fill, option } from "../dom.js";
import { removeZone } from "../request/airspace.js";
import { setValue, valueOf } from "../request/edits.js";
import { faultsOf } from "../request/faults.js";
import { listOf, ROUTES, scenarioPath } from "../request/routes.js";
import { spelledOut } from "../scene/conditions.js";
import { state, watch } from "../store.js";
import { counted } from "../words.js";
import { numberInput, showNumber } from "./numbers.js";

// `times` turns a field's value into the figure that is typed.
const GROUPS = {
  Separation: [
    { label: "Horizontal, NM", path: ["separation", "horizontal_nm"], usual: "5" },
    { label: "Vertical, ft", path: ["separation", "vertical_ft"], usual: "1000" },
    { label: "Look-ahead, s", path: ["lookahead_s"] },
  ],
  Wind: [
    { label: "Wind from, °", path: ["wind", "from_deg"], usual: "–" },
    { label: "Wind speed, kt", path: ["wind", "speed_kt"], usual: "calm" },
  ],
  Uncertainty: [
    { label: "Position, NM", path: ["uncertainty", "position_nm"], usual: "0" },
    { label: "Speed, %", path: ["uncertainty", "speed_ratio"], usual: "0", times: 100 },
    {
      label: "Climb rate, %",
      path: ["uncertainty", "vertical_rate_ratio"],
      usual: "0",
      times: 100,
    },
    { label: "Late by, s", path: ["uncertainty", "delay_s"], usual: "0" },
  ],
};

export function connectScenario() {
  const form = byId("scenario-form");
  const boxes = Object.values(GROUPS).flat();
  const inputs = new Map(boxes.map((box) => [box, numberInput((value) => set(box, value))]));
  const preset = element(
    "select",
    { onchange: () => setValue(["uncertainty"], preset.value || undefined) },
    option("", "None"),
    option("typical", "Typical"),
    option("own", "As typed", { disabled: true }),
  );
  const zones = element("div.rows");
  form.onsubmit = (event) => event.preventDefault();
  fill(
    form,
    Object.entries(GROUPS).map(([title, group]) => [
      element("h3", title),
      title === "Uncertainty" && field("Errors", preset),
      group.map((box) => field(box.label, inputs.get(box))),
    ]),
    element("h3", "Zones"),
    zones,
  );
  watch(["request", "route", "outcome", "scene"], () => {
    const { isScenario, hasAirspace } = ROUTES[state.route];
    form.hidden = !state.request || !(isScenario || hasAirspace);
    byId("no-scenario").hidden = !form.hidden;
    if (form.hidden) return;
    const errors = valueOf(["uncertainty"]);
    preset.value = errors ? (errors === "typical" ? errors : "own") : "";
    for (const [box, input] of inputs) show(box, input);
    showZones(zones);
  });
}

function set({ path: [key, inner], times = 1 }, typed) {
  const value = typed === undefined ? undefined : Number((typed / times).toPrecision(12));
  if (!inner) return setValue([key], value);
  // A wind needs both of its figures, so the first to be typed brings the other along.
  const needed = key === "wind" && { from_deg: 270, speed_kt: 0 };
  const { [inner]: _, ...rest } = { ...needed, ...spelledOut(valueOf([key])) };
  if (value !== undefined) setValue([key], { ...rest, [inner]: value });
  else setValue([key], needed || !Object.keys(rest).length ? undefined : rest);
}

function show({ path, usual, times = 1 }, input) {
  const value = path[1] ? spelledOut(valueOf([path[0]]))?.[path[1]] : valueOf(path);
  showNumber(input, Number.isFinite(value) ? value * times : null, 4);
  const hasLimit = state.scene?.frame.geographic || state.route === "/v1/simulate";
  input.placeholder = usual ?? (hasLimit ? "600" : "for ever");
  const pointer = `/${[...scenarioPath(state.route), ...path].join("/")}`;
  input.ariaInvalid = String(faultsOf(state.outcome).some((fault) => fault.pointer === pointer));
}

let zonesShown = null;

function showZones(holder) {
  const zones = listOf(valueOf(["zones"]));
  // Building the rows again would take the focus from one that is being edited.
  const shape = JSON.stringify(zones.map((zone) => zone?.points?.length));
  if (shape !== zonesShown)
    fill(
      holder,
      zones.length
        ? zones.map(zoneRow)
        : element("p.muted", "None. Draw one with the buttons above the radar."),
    );
  zonesShown = shape;
  zones.forEach((zone, index) => {
    const [name, radius] = holder.children[index].querySelectorAll("input");
    name.value = zone?.id ?? "";
    if (radius) showNumber(radius, zone?.radius_nm, 2);
  });
}

function zoneRow(zone, index) {
  const name = `zone ${index + 1}`;
  const onchange = ({ target }) => setValue(["zones", index, "id"], target.value || undefined);
  const radius = numberInput((nm) => setValue(["zones", index, "radius_nm"], nm), {
    ariaLabel: `Radius of ${name}, NM`,
  });
  return element(
    "div",
    element("input", { placeholder: name, ariaLabel: `Name of ${name}`, onchange }),
    zone?.points ? element("span.muted", counted(listOf(zone.points).length, "corner")) : radius,
    element("span.muted", !zone?.points && "NM radius"),
    element(
      "button",
      { type: "button", ariaLabel: `Delete ${name}`, onclick: () => removeZone(index) },
      "✕",
    ),
  );
}
