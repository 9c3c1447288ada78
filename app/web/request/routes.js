// The routes that the page can show.
// `isScenario`: its traffic is a scenario, with bands and clearances to try. `hasAirspace`: it only
// shares a scenario's aircraft, zones and settings.
// `followUps` are further calls, by the name that their answer has in the outcome: `located` for
// the conflicts that the answer does not place in time.

export const ROUTES = {
  "/v1/resolve": {
    title: "Resolve",
    isScenario: true,
    followUps: (request, { unresolved, maneuvers }) =>
      unresolved.length ? { located: ["/v1/verify", { scenario: bare(request), maneuvers }] } : {},
  },
  "/v1/advise": {
    title: "Advise",
    isScenario: true,
    followUps: (scenario, { unresolved, clearances }) =>
      unresolved.length ? { located: ["/v1/verify", judging(scenario, clearances)] } : {},
  },
  "/v1/detour": {
    title: "Detours",
    followUps({ aircraft, separation }, { routes }) {
      const endS = Math.max(...routes.map(({ path }) => path.at(-1).t_s));
      const lookahead_s = Math.min(endS, 1e6);
      return { located: ["/v1/detect", { aircraft, separation, lookahead_s, with_paths: true }] };
    },
  },
  "/v1/crossing": { title: "Crossing streams" },
  "/v1/simulate": { title: "Simulations", hasAirspace: true },
  "/v1/verify": {
    title: "Verify a plan",
    isScenario: true,
    followUps: ({ scenario }) => ({ located: ["/v1/detect", { ...scenario, with_paths: true }] }),
  },
};

/** The scenario of a request to resolve or advise, as other routes take it. */
export const bare = ({ with_paths, ...scenario }) => scenario;

/** The request that judges clearances as advise does: in full. */
export const judging = (scenario, clearances) => ({
  scenario: { ...bare(scenario), in_full: true },
  clearances: clearances.map(({ path, alternatives, ...figures }) => figures),
});

/** The manoeuvres or clearances of an answer, or of a request to verify. */
export const planOf = ({ maneuvers, clearances }) => [...listOf(maneuvers), ...listOf(clearances)];

const TELLING_FIELDS = {
  "/v1/verify": ["scenario"],
  "/v1/crossing": ["spacing_nm", "arrivals"],
  "/v1/simulate": [
    "random_entries",
    "duration_s",
    "interval_s",
    "step_limit_s",
    "entry_s",
    "errors",
  ],
  "/v1/detour": [
    "turning",
    "methods",
    "side",
    "search",
    "radius_nm",
    "turn_radius_nm",
    "max_bank_deg",
  ],
  "/v1/advise": ["menu"],
};

/** The route that a saved request was written for. */
export function routeFor(request) {
  const holders = [request, ...listOf(request.aircraft)];
  const has = (name) => holders.some((holder) => holder?.[name] !== undefined);
  return (
    Object.keys(TELLING_FIELDS).find((route) => TELLING_FIELDS[route].some(has)) ?? "/v1/resolve"
  );
}

/** The keys that lead to the traffic and its settings within a request. */
export const scenarioPath = (route) => (route === "/v1/verify" ? ["scenario"] : []);

export const valueAt = (request, path) => path.reduce((value, key) => value?.[key], request);

export const scenarioOf = ({ route, request }) => valueAt(request, scenarioPath(route)) ?? {};

export const listOf = (value) => (Array.isArray(value) ? value : []);
