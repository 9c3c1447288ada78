// Try clearances of the user's own. The request stays as it is, and /v1/verify judges them.

import { judging, listOf, ROUTES, scenarioOf } from "../request/routes.js";
import { state, update, watch } from "../store.js";
import { latestOnly } from "./latest.js";

const ask = latestOnly("/v1/verify");

export function followTrial() {
  watch(["busy", "outcome"], endTrial);
}

/** Whether the answer on show is for one scenario, which has this aircraft. */
export function canTry(id) {
  const { outcome, busy } = state;
  if (busy || !outcome?.answer || !ROUTES[outcome.route].isScenario) return false;
  return listOf(scenarioOf(outcome).aircraft).some((plane) => String(plane.id) === id);
}

/** It replaces that aircraft's clearance. Others keep theirs, whether advised or tried. */
export function tryClearance(clearance) {
  if (!canTry(clearance.id)) return;
  const { outcome } = state;
  const advised = outcome.answer.clearances ?? outcome.request.clearances ?? [];
  // One that was refused must not spoil the next.
  const standing = state.trial?.problem ? state.trial.others : (state.trial?.clearances ?? advised);
  const others = standing.filter(({ id }) => String(id) !== clearance.id);
  const clearances = [...others, clearance];
  const request = judging(scenarioOf(outcome), clearances);
  const trial = { outcome, tried: clearance, others, clearances, request };
  update({ trial, showsPlan: true });
  ask({ ...request, with_paths: true }, (result) => {
    if (state.trial === trial) update({ trial: { ...trial, ...result } });
  });
}

export function endTrial() {
  ask(null);
  update({ trial: null });
}
