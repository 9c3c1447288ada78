// The settings that are changed most. They show the request and edit it; it alone is posted.

import { byId, element, field, fill, option } from "../dom.js";
import { setRequest, setRoute, setValue, valueOf } from "../request/edits.js";
import { faultsOf } from "../request/faults.js";
import { ROUTES, scenarioOf } from "../request/routes.js";
import { state, watch } from "../store.js";

const ALLOW = {
  label: "Controls",
  path: ["allow"],
  choices: [
    [["speed", "heading"], "Speed, heading"],
    [["heading"], "Heading only"],
    [["speed"], "Speed only"],
  ],
};
const OBJECTIVE = {
  label: "Objective",
  path: ["objective"],
  choices: [
    ["deviation", "Deviation"],
    ["delay", "Delay"],
    ["total_turn", "Total turn"],
    ["max_turn", "Largest turn"],
    ["total_speed_change", "Speed change"],
    ["fastest", "Fastest"],
  ],
};
const SOLVER = { label: "Solver", path: ["solver"], choices: [["auto", "auto"]] };
const IN_FULL = {
  label: "Resolve in full: put nothing off past the look-ahead",
  path: ["in_full"],
  isSwitch: true,
};
const MINIMUM = { label: "Minimum, NM", path: ["separation", "horizontal_nm"], usual: "5" };

const CONTROLS = {
  "/v1/resolve": [ALLOW, OBJECTIVE, SOLVER, IN_FULL],
  "/v1/advise": [
    { label: "Turns, °", path: ["menu", "turns_deg"], isList: true, usual: "5 10 15 20 25 30" },
    { label: "Speeds, kt", path: ["menu", "speed_changes_kt"], isList: true, usual: "10 20 30" },
    { label: "Levels, ft", path: ["menu", "level_changes_ft"], isList: true, usual: "1000 2000" },
  ],
  "/v1/simulate": [ALLOW, OBJECTIVE, SOLVER],
  "/v1/verify": [],
  "/v1/detour": [
    {
      label: "Side",
      path: ["side"],
      choices: [
        ["best", "The shorter"],
        ["left", "Left"],
        ["right", "Right"],
        ["paper", "As in the paper"],
      ],
    },
    {
      label: "Search",
      path: ["search"],
      choices: [
        ["optimal", "Optimised"],
        ["step", "0.1 NM steps"],
      ],
    },
    MINIMUM,
  ],
  "/v1/crossing": [
    { label: "Spacing, NM", path: ["spacing_nm"] },
    { label: "Angle, degrees", path: ["angle_deg"], usual: "90" },
    { label: "Speed, kt", path: ["speed_kt"] },
  ],
};

let shown = [];

export function connectControls() {
  byId("controls").onsubmit = (event) => event.preventDefault();
  watch(["route"], build);
  watch(["request"], showValues);
  watch(["outcome"], showFaults);
  build();
  for (const mode of ["resolve", "advise"]) connectMode(mode);
}

/** A simulation has the choice as a field. A plan to verify gives up its scenario. */
function connectMode(mode) {
  const [button, route] = [byId(mode), `/v1/${mode}`];
  const isRun = () => state.route === "/v1/simulate";
  button.onclick = () => {
    if (isRun()) setValue(["mode"], mode);
    else if (state.route === "/v1/verify") setRequest(scenarioOf(state), route);
    else setRoute(route);
  };
  watch(["route", "request"], () => {
    button.disabled = !state.request || !(isRun() || ROUTES[state.route].isScenario);
    button.ariaPressed = String(
      isRun() ? (valueOf(["mode"]) ?? "resolve") === mode : state.route === route,
    );
  });
}

/** Takes the answer of /v1/solvers. */
export function offerSolvers(solvers) {
  const choice = ({ name, available, description, missing }) => [
    name,
    available ? name : `${name} (not installed)`,
    { disabled: !available, title: missing ?? description },
  ];
  SOLVER.choices = [SOLVER.choices[0], ...solvers.map(choice)];
  build();
}

function build() {
  shown = CONTROLS[state.route].map((control) => ({
    ...control,
    input: (control.choices ? menu : control.isSwitch ? tick : control.isList ? list : box)(
      control,
    ),
  }));
  fill(
    byId("controls"),
    shown.map(({ label, input, isSwitch }) =>
      isSwitch ? element("label.check", input, label) : field(label, input),
    ),
  );
  showValues();
}

// The order of a list, such as `allow`, means nothing.
const keyOf = (value) => [value].flat().toSorted().join(" ");

function menu({ path, choices }) {
  const onchange = ({ target }) => setValue(path, choices[target.selectedIndex][0]);
  return element(
    "select",
    { onchange },
    choices.map(([value, label, more]) => option(keyOf(value), label, more)),
  );
}

function tick({ path }) {
  const onchange = ({ target }) => setValue(path, target.checked || undefined);
  return element("input", { type: "checkbox", onchange });
}

/** What is not a figure is passed on as it was typed, for the service to refuse. */
function list({ path, usual }) {
  const onchange = ({ target }) => {
    const words = target.value.split(/[\s,]+/).filter(Boolean);
    const figures = words
      .filter((word) => word !== "none")
      .map((word) => (isFinite(word) ? Number(word) : word));
    setValue(path, words.length ? figures : undefined);
  };
  return element("input", { placeholder: usual, title: "The sizes on offer, or “none”", onchange });
}

function box({ path, usual = "" }) {
  const onchange = ({ target }) =>
    setValue(path, target.value === "" ? undefined : target.valueAsNumber);
  return element("input", { type: "number", step: "any", placeholder: usual, onchange });
}

function showValues() {
  for (const { path, choices, isSwitch, isList, input } of shown) {
    input.disabled = !state.request;
    if (!state.request) continue;
    if (isSwitch) input.checked = valueOf(path) === true;
    else if (isList)
      input.value = [valueOf(path) ?? ""].flat().join(" ") || (valueOf(path) ? "none" : "");
    else input.value = keyOf(valueOf(path) ?? choices?.[0][0] ?? "");
  }
}

function showFaults() {
  const faults = faultsOf(state.outcome);
  const blames =
    ({ path }) =>
    (fault) =>
      `${fault.pointer}/`.startsWith(`/${path.join("/")}/`);
  for (const control of shown) control.input.ariaInvalid = String(faults.some(blames(control)));
}
