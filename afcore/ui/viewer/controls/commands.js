// Every action, once: its button, its key and its line in the help all come from here.

import { newEdit } from "../data/review.js";
/** @import {Viewer} from "../viewer.js" */
import { GALLERY_COLUMNS, galleryPage } from "../drawing/gallery.js";
import { savePicture } from "../drawing/picture.js";
import { SHAPE_COMMANDS } from "./shape_commands.js";

/**
 * @typedef {object} Command
 * @property {string} name  In the help, and for a screen reader.
 * @property {string} [face]  On its button, if not its name.
 * @property {string} key  As `KeyboardEvent.key`; a capital letter needs Shift.
 * @property {string} bar  Where its button is; see `controls.js`.
 * @property {(viewer: Viewer) => void} run
 * @property {(viewer: Viewer) => unknown} [can]
 * @property {(viewer: Viewer) => boolean} [pressed]
 * @property {boolean} [edits]
 * @property {string} [only]  The one view that has it.
 * @property {(viewer: Viewer) => unknown} [has]  Whether the recording has any use for it.
 */

/** Their commands stay on offer in the views of beats' shapes, which have no strip. */
const LASTING_BARS = ["view", "help", "judge", "history", "saving"];

/** @type {(viewer: Viewer, direction: number) => void} */
function step(viewer, direction) {
  const [start, end] = viewer.inView;
  if (viewer.view === "gallery") viewer.take(viewer.review.index + direction, false);
  else viewer.moveTo(viewer.start + direction * (end - start));
}

/** @type {(viewer: Viewer, direction: number) => void} */
function upOrDown(viewer, direction) {
  if (viewer.view === "gallery")
    viewer.take(viewer.review.index + direction * GALLERY_COLUMNS, false);
  else viewer.zoom(2 ** direction);
}

/** @type {(viewer: Viewer) => number[]} */
const measured = ({ calipers }) =>
  calipers ? [calipers.from, calipers.to].sort((a, b) => a - b) : [];

/**
 * A key decides the measured stretch if there is one, and else the item in hand.
 * @param {Viewer} viewer
 * @param {string} action
 */
function decide(viewer, action) {
  const { review } = viewer;
  const [start, end] = measured(viewer);
  if (end > start) {
    review.change([newEdit(action === "accept" ? "mark_af" : action, start, end)]);
    viewer.calipers = null;
  } else if (review.item && (viewer.view === "gallery" || viewer.shows(review.item))) {
    review.decide([review.item], action);
    viewer.take(review.nextOpen(), viewer.view !== "gallery" || !review.left);
  } else viewer.take(review.item ? review.index : review.nextOpen()); // nothing is decided unseen
}

/** @type {(viewer: Viewer, action: string) => void} */
function decidePage(viewer, action) {
  viewer.review.decide(
    galleryPage(viewer).items.filter(({ decision }) => !decision),
    action,
  );
  viewer.take(viewer.review.nextOpen(), !viewer.review.left);
}

/** @type {(viewer: Viewer, again: boolean) => void} */
function rewind(viewer, again) {
  const undone = viewer.review.rewind(again);
  const edit = undone?.add[0] ?? undone?.remove[0];
  if (undone?.item) viewer.take(viewer.review.index, viewer.view !== "gallery");
  else if (edit && !viewer.shows({ start: edit.start_s, end: edit.end_s + 0.1 }))
    viewer.showOnset(edit.start_s);
}

/** @type {(viewer: Viewer, direction: number) => void} */
function pickBeat(viewer, direction) {
  viewer.catchUp();
  const from = viewer.beat?.time ?? viewer.start + (viewer.width * (1 - direction)) / 2;
  const ahead = (viewer.layout?.beats ?? []).filter(({ time }) => (time - from) * direction > 0.01);
  viewer.beat = ahead.at(direction > 0 ? 0 : -1) ?? viewer.beat;
  const time = viewer.beat?.time;
  if (time !== undefined && viewer.calipers) viewer.calipers.to = viewer.beat?.peak ?? time;
  if (time !== undefined && !viewer.shows({ start: time, end: time }))
    viewer.moveTo(time - viewer.width / 2);
}

/** @type {(viewer: Viewer) => void} */
function toggleCalipers(viewer) {
  if (viewer.shapes) viewer.setView("strip");
  viewer.measuring = !viewer.measuring;
  const from = viewer.beat?.peak;
  viewer.calipers =
    viewer.measuring && from !== undefined
      ? { from, to: from, lead: viewer.doc.main, marching: false }
      : null;
}

