// Open an example or a file. Of two that overlap, the later one wins.

import { asProblem } from "../service/api.js";
import { cancel } from "../service/solving.js";
import { update } from "../store.js";

let latest = null;

export const abandonOpening = () => latest?.abort();

/** `fetchIt` takes an abort signal. Gives `{value}`, `{problem}`, or null once superseded. */
export async function opening(fetchIt) {
  abandonOpening();
  const { signal } = (latest = new AbortController());
  cancel();
  update({ busy: true, playing: false });
  const result = await fetchIt(signal).then(
    (value) => ({ value }),
    (error) => ({ problem: asProblem(error) }),
  );
  return signal.aborted ? null : result;
}

/** Nothing was opened, so nothing of the earlier request stays to be mistaken for it. */
export function showFailure(source, problem, retry, headline) {
  cancel();
  const outcome = { source, route: "/v1/resolve", request: null, problem, retry, headline };
  update({
    source,
    route: outcome.route,
    request: null,
    text: "",
    past: [],
    future: [],
    selected: null,
    outcome,
    busy: false,
    tab: "plan",
  });
}
