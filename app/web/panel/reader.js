// What the file reader did, and its options, which are taken from the API's own description.

import { byId, element, field, fill, option } from "../dom.js";
import { asProblem, get } from "../service/api.js";
import { state } from "../store.js";
import { figure, withOptionNames } from "../words.js";

let parameters = null;

export async function showReader(source, readAgain) {
  const form = byId("reader");
  form.hidden = true;
  if (!source.file) return;
  let failure = null;
  try {
    parameters ??= (await get("/openapi.json")).paths["/v1/convert"].post.parameters;
  } catch (error) {
    failure = element(
      "p.fault",
      `The reader's options are not available: ${asProblem(error).detail}`,
    );
  }
  if (state.source !== source) return;
  const all = parameters ?? [];
  const asked = all.filter((parameter) => isBlamed(parameter, source.problem));
  const input = (parameter) =>
    field(parameter.name, inputFor(parameter, source.options[parameter.name] ?? ""));
  const again = () => element("button.primary", "Read again");
  const others = element(
    "div.options",
    all.filter((parameter) => !asked.includes(parameter)).map(input),
  );
  fill(
    form,
    element(
      "h3",
      source.problem
        ? "File"
        : `File · ${figure(source.count)} aircraft${source.format ? ` · ${source.format}` : ""}`,
    ),
    source.notes?.length > 0 &&
      element(
        "ul.muted",
        source.notes.map((note) => element("li", withOptionNames(note))),
      ),
    asked.map((parameter) =>
      element("div.asked", input(parameter), element("p.muted", described(parameter))),
    ),
    asked.length > 0 && again(),
    failure ??
      element(
        "details",
        element("summary", asked.length ? "Other options" : "Reading options"),
        others,
        !asked.length && again(),
      ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    readAgain(Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== "")));
  };
  form.hidden = false;
  form.querySelector(".asked [name]")?.focus();
}

const described = ({ description = "" }) => description.replaceAll("`", "");

/** The service's messages name an option as "(query at)". */
function isBlamed({ name }, problem) {
  return Boolean(
    problem?.detail.includes(`(query ${name})`) ||
    problem?.errors.some((fault) => fault.field === name),
  );
}

function inputFor(parameter, value) {
  const { name, schema } = parameter;
  const kind = schema.anyOf?.[0] ?? schema;
  const common = { name, title: described(parameter) };
  if (!kind.enum)
    return element("input", {
      ...common,
      value,
      type: kind.type === "number" ? "number" : "text",
      step: "any",
    });
  return element(
    "select",
    common,
    ["", ...kind.enum].map((choice) => option(choice, choice, { selected: choice === value })),
  );
}
