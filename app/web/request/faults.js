// A refusal's faults, each with the place in the request's text that caused it.

import { lineAt, spanOfPlace, spanOfPointer } from "./json.js";

const known = new WeakMap();

/** Each has `detail`, and where known `pointer`, `aircraft`, `field`, `span` and `line`. */
export function faultsOf(outcome) {
  if (!outcome?.problem) return [];
  if (!known.has(outcome)) known.set(outcome, placed(outcome));
  return known.get(outcome);
}

function placed({ problem, text, request }) {
  const faults = problem.errors.length ? problem.errors : [{ detail: problem.detail }];
  return faults.map((fault) => {
    const span = text === undefined ? null : spanOf(fault, text, request);
    return { ...fault, span, line: span && lineAt(text, span.start) };
  });
}

function spanOf({ detail, pointer }, text, request) {
  if (pointer && request) return spanOfPointer(text, pointer);
  const broken = /^broken JSON at line (\d+), column (\d+)/.exec(detail);
  return broken && spanOfPlace(text, Number(broken[1]), Number(broken[2]));
}
