// Every way in which the request changes. Each one has it solved again.

import { frameOf } from "../scene/frames.js";
import { routeOf, trackOf, waypointKey } from "../scene/given.js";
import { solve } from "../service/solving.js";
import { state, update } from "../store.js";
import { layOut, parseObject } from "./json.js";
import { listOf, scenarioOf, scenarioPath, valueAt } from "./routes.js";

const TYPING_PAUSE_MS = 450;
const SPEEDS_KT = [10, 5000];
const MOST_UNDONE = 100;

let lastGesture = null;

export function load(source, route, request, text = layOut(request)) {
  lastGesture = null;
  update({
    source: Object.assign(source, { original: source.original ?? text }),
    route,
    request,
    text,
    past: [],
    future: [],
    method: null,
    selected: null,
    playing: false,
    showsPlan: true,
  });
  solve();
}

export const isEdited = () =>
  state.source?.original !== undefined && state.text !== state.source.original;

/** The edits of one gesture, such as a drag, are undone together. */
function edit(changes, gesture = state.gesture, delayMs = 0) {
  const { route, text, past } = state;
  const goesOn = gesture !== null && gesture === lastGesture;
  const isSame = (changes.text ?? text) === text && (changes.route ?? route) === route;
  if (isSame) return;
  lastGesture = gesture;
  update({
    ...changes,
    past: goesOn ? past : [...past, { route, text }].slice(-MOST_UNDONE),
    future: [],
  });
  solve(delayMs);
}

function step(from, to) {
  const [{ route, text }, wanted] = [state, state[from].at(-1)];
  if (!wanted) return;
  lastGesture = null;
  const stacks = { [from]: state[from].slice(0, -1), [to]: [...state[to], { route, text }] };
  update({ ...wanted, ...stacks, request: parseObject(wanted.text) });
  solve();
}

export const undo = () => step("past", "future");

export const redo = () => step("future", "past");

export const setText = (text) =>
  edit({ text, request: parseObject(text) }, "typing", TYPING_PAUSE_MS);

export const setRoute = (route) => edit({ route, method: null });

export const setRequest = (request, route = state.route) =>
  edit({ request, route, text: layOut(request) });

/** Set the value at a path of keys below the scenario; `undefined` removes it. */
export const setValue = (path, value) =>
  setRequest(withValue(state.request, [...scenarioPath(state.route), ...path], value));

export const valueOf = (path) => valueAt(scenarioOf(state), path);

function withValue(holder, [key, ...rest], value) {
  const copy = Array.isArray(holder) ? [...holder] : { ...holder };
  copy[key] = rest.length ? withValue(copy[key], rest, value) : value;
  if (copy[key] === undefined) delete copy[key];
  return copy;
}

const indexOf = (id) =>
  listOf(valueOf(["aircraft"])).findIndex((plane) => String(plane?.id) === id);

/** The aircraft as the request has it now. Undefined for one that the service made up. */
export const aircraftNamed = (id) => valueOf(["aircraft", indexOf(id)]);

export function replaceAircraft(plane, id = String(plane.id)) {
  const index = indexOf(id);
  const given = Object.entries(plane).filter(([, value]) => value !== undefined);
  if (index >= 0) setValue(["aircraft", index], Object.fromEntries(given));
}

/** A function that moves a waypoint in every route that shares it; null if none has it now. */
export function waypointMover(waypoint) {
  const aircraft = listOf(valueOf(["aircraft"]));
  const isIt = (other) => waypointKey(other ?? {}) === waypointKey(waypoint);
  const hasIt = (plane) => routeOf(plane).some(isIt);
  if (!aircraft.some(hasIt)) return null;
  return (position) => {
    const place = frameOf(waypoint).rounded(position);
    const rerouted = (plane) => ({
      ...(isIt(plane.route[0]) ? direct(plane) : plane),
      route: plane.route.map((other) => (isIt(other) ? { ...other, ...place } : other)),
    });
    setValue(
      ["aircraft"],
      aircraft.map((plane) => (hasIt(plane) ? rerouted(plane) : plane)),
    );
  };
}

/** With no track of its own, it heads for its first waypoint. */
const direct = ({ track_deg, heading_deg, ...plane }) => plane;

/** An aircraft somewhere else. Without a track of its own it still heads for its destination. */
export function moved(plane, position) {
  const shifted = { ...plane, ...frameOf(plane).rounded(position) };
  if (routeOf(plane).length) return direct(shifted);
  if (!plane.destination || (plane.track_deg ?? plane.heading_deg ?? null) === null) return shifted;
  return { ...shifted, destination: destinationAhead(plane, shifted, trackOf(plane)) };
}

/** An aircraft on another track. Its destination swings round with it; a route sets its own. */
export function steered(plane, trackDeg, speedKt = plane.speed_kt) {
  const track_deg = (((Math.round(trackDeg * 10) % 3600) + 3600) % 3600) / 10;
  const bounded = Math.min(Math.max(Math.round(speedKt), SPEEDS_KT[0]), SPEEDS_KT[1]);
  const speed_kt = speedKt === plane.speed_kt ? speedKt : bounded;
  if (routeOf(plane).length) return { ...plane, speed_kt };
  const destination = plane.destination ? destinationAhead(plane, plane, track_deg) : undefined;
  return { ...plane, heading_deg: undefined, track_deg, speed_kt, destination };
}

function destinationAhead(plane, start, trackDeg) {
  const frame = frameOf(plane);
  const course = frame.course(plane, plane.destination);
  return frame.rounded(
    frame.advance(start, course.trackDeg + trackDeg - trackOf(plane), course.nm),
  );
}
