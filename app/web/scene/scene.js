// Keep the scene in step with the outcome.

import { scenarioOf } from "../request/routes.js";
import { state, update, watch } from "../store.js";
import { detourScene } from "./detours.js";
import { resolvedScene, triedScene, unsolvedScene, verifiedScene } from "./plans.js";
import { busiestS, crossingScene, simulatedScene } from "./streams.js";

const BUILDERS = {
  "/v1/resolve": resolvedScene,
  "/v1/advise": resolvedScene,
  "/v1/verify": verifiedScene,
  "/v1/detour": detourScene,
  "/v1/crossing": crossingScene,
  "/v1/simulate": simulatedScene,
};

/** Which of each flight's paths is on show: "before" or "after". */
export const shownSide = () => (state.scene.hasPlan && state.showsPlan ? "after" : "before");

export function followOutcome() {
  let lastReadable = null;
  watch(["outcome", "method", "trial"], () => {
    const { outcome, trial, scene: previous } = state;
    // The scene stays while a trial is being judged.
    if (!outcome || (trial && !trial.answer && !trial.problem)) return;
    // While the JSON is half typed, its traffic stays in view, but without a plan.
    if (outcome.request || outcome.source !== lastReadable?.source) lastReadable = outcome;
    const solved = outcome.answer && outcome.request;
    const build = trial?.answer ? () => triedScene(trial) : BUILDERS[outcome.route];
    const scene = solved
      ? build(outcome, state.method)
      : unsolvedScene(scenarioOf(lastReadable), lastReadable.flown);
    const isSame = previous?.source === outcome.source && previous.frame === scene.frame;
    const answered = isSame ? previous.answered : null;
    Object.assign(scene, {
      source: outcome.source,
      answered: solved ? outcome.route : answered,
      isNew: !isSame,
      isFirstAnswer: Boolean(solved) && answered !== outcome.route,
    });
    update({ scene, timeS: Math.min(Math.max(timeFor(scene), scene.startS), scene.endS) });
  });
}

function timeFor(scene) {
  if (scene.isStream && scene.isFirstAnswer) return Math.round(busiestS(scene));
  return scene.isNew ? scene.startS : state.timeS;
}
