// Side calls, of which only the latest matters. None is aborted, which may cost the service a worker.

import { asProblem, post } from "./api.js";

/** A function that takes a body, or null for none, and what to do with `{answer}` or `{problem}`. */
export function latestOnly(route) {
  let [wanted, isRunning] = [null, false];
  return async (body, show) => {
    wanted = body && { body, show };
    if (isRunning) return;
    isRunning = true;
    while (wanted) {
      const call = wanted;
      const result = await post(route, JSON.stringify(call.body)).then(
        (answer) => ({ answer }),
        (error) => ({ problem: asProblem(error) }),
      );
      if (wanted !== call) continue;
      wanted = null;
      queueMicrotask(() => call.show(result));
    }
    isRunning = false;
  };
}
