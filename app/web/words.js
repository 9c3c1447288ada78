// Figures as people read them.

const twoDigits = (value) => String(value).padStart(2, "0");

export function clock(seconds) {
  const whole = Math.round(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

// By decimals. Making one is too slow for every frame.
const formats = [];

export function figure(value, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  formats[decimals] ??= new Intl.NumberFormat("en", digits);
  return formats[decimals].format(Number(value.toFixed(decimals)) + 0).replace("-", "−");
}

export function signed(value, decimals = 0) {
  return (Number(value.toFixed(decimals)) > 0 ? "+" : "") + figure(value, decimals);
}

export const brief = (value, digits = 3) =>
  String(Number(value.toPrecision(digits))).replace("-", "−");

/** Rounded down, so that a conflict never reads as exactly the minimum. */
export const distance = (nm) => `${(Math.floor(nm * 100 + 1e-7) / 100).toFixed(2)}\u00a0NM`;

/** A minimum is rounded as distances are, so that one that keeps it never reads as less. */
export const minimum = (nm) => `${nm < 0.1 ? brief(nm) : parseFloat(distance(nm))}\u00a0NM`;

export const flightLevel = (feet) =>
  `FL${feet <= -50 ? "−" : ""}${String(Math.round(Math.abs(feet) / 100)).padStart(3, "0")}`;

export const duration = (s) => (s < 1 ? `${brief(s * 1000, 2)}\u00a0ms` : `${figure(s, 1)}\u00a0s`);

export const counted = (count, one, many = `${one}s`) =>
  `${figure(count)} ${count === 1 ? one : many}`;

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A manoeuvre or a clearance in a few characters, such as "R2.0° +10 kt". */
export function inBrief(order) {
  if (Number.isFinite(order.cleared_altitude_ft))
    return `→ ${flightLevel(order.cleared_altitude_ft)}`;
  if (order.direct_to) return `direct ${order.direct_to}`;
  return change(order.turn_deg ?? 0, order.speed_change_kt ?? 0);
}

export const windWords = ({ fromDeg, speedKt }) =>
  `${String(Math.round(fromDeg + 360) % 360).padStart(3, "0")}° ${figure(speedKt)} kt`;

function change(turnDeg, speedChangeKt) {
  const turn = `${turnDeg > 0 ? "R" : "L"}${Math.abs(turnDeg).toFixed(1)}°`;
  const parts = [
    Math.abs(turnDeg) >= 0.05 && turn,
    Math.abs(speedChangeKt) >= 0.5 && `${signed(speedChangeKt)} kt`,
  ];
  return parts.filter(Boolean).join(" ");
}

/** The file reader names an option for the command line too: "--max-age-s (query max_age_s)". */
export const withOptionNames = (text) =>
  text.replaceAll(/--[\w-]+ \(query (\w+)\)/g, "the option “$1”");

export const METHODS = { dubins: "Dubins", "3hc": "3HC", curve: "Curve" };
