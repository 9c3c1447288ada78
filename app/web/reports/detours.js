// What /v1/detour said: the methods side by side.

import { element } from "../dom.js";
import { flownDetour } from "../scene/detours.js";
import { state, update } from "../store.js";
import { clock, distance, figure, METHODS, sentence, signed } from "../words.js";
import { leastSeparation, pair, section, table } from "./parts.js";

const orDash = (value, words) => (value === null ? "–" : words(value));

const ROWS = {
  Separated: ({ separated }) => (separated ? "✓ yes" : element("b.bad", "▲ no")),
  "Extra, NM": ({ extra_nm }) => signed(extra_nm, 2),
  "Length, NM": ({ length_nm }) => figure(length_nm, 2),
  Time: ({ time_s }) => clock(time_s),
  "Fuel, kg": ({ fuel_kg }) => figure(fuel_kg),
  Side: ({ side }) => side ?? "direct",
  "Radius, NM": ({ radius_nm }) => orDash(radius_nm, (nm) => figure(nm, 1)),
  Bank: ({ bank_deg }) => orDash(bank_deg, (degrees) => `${figure(degrees)}°`),
  Closest: ({ min_separation_nm }) => orDash(min_separation_nm, distance),
};

export function detourReport({ answer }) {
  const { detours, other_conflicts } = answer;
  const rows = Object.entries(ROWS).map(([name, cell]) => [name, ...detours.map(cell)]);
  const failure = ({ method, reason }) => element("p", `${METHODS[method]}: ${reason}`);
  return {
    ...verdict(answer),
    sections: [
      section("Conflicts that no detour helps", other_conflicts, (ids) => element("p", pair(ids)), {
        isTrouble: true,
      }),
      table(
        "Detours: choose one to fly",
        rows,
        detours.map((detour) => choice(detour, flownDetour(answer, state.method))),
      ),
      section(
        "Not separated",
        detours.filter(({ separated }) => !separated),
        failure,
        { isTrouble: true },
      ),
    ],
  };
}

function verdict({ turning, avoids, best, detours, other_conflicts }) {
  const shortest = detours.find(({ method }) => method === best);
  if (!shortest)
    return {
      tone: "unsafe",
      headline: `No separated detour found for ${turning}`,
      detail: sentence(detours[0].reason ?? ""),
    };
  const way = shortest.side
    ? `${turning} turns ${shortest.side}${avoids.length ? ` to avoid ${avoids.join(", ")}` : ""}, adding ${figure(shortest.extra_nm, 2)}\u00a0NM.`
    : `${turning} can fly direct.`;
  const headline = shortest.side
    ? `Separated; ${METHODS[best]} is the shortest found`
    : "No detour needed";
  return {
    tone: other_conflicts.length ? "unsafe" : "safe",
    headline: other_conflicts.length ? `${turning} is separated, but others conflict` : headline,
    detail: way + leastSeparation(shortest),
  };
}

function choice({ method }, flown) {
  const properties = {
    type: "radio",
    name: "method",
    checked: method === flown.method,
    onchange: () => update({ method, showsPlan: true }),
  };
  return element("label", element("input", properties), METHODS[method]);
}
