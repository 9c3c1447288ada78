// The key to what is on the radar now, and one line on what can be done with it.

import { byId, element, fill } from "../dom.js";
import { figure, minimum, windWords } from "../words.js";
import { isAtStart } from "./blips.js";

const MAP = {
  shown: ["coast", "coasts, borders: GSHHG"],
  absent: ["coast", "no map: the service lacks its “map” extra"],
  failed: ["coast", "the map did not load"],
};

let shown = "";

export function showLegend(view, mapStatus) {
  const entries = [...entriesOf(view), view.scene.frame.geographic && MAP[mapStatus]].filter(
    Boolean,
  );
  const hint = hintOf(view);
  const latest = JSON.stringify([entries, hint]);
  if (latest === shown) return;
  shown = latest;
  fill(
    byId("legend"),
    entries.map(([key, words]) => element("li", element(`i.key.${key}`), words)),
  );
  byId("hint").textContent = hint;
}

function entriesOf({ scene, side, vectorS, isCrowded, waypoints }) {
  const isAfter = side === "after";
  const aheadS = isCrowded ? vectorS / 2 : vectorS;
  const hasCleared = scene.troubles.before.length > scene.postponed.length;
  const lands = (flight) => flight[side].lands && flight[side].endS <= scene.endS;
  return [
    scene.lanes.length ? ["lane", "lane"] : ["original", "original"],
    isAfter && !scene.lanes.length && ["resolved", scene.isStream ? "flown" : "resolved"],
    isAfter && scene.detours.length > 1 && ["other", "other detours"],
    scene.troubles[side].length > 0 && ["conflict", "conflict"],
    isAfter && scene.postponed.length > 0 && ["postponed", "postponed"],
    isAfter && hasCleared && ["cleared", "conflict cleared"],
    waypoints.length > 0 && ["route", "route"],
    waypoints.length > 0 && ["waypoint", "waypoint"],
    !isCrowded && scene.flights.some(lands) && ["landing", "lands"],
    scene.zones.length > 0 && ["zone", "zone"],
    scene.flights.some(({ plane }) => plane?.fixed === true) && ["fixed", "may not manoeuvre"],
    !isCrowded &&
      !scene.isStream &&
      scene.flights.some(({ plane }) => plane?.destination) && ["goal", "destination"],
    scene.wind && ["wind", `wind ${windWords(scene.wind)}`],
    !scene.wind && scene.flights.some(({ wind }) => wind) && ["wind", "own wind"],
    scene.flights.some(({ errors }) => errors) && ["error", "where it may be, now and later"],
    ["vector", aheadS < 60 ? `${aheadS} s ahead` : `${aheadS / 60} min ahead`],
    ["ring", `rings touch at ${minimum(scene.minimumNm)}`],
  ];
}

function hintOf({ scene, blips, ghosts, waypoints, timeS, isCrowded, filteredOut, dial }) {
  if (!scene.flights.length && !scene.lanes.length && !scene.boundaries.length)
    return "No traffic to show";
  if (scene.hasPlaceholders)
    return "Not checked: no conflicts are marked, and no route or climb is flown";
  if (!scene.hasPlan) return "Not checked: no conflicts are marked";
  if (filteredOut) return `${figure(filteredOut)} in view hidden by the level filter`;
  if (dial.length) return "Thick arcs are blocked. Click the dial to try a turn";
  const advice = scene.frame.geographic
    ? "Drag to turn the globe; zoom in for detail"
    : "Zoom in for detail";
  if (isCrowded)
    return `${figure(blips.length)} of ${figure(scene.flights.length)} in view. ${advice}`;
  if (blips.some(({ flight }) => isAtStart(flight, timeS)))
    return waypoints.length
      ? "Drag an aircraft or a waypoint. On a route, the knob sets speed alone"
      : "Drag an aircraft, or the knob on its vector";
  return ghosts.length ? "Outlines: where the aircraft would otherwise be" : "";
}
