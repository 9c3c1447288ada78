// Go to an aircraft or an event from elsewhere on the page.

import { shownSide } from "../scene/scene.js";
import { state, update } from "../store.js";

const flightsNamed = (ids) => state.scene.flights.filter((flight) => ids.includes(flight.id));

/** Select an aircraft, at a time when it is in the air. */
export function goToAircraft(id) {
  const [flight] = flightsNamed([id]);
  if (!flight) return;
  const path = flight[shownSide()];
  const timeS = path.covers(state.timeS) ? state.timeS : Math.min(path.startS, state.scene.endS);
  update({ selected: id, timeS, spotlight: [path.at(timeS)] });
}

export function goToEvent(ids, atS) {
  const timeS = Math.min(Math.max(atS, state.scene.startS), state.scene.endS);
  update({
    timeS,
    playing: false,
    spotlight: flightsNamed(ids).map((flight) => flight[shownSide()].at(timeS)),
  });
}

export function selectNext(step) {
  const { flights } = state.scene;
  const index = flights.findIndex((flight) => flight.id === state.selected);
  const next = flights.at((Math.max(index, step > 0 ? -1 : 0) + step) % flights.length);
  if (next) goToAircraft(next.id);
}
