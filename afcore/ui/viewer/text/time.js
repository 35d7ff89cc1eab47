// Times as text and as places on the screen.

/** @import {Frame} from "../types.js" */

const DAY = 86400;
const TICK_STEPS = [
  0.04,
  0.2,
  1,
  2,
  5,
  10,
  30,
  60,
  120,
  300,
  600,
  1800,
  3600,
  7200,
  21600,
  DAY,
  5 * DAY,
];

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** @type {(frame: Frame, time: number) => number} */
export const xOf = (frame, time) => frame.x + ((time - frame.start) / frame.width) * frame.w;

/** @type {(frame: Frame, x: number) => number} */
export const timeAt = (frame, x) => frame.start + ((x - frame.x) / frame.w) * frame.width;

/**
 * Clock time when the start is known, else elapsed time that cannot pass for a time of day.
 * @param {number} time
 * @param {number | null} clock
 * @param {number} [digits]
 */
export function timeText(time, clock, digits = 0) {
  const exact = time + (clock ?? 0);
  // Rounded as a whole, so that a fraction which rounds up carries into the seconds.
  const total = (digits ? Number(exact.toFixed(digits)) : exact) + 1e-6;
  const two = (/** @type {number} */ value) => String(Math.floor(value)).padStart(2, "0");
  const [hours, minutes] = [Math.floor(total / 3600), Math.floor(total / 60) % 60];
  const seconds = two(total % 60) + (digits ? (total % 1).toFixed(digits).slice(1) : "");
  if (clock === null)
    return hours ? `${hours}h${two(minutes)}m${seconds}s` : `${minutes}m${seconds}s`;
  return `${two(hours % 24)}:${two(minutes)}:${seconds}${hours >= 24 ? ` +${Math.floor(hours / 24)}d` : ""}`;
}

/** @param {number} seconds */
export function lengthText(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${seconds < 10 ? Number(seconds.toFixed(1)) : whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min${whole % 60 ? ` ${whole % 60} s` : ""}`;
  const minutes = Math.floor(whole / 60) % 60;
  return `${Math.floor(whole / 3600)} h${minutes ? ` ${minutes} min` : ""}`;
}

/**
 * Seconds from "90", "26:00", "1h04m10s", or a clock time within the recording; else NaN.
 * @param {string} text
 * @param {number | null} clock
 * @param {number} duration
 */
export function parseTime(text, clock, duration) {
  const typed = text.replaceAll(" ", "").replace(",", ".").toLowerCase();
  const units = /^(?=.)(?:(\d+)h)?(?:(\d+)m(?:in)?)?(?:([\d.]+)s?)?$/.exec(typed);
  if (units)
    return 3600 * Number(units[1] ?? 0) + 60 * Number(units[2] ?? 0) + Number(units[3] ?? 0);
  const colons = /^(\d+):(\d\d?(?:\.\d+)?)(?::([\d.]+))?(?:\+(\d+)d)?$/.exec(typed);
  if (!colons) return Number.NaN;
  const [first, second, third, days] = colons.slice(1).map((part) => Number(part ?? 0));
  const asHours = 3600 * first + 60 * second + third;
  if (clock !== null && first < 24) {
    const since = days ? days * DAY + asHours - clock : (asHours - clock + DAY) % DAY;
    if (since <= duration) return since;
  }
  return colons[3] ? asHours : 60 * first + second;
}

/**
 * Round times within a frame, at least `room` pixels apart.
 * @param {Frame} frame
 * @param {number | null} clock
 * @param {number} room
 */
export function ticks(frame, clock, room) {
  const step = TICK_STEPS.find((size) => (size / frame.width) * frame.w >= room) ?? 10 * DAY;
  const offset = clock ?? 0;
  const first = Math.ceil((frame.start + offset) / step - 1e-6);
  const count = Math.floor((frame.start + frame.width + offset) / step + 1e-6) - first + 1;
  return {
    step,
    times: Array.from({ length: count }, (_, index) => (first + index) * step - offset),
  };
}

/**
 * The index of the first of some sorted values that is above `value`.
 * @param {number[]} sorted
 * @param {number} value
 */
export function indexAfter(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
