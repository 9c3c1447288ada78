// Keep the request in the browser's history, so that edits survive a reload and the Back button.

import { state, watch } from "../store.js";
import { isEdited } from "./edits.js";

// Browsers refuse a page that writes its history many times a second, as a drag would.
const PAUSE_MS = 400;
const EDITED = "+edited";

let timer = null;
let unsaved = null;
// The browser has made an entry already for what is opened next.
let hasEntry = true;

/** The example that the address names. Edits are not in the address. */
export const exampleInAddress = () => location.hash.slice(1).replace(EDITED, "");

/** `reopen` is called when Back, Forward or a new address has changed the entry. */
export function keepHistory(reopen) {
  let source = null;
  watch(["source", "text", "route"], () => {
    if (state.source !== source) {
      source = state.source;
      save();
      if (!hasEntry) history.pushState(null, "");
      hasEntry = false;
      rest();
    }
    unsaved = entry();
    if (timer === null) saveAndPause();
  });
  window.addEventListener("popstate", () => {
    [unsaved, hasEntry] = [null, true];
    reopen();
  });
  window.addEventListener("beforeunload", save);
  document.addEventListener("visibilitychange", save);
}

function entry() {
  const { route, text, source } = state;
  const { name, summary, example, original } = source;
  const address = example
    ? `#${example}${isEdited() ? EDITED : ""}`
    : location.pathname + location.search;
  // An example as it stands is fetched again, and what failed to open has no text.
  const isKept = original !== undefined && (!example || isEdited() || route !== source.route);
  const kept = { source: { name, summary, example, original }, route, text };
  return [isKept ? kept : null, "", address];
}

function save() {
  if (unsaved) history.replaceState(...unsaved);
  unsaved = null;
}

function rest() {
  clearTimeout(timer);
  timer = null;
}

function saveAndPause() {
  save();
  timer = setTimeout(() => (unsaved ? saveAndPause() : rest()), PAUSE_MS);
}
