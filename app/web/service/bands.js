// Keep the selected aircraft's bands in step with the request.

import { bare, scenarioOf } from "../request/routes.js";
import { state, update, watch } from "../store.js";
import { latestOnly } from "./latest.js";
import { canTry } from "./trial.js";

export function followBands() {
  const ask = latestOnly("/v1/bands");
  watch(["selected", "outcome", "busy"], () => {
    const { selected: id, outcome } = state;
    const isWanted = canTry(id);
    if (isWanted && state.bands?.id === id && state.bands.outcome === outcome) return;
    const bands = isWanted ? { id, outcome } : null;
    update({ bands });
    ask(bands && { ...bare(scenarioOf(outcome)), id }, (result) => {
      if (state.bands === bands) update({ bands: { ...bands, ...result } });
    });
  });
}