/** @type {(viewer: Viewer) => void} */
function addBeat(viewer) {
  const [start, end] = measured(viewer);
  viewer.review.change([newEdit("add_beat", (start + end) / 2, (start + end) / 2)]);
  viewer.calipers = null;
}

/** @type {(viewer: Viewer) => void} */
function removeBeats(viewer) {
  const time = viewer.beat?.time ?? 0;
  const [start, end] = viewer.calipers ? measured(viewer) : [time - 0.05, time + 0.05];
  viewer.review.change([newEdit("remove_beats", start, end)]);
  viewer.beat = viewer.calipers = null;
}

/** @type {(viewer: Viewer, action: string) => unknown} */
const fits = ({ calipers, review }, action) => calipers || review.item?.actions.includes(action);

/** @type {(label: string, index: number) => Command} */
const relabelling = (label, index) => ({
  name: `Label the beat ${label}`,
  face: label,
  key: String(index + 1),
  bar: "beat",
  edits: true,
  can: ({ beat }) => beat,
  pressed: ({ beat }) => beat?.label === label,
  run({ beat, review }) {
    if (beat)
      review.change([
        newEdit("label", beat.time, beat.time, { text: Object.assign(beat, { label }).label }),
      ]);
  },
});

/** @type {(side: number) => Command} */
const movingAnEnd = (side) => ({
  name: side ? "Episode ends here" : "Episode starts here",
  key: side ? "]" : "[",
  bar: "beat",
  edits: true,
  can: ({ beat, handles }) =>
    beat && handles.length && (side ? beat.time > handles[0] : beat.time < handles[1]),
  run: (viewer) => viewer.moveEnd(side, viewer.beat?.time ?? 0),
});

