// The menu of examples. The address names the one on show, so that it can be shared.

import { byId, element, fill, option } from "../dom.js";
import { isEdited, load } from "../request/edits.js";
import { exampleInAddress, keepHistory } from "../request/history.js";
import { parseObject } from "../request/json.js";
import { ROUTES } from "../request/routes.js";
import { asProblem, get, Problem } from "../service/api.js";
import { state, update, watch } from "../store.js";
import { offerSolvers } from "./controls.js";
import { abandonOpening, opening, showFailure } from "./opening.js";

// It asks about one aircraft of a scenario, which the page shows by selecting it.
const BANDS = "/v1/bands";

let examples = [];

export async function connectExamples() {
  const menu = byId("examples");
  menu.onchange = () => openExample(menu.value);
  keepHistory(reopen);
  watch(["source", "text"], showSource);
  await listExamples();
}

/** What the history's entry holds, or else the example that the address names. */
function reopen() {
  if (!history.state) return openExample(exampleInAddress() || examples[0]?.name);
  const { source, route, text } = history.state;
  abandonOpening();
  return load({ ...source }, route, parseObject(text), text);
}

/** An edited example has an entry of its own, so that the original can be picked again. */
function showSource() {
  const [menu, { example = "", summary = "" }] = [byId("examples"), state.source ?? {}];
  const edited = isEdited();
  if (menu.options.length)
    menu.options[0].textContent = edited && example ? `${example} (edited)` : "Examples…";
  menu.value = edited ? "" : example;
  byId("summary").textContent = edited ? `Edited from: ${summary}` : summary;
}

async function listExamples() {
  const { source } = state;
  const lists = await Promise.all([get("/v1/examples"), get("/v1/solvers")]).catch(asProblem);
  if (lists instanceof Problem) return showFailure({}, lists, listExamples);
  examples = lists[0].filter((example) => example.route in ROUTES || example.route === BANDS);
  offerSolvers(lists[1]);
  const group = ([path, { title }]) =>
    element(
      "optgroup",
      { label: title },
      examples
        .filter(({ route }) => route === path)
        .map(({ name, summary }) => option(name, name, { title: summary })),
    );
  fill(
    byId("examples"),
    option("", "Examples…", { disabled: true }),
    Object.entries({ ...ROUTES, [BANDS]: { title: "Bands" } }).map(group),
  );
  showSource();
  // A file may have been dropped meanwhile.
  if (state.source === source) await reopen();
}

async function openExample(name) {
  const { route = "/v1/resolve", summary } =
    examples.find((example) => example.name === name) ?? {};
  const result = name && (await opening(() => get(`/v1/examples/${encodeURIComponent(name)}`)));
  if (!result) return;
  if (result.problem) showFailure({}, result.problem, () => openExample(name));
  else if (route === BANDS) {
    const { id, ...scenario } = result.value;
    load({ name, summary, example: name, route: "/v1/advise" }, "/v1/advise", scenario);
    update({ selected: id });
  } else load({ name, summary, example: name, route }, route, result.value);
}
