// Add and remove aircraft, routes and zones.

import { frameOf } from "../scene/frames.js";
import { trackOf } from "../scene/given.js";
import { state, update } from "../store.js";
import { aircraftNamed, replaceAircraft, setRequest, setValue, valueOf } from "./edits.js";
import { listOf, scenarioOf, scenarioPath } from "./routes.js";

const USUAL_SPEED_KT = 450;

function freeName(stem, others) {
  const taken = new Set(others.map((other) => String(other?.id)));
  let number = 1;
  while (taken.has(stem + number)) number++;
  return stem + number;
}

/** It takes the level of its nearest neighbour, kept within the levels on show. */
export function addAircraft(from, towards) {
  const [frame, others] = [frameOf(from), listOf(valueOf(["aircraft"]))];
  const plane = {
    id: freeName("NEW", others),
    ...frame.rounded(from),
    track_deg: Math.round(frame.course(from, towards).trackDeg + 360) % 360,
    speed_kt: USUAL_SPEED_KT,
  };
  const apartNm = (other) => frame.course(from, other).nm;
  const [nearest] = others
    .filter((other) => frame.holds(other) && Number.isFinite(other.altitude_ft))
    .map((other) => ({ feet: other.altitude_ft, nm: apartNm(other) }))
    .sort((a, b) => a.nm - b.nm);
  if (nearest) {
    const [lowFt, highFt] = state.levels ?? [-Infinity, Infinity];
    plane.altitude_ft = Math.min(Math.max(Math.round(nearest.feet / 1000) * 1000, lowFt), highFt);
  }
  setValue(["aircraft"], [...others, plane]);
  update({ selected: plane.id });
}

/** Whatever else names it goes too, or the request would be refused. */
export function removeAircraft(id) {
  if (!aircraftNamed(id)) return;
  const names = (item) => [item?.id, ...listOf(item?.aircraft)].some((one) => String(one) === id);
  const without = (holder, keys) => ({
    ...holder,
    ...Object.fromEntries(
      keys
        .filter((key) => Array.isArray(holder[key]))
        .map((key) => [key, holder[key].filter((item) => !names(item))]),
    ),
  });
  const scenario = without(scenarioOf(state), ["aircraft", "passing"]);
  update({ selected: null });
  setRequest(
    scenarioPath(state.route).length
      ? { ...without(state.request, ["maneuvers", "clearances"]), scenario }
      : scenario,
  );
}

/** It heads for the first waypoint. With none, it holds the track that it has. */
export function reroute(id, route) {
  const plane = aircraftNamed(id);
  if (!plane) return;
  const cleared = { ...plane, destination: undefined, heading_deg: undefined };
  if (route.length) replaceAircraft({ ...cleared, track_deg: undefined, route });
  else
    replaceAircraft({ ...cleared, track_deg: Number(trackOf(plane).toFixed(1)), route: undefined });
}

export function addZone(shape) {
  const zones = listOf(valueOf(["zones"]));
  setValue(["zones"], [...zones, { id: freeName("Z", zones), ...shape }]);
}

export function removeZone(index) {
  const zones = listOf(valueOf(["zones"])).toSpliced(index, 1);
  setValue(["zones"], zones.length ? zones : undefined);
}