/** @type {Command[]} */
export const COMMANDS = [
  { name: "Back", face: "◀", key: "ArrowLeft", bar: "move", run: (v) => step(v, -1) },
  { name: "Forward", face: "▶", key: "ArrowRight", bar: "move", run: (v) => step(v, 1) },
  { name: "Zoom out", face: "−", key: "-", bar: "move", run: (v) => v.zoom(2) },
  { name: "Zoom in", face: "+", key: "+", bar: "move", run: (v) => v.zoom(0.5) },
  {
    name: "Previous",
    key: "p",
    bar: "seek",
    can: (v) => v.neighbour(-1) !== undefined,
    run: (v) => v.seek(-1),
  },
  {
    name: "Next",
    key: "n",
    bar: "seek",
    can: (v) => v.neighbour(1) !== undefined,
    run: (v) => v.seek(1),
  },
  { name: "Calipers", key: "c", bar: "view", pressed: (v) => v.measuring, run: toggleCalipers },
  {
    name: "Full disclosure",
    key: "w",
    bar: "view",
    pressed: (v) => v.view === "rows",
    run: (v) => v.setView(v.view === "rows" ? "strip" : "rows"),
  },
  {
    name: "Gallery",
    key: "g",
    bar: "view",
    can: (v) => v.review.items.length,
    pressed: (v) => v.view === "gallery",
    run: (v) => v.setView(v.view === "gallery" ? "strip" : "gallery"),
  },
  {
    name: "Families",
    key: "y",
    bar: "view",
    has: (v) => v.link.route && v.doc.hasFamilies,
    pressed: (v) => v.view === "families",
    run: (v) => v.setView(v.view === "families" ? "strip" : "families"),
  },
  { name: "Picture", key: "I", bar: "view", run: (v) => savePicture(v, "png") },
  {
    name: "Keys and more actions",
    face: "?",
    key: "?",
    bar: "help",
    run: (v) => v.controls.toggleHelp(),
  },

  {
    name: "Previous item",
    face: "‹",
    key: "k",
    bar: "queue",
    can: (v) => v.review.index > 0,
    run: (v) => v.take(v.review.index - 1, false),
  },
  {
    name: "Next item",
    face: "›",
    key: "j",
    bar: "queue",
    can: (v) => v.review.index < v.review.items.length - 1,
    run: (v) => v.take(v.review.index + 1, false),
  },
  {
    name: "Accept",
    key: "a",
    bar: "decide",
    edits: true,
    can: (v) => v.calipers || v.review.item || v.review.left,
    run: (v) => decide(v, "accept"),
  },
  {
    name: "Reject",
    key: "x",
    bar: "decide",
    edits: true,
    can: (v) => v.calipers || v.review.item || v.review.left,
    run: (v) => decide(v, "reject"),
  },
  {
    name: "Flutter",
    key: "f",
    bar: "decide",
    edits: true,
    can: (v) => fits(v, "flutter"),
    run: (v) => decide(v, "flutter"),
  },
  {
    name: "Early beats",
    key: "e",
    bar: "decide",
    edits: true,
    can: (v) => fits(v, "ectopy"),
    run: (v) => decide(v, "ectopy"),
  },
  {
    name: "Noise",
    key: "z",
    bar: "decide",
    edits: true,
    can: (v) => fits(v, "unreadable"),
    run: (v) => decide(v, "unreadable"),
  },
  {
    name: "Accept page",
    key: "A",
    bar: "page",
    edits: true,
    can: (v) => v.view === "gallery" && v.complete,
    run: (v) => decidePage(v, "accept"),
  },
  {
    name: "Reject page",
    key: "X",
    bar: "page",
    edits: true,
    can: (v) => v.view === "gallery" && v.complete,
    run: (v) => decidePage(v, "reject"),
  },
  {
    name: "March",
    key: "m",
    bar: "calipers",
    can: (v) => v.calipers,
    pressed: (v) => Boolean(v.calipers?.marching),
    run: ({ calipers }) => Object.assign(calipers ?? {}, { marching: !calipers?.marching }),
  },
  {
    name: "Add a beat",
    key: "b",
    bar: "calipers",
    edits: true,
    can: (v) => v.calipers,
    run: addBeat,
  },
  ...["N", "S", "V", "Q", "P"].map(relabelling),
  ...[0, 1].map(movingAnEnd),
  {
    name: "Remove beats",
    key: "Delete",
    bar: "picked",
    edits: true,
    can: (v) => v.beat || v.calipers,
    run: removeBeats,
  },
  {
    name: "Put away",
    face: "✕",
    key: "Escape",
    bar: "picked",
    can: (v) => v.beat || v.calipers || v.measuring,
    run: (v) => Object.assign(v, { beat: null, calipers: null, measuring: false }),
  },
  ...SHAPE_COMMANDS,
  {
    name: "Judge AF again",
    key: "J",
    bar: "judge",
    edits: true,
    has: (v) => v.doc.mayRejudge,
    run: ({ review, doc }) => review.change([newEdit("rejudge", 0, doc.duration)]),
  },
  {
    name: "Undo",
    key: "u",
    bar: "history",
    edits: true,
    can: (v) => v.review.history.done.length,
    run: (v) => rewind(v, false),
  },
  {
    name: "Redo",
    key: "r",
    bar: "history",
    edits: true,
    can: (v) => v.review.history.undone.length,
    run: (v) => rewind(v, true),
  },

  // These have their buttons in the help.
  { name: "Zoom in, or the card above", key: "ArrowUp", bar: "", run: (v) => upOrDown(v, -1) },
  { name: "Zoom out, or the card below", key: "ArrowDown", bar: "", run: (v) => upOrDown(v, 1) },
  {
    name: "Standard speed, 25 mm/s",
    key: "0",
    bar: "",
    run: (v) => v.zoom(v.usualWidth / v.width),
  },
  { name: "To the start", key: "Home", bar: "", run: (v) => v.moveTo(0) },
  { name: "To the end", key: "End", bar: "", run: (v) => v.moveTo(v.doc.duration) },
  { name: "Go to a time", key: "t", bar: "", run: (v) => v.controls.time.focus() },
  { name: "Next disagreement", key: "d", bar: "", run: (v) => v.seek(1, "Disagreement") },
  { name: "Next V beat", key: "v", bar: "", run: (v) => v.seek(1, "V beat") },
  { name: "Pick the beat before", key: ",", bar: "", run: (v) => pickBeat(v, -1) },
  { name: "Pick the beat after", key: ".", bar: "", run: (v) => pickBeat(v, 1) },
  {
    name: "Open the card on the strip",
    key: "Enter",
    bar: "",
    can: (v) => v.view === "gallery",
    run: (v) => v.setView("strip"),
  },
  {
    name: "Average beat and intervals",
    key: "q",
    bar: "",
    has: (v) => v.link.route && v.doc.leads.length,
    run: (v) => v.setView("average"),
  },
  { name: "Play or pause the sweep", key: "s", bar: "", run: (v) => v.togglePlay() },
  { name: "Save as SVG", key: "i", bar: "saving", run: (v) => savePicture(v, "svg") },
];

/** @type {(viewer: Viewer, command: Command) => boolean} */
export function isOffered(viewer, { edits, only, bar, has }) {
  const fitsView = only ? only === viewer.view : !viewer.shapes || LASTING_BARS.includes(bar);
  return fitsView && (!edits || viewer.mode === "review") && (!has || Boolean(has(viewer)));
}

/** @type {(viewer: Viewer, command: Command) => boolean} */
export const canRun = (viewer, command) =>
  isOffered(viewer, command) && Boolean(command.can?.(viewer) ?? !command.can);
