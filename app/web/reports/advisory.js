// What /v1/advise said.

import { element } from "../dom.js";
import { tryClearance } from "../service/trial.js";
import { brief, counted, duration, figure, inBrief, signed } from "../words.js";
import { aside, conflictSection, instruction, leastSeparation, section } from "./parts.js";
import { STATUSES, troubles, unresolvedRow } from "./resolution.js";

const HEADLINES = {
  optimal: "All separated, proven best for this menu",
  infeasible: "No clearances from this menu separate everyone",
};

export function advisoryReport({ answer }) {
  const { status, clearances, unresolved, conflicts, zone_entries } = answer;
  const [tone, headline] = STATUSES[status];
  const isQuiet = tone === "safe" && !clearances.length;
  const outcome = unresolved.length
    ? `${troubles(answer)}; the partial plan leaves ${figure(unresolved.length)}.`
    : `${troubles(answer)} resolved by ${counted(clearances.length, "clearance")}.`;
  return {
    tone,
    headline: isQuiet ? "No conflicts" : (HEADLINES[status] ?? headline),
    detail: (isQuiet ? "Everyone can hold course." : outcome) + leastSeparation(answer),
    footnote: `${status} · cost ${brief(answer.cost)} · ${answer.solver}, ${duration(answer.solve_time_s)}`,
    sections: [
      section("Unresolved", unresolved, unresolvedRow, { isTrouble: true }),
      section("Clearances", clearances, clearanceRow),
      conflictSection("Conflicts before the plan", conflicts, zone_entries),
    ],
  };
}

function clearanceRow({ id, instruction: words, avoids, delay_s, cost, alternatives }) {
  const parts = [
    avoids.length && `Avoids ${avoids.join(", ")}`,
    `cost ${brief(cost)}`,
    delay_s !== undefined && `delay ${signed(delay_s, 1)}\u00a0s`,
  ];
  const choice = (other) =>
    element(
      "button",
      { type: "button", title: other.instruction, onclick: () => tryClearance(other) },
      inBrief(other),
    );
  return [
    element("p", instruction(id, words)),
    aside(parts.filter(Boolean).join(" · ")),
    alternatives.length > 0 &&
      element("p.choices", element("span.muted", "Or try"), alternatives.map(choice)),
  ];
}
