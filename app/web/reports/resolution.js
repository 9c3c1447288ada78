// What /v1/resolve and /v1/verify said, in plain words.

import { element } from "../dom.js";
import { setValue } from "../request/edits.js";
import { planOf } from "../request/routes.js";
import { byKind } from "../scene/troubles.js";
import { state } from "../store.js";
import { brief, clock, counted, duration, figure, sentence, signed } from "../words.js";
import {
  aside,
  callsign,
  conflictSection,
  instruction,
  leastSeparation,
  pair,
  section,
} from "./parts.js";

export const STATUSES = {
  optimal: ["safe", "All separated, proven best"],
  feasible: ["safe", "All separated, not proven best"],
  infeasible: ["unsafe", "No plan within the limits separates everyone"],
  unknown: ["unsafe", "No full plan found, and none ruled out"],
};
const REASONS = {
  already_lost: "Too close already",
  both_fixed: "May not manoeuvre",
  limits: "Beyond the limits",
  time_limit: "Out of time",
};
const UNITS = {
  delay: " s",
  total_turn: "°",
  max_turn: "°",
  total_speed_change: " kt",
  fastest: " kt",
};

export function troubles({ conflicts, zone_entries }) {
  const entries = zone_entries.length && counted(zone_entries.length, "zone entry", "zone entries");
  return [(conflicts.length || !entries) && counted(conflicts.length, "conflict"), entries]
    .filter(Boolean)
    .join(" and ");
}

export function resolutionReport({ answer }) {
  const { status, maneuvers, unresolved, postponed, conflicts, zone_entries, settings } = answer;
  const [tone, headline] = STATUSES[status];
  const isSafe = tone === "safe" && !postponed.length;
  const isQuiet = isSafe && !maneuvers.length;
  const isPutOff = tone === "safe" && !isSafe;
  const lookahead = settings.lookahead_s ? ` Checked up to ${clock(settings.lookahead_s)}.` : "";
  return {
    tone: isPutOff ? "postponed" : tone,
    headline: isPutOff ? putOffHeadline(answer) : isQuiet ? "No conflicts" : headline,
    detail:
      (isQuiet ? "Everyone can hold course." : outcomeOf(answer)) +
      leastSeparation(answer) +
      lookahead,
    action:
      postponed.length > 0 &&
      !settings.in_full &&
      element("button", { type: "button", onclick: resolveInFull }, "Resolve for good"),
    footnote: footnote(answer),
    sections: [
      section("Unresolved", unresolved, unresolvedRow, { isTrouble: true }),
      conflictSection("Postponed past the look-ahead", ...byKind(postponed), { isTrouble: true }),
      section("Instructions", maneuvers, maneuverRow),
      conflictSection("Conflicts before the plan", conflicts, zone_entries),
    ],
  };
}

// The answer stays on show while its JSON is being typed over, and may then be no request.
const resolveInFull = () => state.request && setValue(["in_full"], true);

function putOffHeadline({ postponed, settings }) {
  const [conflicts, zone_entries] = byKind(postponed);
  const what = troubles({ conflicts, zone_entries });
  return `Clear only until ${clock(settings.lookahead_s)}: ${what} postponed`;
}

function outcomeOf(answer) {
  const { maneuvers, unresolved, postponed } = answer;
  const done = counted(maneuvers.length, "manoeuvre");
  const firstS = postponed.reduce((least, { start_s }) => Math.min(least, start_s), Infinity);
  const until = `${postponed.length > 1 ? "the first " : ""}until ${clock(firstS)}`;
  const putOff = postponed.length
    ? `, with ${figure(postponed.length)} only put off, ${until}`
    : "";
  if (unresolved.length)
    return `${troubles(answer)}; the partial plan leaves ${figure(unresolved.length)}${putOff}.`;
  return `${troubles(answer)} ${putOff ? "and" : "cleared by"} ${done}${putOff}.`;
}

function footnote({ status, objective, solver, solve_time_s }) {
  const unit = UNITS[objective.name] ?? "";
  const cost = (value) => (unit ? figure(value, 2) + unit : brief(value));
  const bound =
    status === "feasible" && objective.bound !== null ? ` (bound ${cost(objective.bound)})` : "";
  return `${status} · ${objective.name.replaceAll("_", " ")} ${cost(objective.value)}${bound} · ${solver}, ${duration(solve_time_s)}`;
}

export function unresolvedRow({ aircraft, zone, reason, detail, only_margin }) {
  return [
    element(
      "p",
      pair(aircraft),
      zone && ` in ${zone}`,
      `: ${(REASONS[reason] ?? reason).toLowerCase()}`,
      only_margin && ", but clear if nobody errs",
    ),
    aside(sentence(detail)),
  ];
}

function maneuverRow({ id, instruction: words, avoids, turn_deg, speed_change_kt, delay_s }) {
  const turn =
    Math.abs(turn_deg) >= 0.005 &&
    `${figure(Math.abs(turn_deg), 2)}° ${turn_deg > 0 ? "right" : "left"}`;
  const parts = [
    avoids.length && `Avoids ${avoids.join(", ")}`,
    turn,
    speed_change_kt && `${signed(speed_change_kt, 1)}\u00a0kt`,
    delay_s !== undefined && `delay ${signed(delay_s, 1)}\u00a0s`,
  ];
  return [element("p", instruction(id, words)), aside(parts.filter(Boolean).join(" · "))];
}

export function verificationReport({ request, answer, located }) {
  const { separated, within_limits, violations } = answer;
  const plan = planOf(request);
  const isCleared = request.clearances?.length > 0;
  const limits = within_limits ? "" : ", but breaks a limit";
  return {
    tone: separated && within_limits ? "safe" : "unsafe",
    headline: separated ? `This plan separates everyone${limits}` : "This plan is not safe",
    detail: `${counted(plan.length, isCleared ? "clearance" : "manoeuvre")}, leaving ${separated ? "no conflict" : troubles(answer)}.${leastSeparation(answer)}`,
    sections: [
      conflictSection("Conflicts under the plan", answer.conflicts, answer.zone_entries, {
        isTrouble: true,
      }),
      section("Limits broken", violations, (words) => element("p", words), { isTrouble: true }),
      section(isCleared ? "Clearances judged" : "Manoeuvres judged", plan, judgedRow),
      located &&
        conflictSection("Conflicts before the plan", located.conflicts, located.zone_entries),
    ],
  };
}

function judgedRow({ id, ...given }) {
  const figures = Object.entries(given).filter(([, value]) => typeof value === "number");
  return [
    callsign(String(id)),
    " ",
    figures.map(([name, value]) => `${name} ${brief(value, 6)}`).join(", ") ||
      (given.direct_to ? `direct ${given.direct_to}` : "follows a path"),
  ];
}
