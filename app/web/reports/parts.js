// The pieces that reports are made of.

import { element, link } from "../dom.js";
import { goToAircraft, goToEvent } from "../radar/selection.js";
import { clock, distance, figure } from "../words.js";

const FIRST_ROWS = 50;
const MORE_ROWS = 500;

export function callsign(id) {
  const button = link(id, () => goToAircraft(id));
  button.classList.add("callsign");
  return button;
}

export const joined = (parts, between) =>
  parts.flatMap((part, index) => (index ? [between, part] : [part]));

export const pair = (ids) => joined(ids.map(callsign), " and ");

export const aside = (...words) => element("p.muted", ...words);

export const spread = (left, right) =>
  element("p.spread", element("span", left), element("span", right));

export const moment = (ids, timeS, words = clock(timeS)) =>
  link(words, () => goToEvent(ids, timeS));

/** A titled list, or nothing if it is empty. A long one unfolds on request. */
export function section(title, items, row, { isTrouble = false } = {}) {
  if (!items.length) return null;
  const list = element("ul");
  const more = element("button.more", { type: "button", onclick: () => extend(MORE_ROWS) });
  const extend = (count) => {
    const shown = list.children.length;
    list.append(...items.slice(shown, shown + count).map((item) => element("li", row(item))));
    more.textContent = `Show more (${figure(items.length - list.children.length)} left)`;
    more.hidden = list.children.length === items.length;
  };
  extend(FIRST_ROWS);
  const heading = element("h3", items.length > 1 ? `${title} · ${figure(items.length)}` : title);
  return element(
    isTrouble ? "section.trouble" : "section",
    { ariaLabel: title },
    heading,
    list,
    more,
  );
}

export function table(title, rows, head = null) {
  const line = ([name, ...cells]) =>
    element(
      "tr",
      element("th", { scope: "row" }, name),
      cells.map((cell) => element("td", cell)),
    );
  const top =
    head &&
    element(
      "thead",
      element(
        "tr",
        element("td"),
        head.map((cell) => element("th", { scope: "col" }, cell)),
      ),
    );
  return element(
    "section",
    { ariaLabel: title },
    element("h3", title),
    element("table", top, element("tbody", rows.map(line))),
  );
}

export function conflictSection(title, conflicts, zoneEntries, options) {
  const row = ({ aircraft, zone, start_s, closest_s, distance_nm }) =>
    zone === undefined
      ? spread(
          pair(aircraft),
          moment(aircraft, closest_s, `${distance(distance_nm)} at ${clock(closest_s)}`),
        )
      : spread(
          [callsign(aircraft), ` enters ${zone}`],
          moment([aircraft], start_s, `at ${clock(start_s)}`),
        );
  return section(title, [...conflicts, ...zoneEntries], row, options);
}

/** The service's wording, with the callsign that it starts with made a link. */
export function instruction(id, words) {
  return words.startsWith(id)
    ? [callsign(id), words.slice(id.length)]
    : [callsign(id), ` ${words}`];
}

export function leastSeparation({ min_separation_nm: nm, nominal_separation_nm: nominalNm }) {
  if (nm === null) return "";
  const errs = nominalNm === undefined ? "" : ` at worst, ${distance(nominalNm)} if nobody errs`;
  return `\nLeast separation ${distance(nm)}${errs}.`;
}

export const notes = (lines) => section("Notes", lines, (line) => line);
