// The actions of the two views of beats' shapes: the families, and the average beat.

/** @import {Command} from "./commands.js" */

const EARLY_PERCENT = 85; // of the usual interval
const NUDGE_S = 0.004;

/** @type {(name: string, key: string, label: string) => Command} */
const labellingAFamily = (name, key, label) => ({
  name,
  key,
  bar: "family",
  edits: true,
  can: ({ families }) => families.picked.length,
  run: ({ families }) => families.change("label_family", label),
});

/** @type {(name: string, key: string, by: number) => Command} */
const movingTheLimit = (name, key, by) => ({
  name,
  key,
  bar: "",
  run: ({ families }) => families.pickUpTo((families.limit ?? EARLY_PERCENT) + by),
});

/** @type {Command[]} */
const OF_FAMILIES = [
  labellingAFamily("Normal", "n", "N"),
  labellingAFamily("Atrial", "s", "S"),
  labellingAFamily("Ventricular", "v", "V"),
  labellingAFamily("Paced", "p", "P"),
  labellingAFamily("Artefact", "x", "artefact"),
  {
    name: "Pick early ones",
    key: "e",
    bar: "family",
    pressed: ({ families }) => families.limit !== null,
    run({ families }) {
      families.limit = families.limit === null ? EARLY_PERCENT : null;
    },
  },
  {
    name: "Split",
    key: "/",
    bar: "family",
    edits: true,
    can: ({ families }) => families.picked.length && (families.family?.count ?? 0) > 1,
    run: ({ families }) => families.change("split"),
  },
  {
    name: "Step through",
    key: "Enter",
    bar: "family",
    can: ({ families }) => families.family,
    run: ({ families }) => families.stepThrough(),
  },
  { name: "The family before", key: "ArrowLeft", bar: "", run: (v) => v.families.move(-1) },
  { name: "The family after", key: "ArrowRight", bar: "", run: (v) => v.families.move(1) },
  {
    name: "The family above",
    key: "ArrowUp",
    bar: "",
    run: ({ families }) => families.move(-families.columns),
  },
  {
    name: "The family below",
    key: "ArrowDown",
    bar: "",
    run: ({ families }) => families.move(families.columns),
  },
  {
    name: "Keep it chosen beside the next",
    key: "m",
    bar: "",
    run: (v) => v.families.toggleMark(),
  },
  movingTheLimit("Pick fewer early beats", "[", -1),
  movingTheLimit("Pick more early beats", "]", 1),
  { name: "Back to the strip", key: "Escape", bar: "", run: (v) => v.setView("strip") },
];

/** @type {(name: string, face: string, key: string, by: number) => Command} */
const nudging = (name, face, key, by) => ({
  name,
  face,
  key,
  bar: "limit",
  edits: true,
  can: ({ average }) => average.limit,
  run: ({ average }) => average.place((average.limit?.shown ?? 0) + by),
});

/** @type {Command[]} */
const OF_THE_AVERAGE = [
  nudging("Move the limit earlier", "◀", "ArrowLeft", -NUDGE_S),
  nudging("Move the limit later", "▶", "ArrowRight", NUDGE_S),
  {
    name: "Take the limit away",
    key: "Delete",
    bar: "limit",
    edits: true,
    can: ({ average }) => typeof average.limit?.offset === "number",
    run: ({ average }) => average.place(null),
  },
  { name: "Back to the strip", key: "Escape", bar: "limit", run: (v) => v.setView("strip") },
  { name: "The limit before", key: "ArrowUp", bar: "", run: (v) => v.average.holdNext(-1) },
  { name: "The limit after", key: "ArrowDown", bar: "", run: (v) => v.average.holdNext(1) },
];

/** @type {Command[]} */
export const SHAPE_COMMANDS = [
  ...OF_FAMILIES.map((command) => ({ ...command, only: "families" })),
  ...OF_THE_AVERAGE.map((command) => ({ ...command, only: "average" })),
];
