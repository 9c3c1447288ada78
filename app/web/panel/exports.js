// Download the plan, or copy the request as curl.

import { byId, element, fill, option } from "../dom.js";
import { isEdited } from "../request/edits.js";
import { bare } from "../request/routes.js";
import { asProblem, postForFile } from "../service/api.js";
import { curlCommand } from "../service/curl.js";
import { state, watch } from "../store.js";

// What /v1/write calls each route's answer.
const ANSWERS = { "/v1/resolve": "resolution", "/v1/advise": "advisory" };
const FORMATS = {
  json: { label: "JSON", suffix: "json", fits: () => true },
  csv: { label: "CSV", suffix: "csv", fits: isResolution },
  geojson: {
    label: "GeoJSON",
    suffix: "geojson",
    fits: () => isResolution() && state.scene?.frame.geographic,
  },
  bluesky: { label: "BlueSky", suffix: "scn", fits: isResolution },
};

function isResolution() {
  return state.outcome.route in ANSWERS;
}

export function connectExports() {
  const menu = byId("format");
  fill(
    menu,
    Object.entries(FORMATS).map(([name, { label }]) => option(name, label)),
  );
  byId("download").onclick = () =>
    download(menu.value).catch((error) => tell(asProblem(error).detail, "fault"));
  byId("curl").onclick = copyCurl;
  watch(["scene", "busy", "trial"], () => {
    byId("download").disabled = state.busy || !state.outcome?.answer || Boolean(state.trial);
    byId("curl").disabled = !state.text;
    tell("");
    if (!state.outcome?.answer) return;
    for (const choice of menu.options) choice.disabled = !FORMATS[choice.value].fits();
    if (menu.selectedOptions[0].disabled) menu.value = "json";
  });
}

function tell(words, className = "") {
  Object.assign(byId("notice"), { textContent: words, className });
}

async function download(format) {
  const { route, request, answer, source } = state.outcome;
  const file =
    format === "json"
      ? new Blob([JSON.stringify(answer, null, 2), "\n"], { type: "application/json" })
      : await postForFile(
          `/v1/write?format=${format}`,
          JSON.stringify({ scenario: bare(request), [ANSWERS[route]]: answer }),
        );
  const href = URL.createObjectURL(file);
  element("a", {
    href,
    download: `${source.name ?? "deconflict"}${isEdited() ? "-edited" : ""}-plan.${FORMATS[format].suffix}`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copyCurl() {
  const command = curlCommand(state.route, state.text);
  try {
    await navigator.clipboard.writeText(command);
    tell("Copied");
  } catch {
    // There is no clipboard over plain HTTP, except on localhost.
    byId("curl-text").value = command;
    byId("curl-dialog").showModal();
    byId("curl-text").select();
  }
}
