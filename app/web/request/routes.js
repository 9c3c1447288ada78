// The routes that the page can show.
// `followUp` is a second call for the conflicts that the answer does not place in time.

export const ROUTES = {
  "/v1/resolve": {
    title: "Resolve",
    followUp: (scenario, { unresolved, maneuvers }) =>
      unresolved.length && ["/v1/verify", { scenario, maneuvers }],
  },
  "/v1/detour": {
    title: "Detours",
    followUp({ aircraft, separation }, { routes }) {
      const endS = Math.max(...routes.map(({ path }) => path.at(-1).t_s));
      return ["/v1/detect", { aircraft, separation, lookahead_s: Math.min(endS, 1e6) }];
    },
  },
  "/v1/crossing": { title: "Crossing streams" },
  "/v1/simulate": { title: "Simulations" },
  "/v1/verify": { title: "Verify a plan", followUp: ({ scenario }) => ["/v1/detect", scenario] },
};

const TELLING_FIELDS = {
  "/v1/verify": ["scenario"],
  "/v1/crossing": ["spacing_nm", "arrivals"],
  "/v1/simulate": ["random_entries", "duration_s", "interval_s", "step_limit_s", "entry_s"],
  "/v1/detour": [
    "turning",
    "methods",
    "side",
    "search",
    "radius_nm",
    "turn_radius_nm",
    "max_bank_deg",
  ],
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
