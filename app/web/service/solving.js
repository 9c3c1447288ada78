// Keep the outcome in step with the request, with one call under way at a time.

import { ROUTES, scenarioOf } from "../request/routes.js";
import { state, update } from "../store.js";
import { asProblem, post } from "./api.js";
import { latestOnly } from "./latest.js";
import { postWithPaths } from "./paths.js";

// A superseded call may finish within this time, so that a drag gets answers as it goes.
const GRACE_MS = 500;
// Nor is it aborted until the edits pause: each abort may cost the service a worker.
const REST_MS = 150;
// New traffic is shown unsolved if its answer takes longer than this.
const PREVIEW_MS = 200;

const askForPaths = latestOnly("/v1/detect");
let running = null;
let timer = null;

/** Solve the request as it stands after `delayMs`, in place of any earlier one. */
export function solve(delayMs = 0) {
  clearTimeout(timer);
  update({ busy: true });
  if (running && (delayMs || running.source !== state.source)) cancel();
  const graceLeftMs = running && running.startMs + GRACE_MS - performance.now();
  timer = setTimeout(start, running ? Math.max(graceLeftMs, REST_MS) : delayMs);
}

export function cancel() {
  clearTimeout(timer);
  running?.controller.abort();
  running = null;
}

async function start() {
  cancel();
  const { route, text, request, source } = state;
  const asked = { route, text, request, source };
  const call = { source, controller: new AbortController(), startMs: performance.now() };
  running = call;
  setTimeout(() => {
    if (running === call && state.outcome?.source !== source) preview(asked);
  }, PREVIEW_MS);
  const result = await answerTo(asked, call.controller.signal).catch((error) => ({
    problem: asProblem(error),
  }));
  if (running !== call) return;
  running = null;
  const superseded = state.text !== text || state.route !== route;
  clearTimeout(timer);
  update({ outcome: { ...asked, ...result }, busy: superseded });
  if (superseded) start();
}

/** Show traffic that is still being solved: at once as it is given, and then as it is flown. */
function preview(asked) {
  update({ outcome: asked });
  if (!asked.request || !ROUTES[asked.route].isScenario) return;
  askForPaths({ ...scenarioOf(asked), with_paths: true }, ({ answer }) => {
    // The hint says that nothing is flown, and the solve's own answer will name any fault.
    if (answer && state.outcome === asked) update({ outcome: { ...asked, flown: answer } });
  });
}

async function answerTo(asked, signal) {
  const { route, request } = asked;
  const found = await postWithPaths(asked, signal);
  const calls = (request && ROUTES[route].followUps?.(request, found.answer)) || {};
  try {
    for (const [name, [nextRoute, body]] of Object.entries(calls))
      found[name] = await post(nextRoute, JSON.stringify(body), signal);
  } catch (error) {
    found.note = `The radar does not show all of this answer: ${asProblem(error).detail}`;
  }
  return found;
}
