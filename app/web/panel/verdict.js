// Show the outcome: the verdict, and the plan beneath it.

import { byId, element, fill } from "../dom.js";
import { advisoryReport } from "../reports/advisory.js";
import { detourReport } from "../reports/detours.js";
import { aside, notes } from "../reports/parts.js";
import { problemReport } from "../reports/problem.js";
import { resolutionReport, verificationReport } from "../reports/resolution.js";
import { crossingReport, simulationReport } from "../reports/streams.js";
import { trialReport } from "../reports/trial.js";
import { state, watch } from "../store.js";

const REPORTS = {
  "/v1/resolve": resolutionReport,
  "/v1/advise": advisoryReport,
  "/v1/verify": verificationReport,
  "/v1/detour": detourReport,
  "/v1/crossing": crossingReport,
  "/v1/simulate": simulationReport,
};
const WAITING = {
  tone: "waiting",
  headline: "Solving…",
  detail: "The radar shows the traffic as it stands.",
  sections: [],
};

function reportOn(outcome) {
  if (outcome.problem) return problemReport(outcome);
  return outcome.answer ? REPORTS[outcome.route](outcome) : WAITING;
}

export function connectVerdict() {
  const [verdict, plan] = [byId("verdict"), byId("report")];
  watch(["outcome", "trial"], () => {
    const { outcome, trial } = state;
    const report = trial ? trialReport(trial) : reportOn(outcome);
    verdict.dataset.tone = report.tone;
    fill(
      verdict,
      element("h2", report.headline),
      report.body ?? element("p", report.detail),
      report.action,
      report.footnote && aside(report.footnote),
    );
    // A file's own notes stand with its options.
    const told = new Set(outcome.source?.notes);
    const warnings = ((trial ?? outcome).answer?.warnings ?? []).filter((line) => !told.has(line));
    const remarks = notes([...warnings, ...(report.notes ?? []), outcome.note].filter(Boolean));
    fill(plan, remarks, report.sections);
  });
  watch(["source"], () => byId("plan").scrollTo(0, 0));
  watch(["busy", "outcome", "trial"], () => {
    const { busy, trial } = state;
    verdict.ariaBusy = plan.ariaBusy = String(
      busy || Boolean(trial && !trial.answer && !trial.problem),
    );
    byId("progress").hidden = !state.busy || verdict.dataset.tone === "waiting";
  });
}
