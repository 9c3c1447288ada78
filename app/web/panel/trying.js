// The selected aircraft's bands as tapes, and a form to try a clearance.

import { byId, element, field, fill, option } from "../dom.js";
import { aircraftNamed } from "../request/edits.js";
import { airspeed, windAlong } from "../scene/conditions.js";
import { routeOf, trackOf } from "../scene/given.js";
import { tryClearance } from "../service/trial.js";
import { state, watch } from "../store.js";
import { clock, figure, flightLevel, sentence } from "../words.js";

const KINDS = {
  turn_deg: ["Turn", "Degrees, right +"],
  speed_change_kt: ["Speed", "Change, kt"],
  cleared_altitude_ft: ["Level", "Altitude, ft"],
  direct_to: ["Direct", "Waypoint"],
};

export function connectTrying() {
  let builtFor = null;
  let shownFor = null;
  watch(["bands", "busy", "selected"], () => {
    const { bands, busy, selected } = state;
    // While an edit is being solved the old ones fade, so that the fields below keep their place.
    const isStale = !bands && busy && selected === shownFor;
    Object.assign(byId("trying"), { hidden: !bands && !isStale, inert: !bands });
    byId("bands").ariaBusy = String(!bands?.answer && !bands?.problem);
    if (!bands || (bands.id === shownFor && !bands.answer && !bands.problem)) return;
    shownFor = bands.id;
    const flight = state.scene.flights.find(({ id }) => id === bands.id);
    showBands(bands, flight);
    const shape = JSON.stringify([
      flight.id,
      flight.hasLevel,
      flight.route,
      flight.plane.destination,
    ]);
    if (shape !== builtFor) buildForm(flight);
    builtFor = shape;
  });
}

function showBands({ id, answer, problem }, { plane, wind }) {
  const holder = byId("bands");
  if (problem) return fill(holder, element("p.fault", sentence(problem.detail)));
  if (!answer) return fill(holder, element("p.muted", "Working out its bands…"));
  const nowKt = 3600 * airspeed(plane.speed_kt / 3600, windAlong(wind, trackOf(plane)));
  const side = (deg) =>
    Math.round(deg) ? `${deg < 0 ? "L" : "R"}${figure(Math.abs(deg))}°` : "0°";
  const tryFigure = (name) => (value) => tryClearance({ id, [name]: value });
  fill(
    holder,
    tape("Turn", answer.turn_deg, 0, side, 1, tryFigure("turn_deg")),
    tape(
      wind ? "Airspeed" : "Speed",
      answer.speed_kt,
      nowKt,
      (kt) => `${figure(kt)} kt`,
      1,
      (kt) => tryFigure("speed_change_kt")(Math.round(kt - nowKt)),
    ),
    tape(
      "Level",
      answer.altitude_ft,
      plane.altitude_ft,
      flightLevel,
      1000,
      tryFigure("cleared_altitude_ft"),
    ),
  );
}

/** A click on it tries the nearest multiple of `step`. */
function tape(name, bands, now, words, step, choose) {
  if (!bands.length) return null;
  const [low, high] = [bands[0].from, bands.at(-1).to];
  const percent = (value) => `${(100 * (value - low)) / (high - low || 1)}%`;
  const piece = ({ from, to, blocked_by, first_loss_s }) => {
    const verdict = blocked_by.length
      ? `${blocked_by.join(", ")} at ${clock(first_loss_s)}`
      : "clear";
    const title = `${words(from)} to ${words(to)}: ${verdict}`;
    const node = element(blocked_by.length ? "li.blocked" : "li.clear", {
      title,
      ariaLabel: title,
    });
    Object.assign(node.style, {
      left: percent(from),
      width: high > low ? percent(low + to - from) : "100%",
    });
    return node;
  };
  const onclick = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    choose(step * Math.round((low + ((high - low) * (clientX - left)) / width) / step));
  };
  const needle = element("i");
  needle.style.left = percent(now);
  return element(
    "div.tape",
    element("span", name),
    element("span.muted", words(low)),
    element(
      "div",
      { onclick },
      element("ul", { ariaLabel: `${name} bands` }, bands.map(piece)),
      needle,
    ),
    element("span.muted", words(high)),
  );
}

function buildForm({ id, hasLevel, route }) {
  const hasGoal = route.length > 0 || Boolean(aircraftNamed(id).destination);
  const offered = Object.keys(KINDS).filter(
    (name) => ({ cleared_altitude_ft: hasLevel, direct_to: route.length > 0 })[name] ?? true,
  );
  const kind = element(
    "select",
    offered.map((name) => option(name, KINDS[name][0])),
  );
  const number = (more) => element("input", { type: "number", step: "any", ...more });
  const size = number({ required: true });
  const waypoint = element(
    "select",
    routeOf(aircraftNamed(id)).map(({ name }, at) => option(name ?? `waypoint ${at + 1}`)),
  );
  const [start, resume] = [number({ placeholder: "now" }), number({ placeholder: "never" })];
  const figureField = element("div");
  const isDirect = () => kind.value === "direct_to";
  kind.onchange = () => {
    fill(figureField, field(KINDS[kind.value][1], isDirect() ? waypoint : size));
    size.value = "";
    resume.disabled = isDirect() || !hasGoal;
  };
  kind.onchange();
  const form = byId("clearance");
  fill(
    form,
    field("Clearance", kind),
    figureField,
    field("Start, s", start),
    field("Resume, s", resume),
    element("button.primary", "Try"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    tryClearance({
      id,
      [kind.value]: isDirect() ? waypoint.value : size.valueAsNumber,
      ...(start.value && { start_s: start.valueAsNumber }),
      ...(resume.value && !resume.disabled && { resume_s: resume.valueAsNumber }),
    });
  };
}
