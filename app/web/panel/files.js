// Files, chosen or dropped. The service reads them.

import { byId } from "../dom.js";
import { load } from "../request/edits.js";
import { parseObject } from "../request/json.js";
import { routeFor } from "../request/routes.js";
import { post } from "../service/api.js";
import { state, update, watch } from "../store.js";
import { counted } from "../words.js";
import { opening, showFailure } from "./opening.js";
import { showReader } from "./reader.js";

export function connectFiles() {
  const [input, overlay] = [byId("file"), byId("drop")];
  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
  byId("open").onclick = () => input.click();
  input.onchange = () => {
    openFiles([...input.files]);
    input.value = "";
  };
  window.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    overlay.hidden = false;
  });
  window.addEventListener("dragleave", (event) => (overlay.hidden ||= !event.relatedTarget));
  window.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    overlay.hidden = true;
    openFiles([...event.dataTransfer.files]);
  });
  watch(["source"], () =>
    showReader(state.source, (options) => openFile(state.source.file, options)),
  );
}

function openFiles([file, ...others]) {
  const skipped = others.length
    ? ` (${counted(others.length, "other file")} not opened: one at a time)`
    : "";
  if (file) openFile(file, {}, file.name + skipped);
}

async function openFile(file, options, summary = file.name) {
  const result = await opening((signal) =>
    post(`/v1/convert?${new URLSearchParams(options)}`, file, signal),
  );
  if (!result) return;
  const source = { name: file.name.replace(/(.)\..*$/, "$1"), summary, file, options };
  const { value: scenario, problem } = result;
  if (scenario) {
    update({ tab: "plan" });
    load(
      {
        ...source,
        format: scenario.source?.format,
        notes: scenario.source?.notes,
        count: scenario.aircraft.length,
      },
      "/v1/resolve",
      scenario,
    );
    return;
  }
  // JSON that is no valid scenario goes to the editor: it is another route's, or has a slip to mend.
  const mayBeRequest = problem.status === 422 && (await file.slice(0, 999).text()).includes("{");
  const text = mayBeRequest ? (await file.text()).replaceAll(/\r\n?/g, "\n") : "";
  const request = parseObject(text);
  const route = request ? routeFor(request) : "/v1/resolve";
  const isFaulty =
    problem.errors.some(({ pointer }) => pointer) || problem.detail.startsWith("broken JSON");
  if (
    (isFaulty || route !== "/v1/resolve") &&
    text.trimStart().startsWith("{") &&
    /"(aircraft|arrivals|spacing_nm|random_entries)"/.test(text) &&
    !/"hex"/.test(text)
  ) {
    load({ name: source.name, summary }, route, request, text);
  } else {
    showFailure(
      { ...source, problem },
      problem,
      () => openFile(file, options, summary),
      "The file was not read",
    );
  }
}
