// The menu of examples. The address names the one on show, so that it can be shared.

import { byId, element, fill, option } from "../dom.js";
import { load } from "../request/edits.js";
import { ROUTES } from "../request/routes.js";
import { asProblem, get, Problem } from "../service/api.js";
import { state, watch } from "../store.js";
import { offerSolvers } from "./controls.js";
import { opening, showFailure } from "./opening.js";

let examples = [];

export async function connectExamples() {
  const menu = byId("examples");
  menu.onchange = () => openExample(menu.value);
  window.onhashchange = () => openExample(location.hash.slice(1));
  watch(["source"], () => {
    const { example = "", summary } = state.source;
    menu.value = example;
    byId("summary").textContent = summary ?? "";
    history.replaceState(null, "", example ? `#${example}` : location.pathname + location.search);
  });
  await listExamples(location.hash.slice(1));
}

async function listExamples(wanted) {
  const { source } = state;
  const lists = await Promise.all([get("/v1/examples"), get("/v1/solvers")]).catch(asProblem);
  if (lists instanceof Problem) return showFailure({}, lists, () => listExamples(wanted));
  examples = lists[0].filter((example) => example.route in ROUTES);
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
    Object.entries(ROUTES).map(group),
  );
  byId("examples").value = "";
  // A file may have been dropped meanwhile.
  if (state.source === source) await openExample(wanted || examples[0].name);
}

async function openExample(name) {
  const { route = "/v1/resolve", summary } =
    examples.find((example) => example.name === name) ?? {};
  const result = name && (await opening(() => get(`/v1/examples/${encodeURIComponent(name)}`)));
  if (!result) return;
  if (result.problem) showFailure({}, result.problem, () => openExample(name));
  else load({ name, summary, example: name }, route, result.value);
}
