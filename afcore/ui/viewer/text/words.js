// The strip and its beats in words.

/** @import {Beat} from "../types.js" */
/** @import {Viewer} from "../viewer.js" */
import { indexAfter, timeText } from "./time.js";

/** @type {Record<string, string>} */
export const LABEL_WORDS = {
  N: "normal",
  S: "atrial",
  V: "ventricular",
  P: "paced",
  Q: "unreadable",
};

/** @type {(count: number) => string} */
export const beatsText = (count) => `${count.toLocaleString("en")} beat${count === 1 ? "" : "s"}`;

/** @type {(labels: [string, number][]) => string} Such as "1,590 normal, 30 atrial". */
export const labelsText = (labels) =>
  labels.map(([label, count]) => `${count.toLocaleString("en")} ${LABEL_WORDS[label]}`).join(", ");

/** @type {(beat: Beat, clock: number | null) => string} */
export function beatText({ label, rr, chance, time }, clock) {
  const interval = rr
    ? `RR ${Math.round(1000 * rr)} ms (${Math.round(60 / rr)} bpm)`
    : "RR unknown";
  return `${label} at ${timeText(time, clock, 1)} · ${interval} · ${chance < 0 ? "unreadable" : `AF probability ${Math.round(100 * chance)}%`}`;
}

/**
 * For those who cannot see it.
 * @param {Viewer} viewer
 */
export function stripText(viewer) {
  const { clock, leads, lanes } = viewer.doc;
  const [start, end] = viewer.inView;
  const beats = viewer.layout?.beats.filter(({ time }) => time >= start && time <= end) ?? [];
  const early = ["S", "V"]
    .map((kind) => `${beats.filter(({ label }) => label === kind).length} ${kind}`)
    .join(" and ");
  const named = lanes
    .filter(({ isOnStrip }) => isOnStrip)
    .flatMap(({ name, parts }) => {
      const seen = parts.filter(
        ({ edges }) =>
          indexAfter(edges, start) % 2 || indexAfter(edges, end) > indexAfter(edges, start),
      );
      return seen.length ? [`${name}: ${seen.map(({ text }) => text).join(", ")}`] : [];
    });
  const what = leads.length
    ? `ECG, ${viewer.shownLeads.map((lead) => leads[lead].name).join(", ")}`
    : "RR intervals";
  const counted = beats.length ? [`${beats.length} beats, of which ${early}`] : [];
  const masks = viewer.layout?.tiles.some((tile) => tile.masks.length)
    ? ["With the beat-unet mask"]
    : [];
  return `${[`${what}, from ${timeText(start, clock)} to ${timeText(end, clock)}`, ...counted, ...named, ...masks].join(". ")}.`;
}
