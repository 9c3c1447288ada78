// Fields for figures. What is shown is rounded; the request keeps every digit until it is typed over.

import { element } from "../dom.js";

/** `set` gets the figure, or undefined once the field is emptied. */
export function numberInput(set, properties = {}) {
  const input = element("input", { type: "number", step: "any", ...properties });
  input.oninput = () => (input.isBeingTyped = true);
  input.onblur = () => (input.isBeingTyped = false);
  input.onchange = () => {
    input.isBeingTyped = false;
    set(input.value === "" ? undefined : input.valueAsNumber);
  };
  return input;
}

export function showNumber(input, value, decimals) {
  if (!input.isBeingTyped)
    input.value = Number.isFinite(value) ? Number(value.toFixed(decimals)) : "";
}
