// A refusal, with a way to each of its causes.

import { element, link } from "../dom.js";
import { faultsOf } from "../request/faults.js";
import { solve } from "../service/solving.js";
import { update } from "../store.js";
import { sentence, withOptionNames } from "../words.js";
import { aside } from "./parts.js";

const HEADLINES = {
  0: "The service cannot be reached",
  401: "An API key is needed",
  404: "Not found",
  413: "Too large for this service",
  422: "The request needs a correction",
  503: "The service is busy",
  504: "The service ran out of time",
};
const SAME_AGAIN = [404, 413, 422];

export function problemReport(outcome) {
  const { problem, headline, retry = () => solve() } = outcome;
  const fault = ({ detail, span, line }) =>
    element(
      "p",
      span && [link(`Line ${line}`, () => update({ tab: "request", caret: { ...span } })), ": "],
      span ? detail : sentence(withOptionNames(detail)),
    );
  return {
    tone: "error",
    headline:
      (problem.status === 422 && headline) || HEADLINES[problem.status] || "The service failed",
    body: [
      faultsOf(outcome).map(fault),
      problem.retryAfterS && aside(`It asks for a wait of ${problem.retryAfterS} s.`),
      !SAME_AGAIN.includes(problem.status) &&
        element("button", { type: "button", onclick: retry }, "Try again"),
    ],
    sections: [],
  };
}
