// The page's whole state. Parts meet only here: each changes some keys and watches others.

export const state = {
  route: "/v1/resolve",
  text: "", // the request, as it is posted but for `with_paths`
  request: null, // the same, parsed; null while it is not a JSON object
  source: null, // {name, summary, example, original}: a new one fits the view and resets the clock
  outcome: null, // {route, text, request} and `answer` with `flown`, a `problem`, or neither as yet
  busy: false, // true while `outcome` belongs to an older request
  scene: null, // what the radar draws of `outcome`
  method: null, // the detour that is flown; null for the best
  showsPlan: true,
  timeS: 0,
  playing: false,
  selected: null, // an aircraft's id
  spotlight: null, // points to bring into view
  levels: null, // [lowest, highest] altitude on show; null for all
  bands: null, // {id} of the selected aircraft and an `answer`, a `problem`, or neither as yet
  trial: null, // {tried, clearances, request} and the same, while a clearance is tried
  sketch: null, // {tool, points}: what is being drawn
  gesture: null, // while it is set, edits are one step to undo
  past: [], // {route, text} to undo to, the latest last
  future: [],
  tab: "plan",
  caret: null, // {start, end}: text to go to in the editor
};

const watchers = [];

export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}
