// What /v1/crossing and /v1/simulate said.

import { element } from "../dom.js";
import { clock, counted, duration, figure } from "../words.js";
import {
  aside,
  callsign,
  conflictSection,
  instruction,
  leastSeparation,
  moment,
  section,
  spread,
  table,
} from "./parts.js";

export function crossingReport({ answer }) {
  const { separated, flights } = answer;
  const waiting = flights.filter(({ delay_s }) => delay_s >= 0.05).length;
  const slot = ({ id, route, lane, slot_s, delay_s }) =>
    spread(
      [
        callsign(id),
        ` route ${route}, lane ${lane}`,
        delay_s >= 0.05 && `, waits ${figure(delay_s, 1)} s`,
      ],
      moment([id], slot_s),
    );
  return {
    tone: separated ? "safe" : "unsafe",
    headline: separated ? "The streams cross separated" : "The streams are not separated",
    detail: `${counted(flights.length, "flight")}, ${waiting || "none"} waiting for a slot.${leastSeparation(answer)}`,
    sections: [
      table("Layout", [
        ["Extra distance on every lane", `${figure(answer.extra_nm, 2)} NM`],
        ["Turn radius", `${figure(answer.turn_radius_nm, 2)} NM`],
        [
          "Least spacing that works",
          `${figure(Math.ceil(answer.min_spacing_nm * 1000) / 1000, 3)} NM`,
        ],
        ["Time between slots", `${figure(answer.slot_interval_s, 1)} s`],
        ["Time from entry to exit", clock(answer.transit_s)],
      ]),
      section("Slots", flights, slot),
    ],
  };
}

export function simulationReport({ answer }) {
  const { separated, completed, flights } = answer;
  const told = flights.flatMap(({ id, instructions }) =>
    instructions.map((advice) => ({ id, ...advice })),
  );
  const row = ({ id, t_s, instruction: words, avoids }) => [
    element("p", instruction(id, words)),
    aside("At ", moment([id], t_s), avoids.length > 0 && ` · avoids ${avoids.join(", ")}`),
  ];
  const kept = completed ? "Separated throughout" : "Stopped by the time limit, separated so far";
  const lost = answer.losses.length ? "Separation was lost" : "A zone was entered";
  return {
    tone: separated ? (completed ? "safe" : "partial") : "unsafe",
    headline: separated ? kept : lost,
    detail: `${counted(flights.length, "flight")} in ${clock(answer.duration_s)}, with ${counted(told.length, "instruction")}.${leastSeparation(answer)}`,
    footnote: `${counted(answer.solves, "solve")} · run in ${duration(answer.run_time_s)}${completed ? "" : " · stopped early"}`,
    sections: [
      conflictSection("Losses", answer.losses, answer.zone_entries, { isTrouble: true }),
      table("Cost", [
        ["Extra distance", `${figure(answer.net_nm, 1)} NM`],
        ["Extra fuel", `${figure(answer.net_fuel_kg)} kg`],
        ["Total delay", `${figure(answer.net_delay_s)} s`],
        ["Aircraft present on average", figure(answer.mean_aircraft, 1)],
      ]),
      section(
        "Instructions",
        told.sort((a, b) => a.t_s - b.t_s),
        row,
      ),
    ],
  };
}
