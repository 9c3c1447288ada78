// Whether a clearance that the user tries holds.

import { element } from "../dom.js";
import { setRequest } from "../request/edits.js";
import { endTrial } from "../service/trial.js";
import { counted, inBrief, sentence } from "../words.js";
import { conflictSection, instruction, leastSeparation, section } from "./parts.js";
import { troubles } from "./resolution.js";

const button = (label, onclick, title = "") =>
  element("button", { type: "button", onclick, title }, label);

export function trialReport({ tried, others, clearances, request, answer, problem }) {
  const name = `${tried.id} ${inBrief(tried) || "unchanged"}`;
  const back = button("Back to the plan", endTrial);
  if (!answer)
    return {
      tone: problem ? "error" : "waiting",
      headline: problem ? `${name} was not judged` : `Trying ${name}…`,
      detail: problem ? sentence(problem.detail) : "",
      action: back,
      sections: [],
    };
  const { separated, within_limits, conflicts, zone_entries, violations } = answer;
  const isIts = ({ aircraft }) => [aircraft].flat().includes(tried.id);
  const holds = ![...conflicts, ...zone_entries].some(isIts);
  const rest = others.length
    ? `With ${counted(others.length, "other clearance")}`
    : "With everyone else left alone";
  const but = separated
    ? within_limits
      ? ""
      : ", but a limit is broken"
    : ", but others conflict";
  const keep = () => setRequest(request, "/v1/verify");
  const row = (one) => instruction(String(one.id), one.instruction || inBrief(one));
  return {
    tone: separated && within_limits ? "safe" : "unsafe",
    headline: holds ? `${name} holds${but}` : `${name} does not hold`,
    detail: `${rest}, it leaves ${separated ? "no conflict" : troubles(answer)}.${leastSeparation(answer)}`,
    action: element("div.buttons", back, button("Keep", keep, "Make this the request, to verify")),
    sections: [
      conflictSection("Conflicts in the trial", conflicts, zone_entries, { isTrouble: true }),
      section("Limits broken", violations, (words) => element("p", words), { isTrouble: true }),
      section("Clearances in the trial", clearances, row),
    ],
  };
}
