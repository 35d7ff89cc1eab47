// The queue of things to decide, and this tab's own undo and redo. Python owns what edits mean.

/** @import {Edit, Item} from "../types.js" */
/** @import {Link} from "./link.js" */
import { recalled, remember } from "./storage.js";

/** @typedef {{add: Edit[], remove: Edit[], item: Item | null}} Step */

/** @type {Record<string, string>} What each action is called until the server has answered. */
const DECIDED = {
  accept: "accepted",
  move: "accepted",
  reject: "rejected",
  flutter: "flutter",
  ectopy: "early beats",
  unreadable: "noise",
};
const KEPT_STEPS = 300;

const newId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");

/** @type {(action: string, start: number, end: number, more?: Partial<Edit>) => Edit} */
export const newEdit = (action, start, end, more = {}) => ({
  id: newId(),
  action,
  start_s: Math.max(0, start),
  end_s: Math.max(0, end),
  ...more,
});

/** @type {(item: Item, edit: Edit) => boolean} */
const decides = (item, edit) =>
  edit.action in DECIDED &&
  (edit.kind ?? "") === item.subject &&
  (edit.was?.[0] ?? edit.start_s) <= item.start + 0.01 &&
  (edit.was?.[1] ?? edit.end_s) >= item.end - 0.01;

export class Review {
  /** @type {Item[]} */
  items = [];
  /** The item in hand; -1 when there is none. */
  index = -1;
  /** @type {Item[]} */
  #saved = [];

  /** @param {Link} link */
  constructor(link) {
    this.link = link;
    /** @type {{done: Step[], undone: Step[]}} */
    this.history = recalled(`history ${link.id}`, { done: [], undone: [] });
  }

  /** @returns {Item | undefined} */
  get item() {
    return this.items[this.index];
  }

  get left() {
    return this.items.filter(({ decision }) => !decision).length;
  }

  /**
   * Take the server's items, with the changes that it has not yet saved laid over them.
   * @param {Item[]} [saved]
   */
  refresh(saved = this.#saved) {
    const held = this.item;
    this.#saved = saved;
    this.items = saved.map((item) => ({ ...item }));
    for (const { add, remove } of this.link.outbox) {
      for (const item of this.items) {
        if (item.edit && remove.includes(item.edit.id))
          Object.assign(item, { decision: "", edit: null });
        const edit = add.findLast((candidate) => decides(item, candidate));
        if (edit)
          Object.assign(
            item,
            { decision: DECIDED[edit.action], edit },
            edit.was && { start: edit.start_s, end: edit.end_s },
          );
      }
    }
    this.hold(held);
  }

  /** @param {Item | null | undefined} item It may be from an earlier list, with other ends. */
  hold(item) {
    this.index = item
      ? this.items.findIndex(
          (own) => own.subject === item.subject && own.start < item.end && own.end > item.start,
        )
      : -1;
  }

  /** The next undecided item after the one in hand, around the end if need be; -1 if none is left. */
  nextOpen() {
    const later = this.items.findIndex(({ decision }, index) => !decision && index > this.index);
    return later >= 0 ? later : this.items.findIndex(({ decision }) => !decision);
  }

  /**
   * @param {Edit[]} add
   * @param {Edit[]} remove
   */
  #send(add, remove) {
    this.link.post({ id: newId(), add, remove: remove.map(({ id }) => id) });
    this.history.done = this.history.done.slice(-KEPT_STEPS);
    remember(`history ${this.link.id}`, this.history);
    this.refresh();
  }

  /**
   * One step for undo.
   * @param {Edit[]} add
   * @param {Edit[]} [remove]
   * @param {Item | null} [item]
   */
  change(add, remove = [], item = null) {
    this.history.done.push({ add, remove, item });
    this.history.undone = [];
    this.#send(add, remove);
  }

  /**
   * A new decision replaces the one that was made for that item alone.
   * @param {Item[]} items
   * @param {string} action
   */
  decide(items, action) {
    const own = (/** @type {Item} */ { edit, start, end, actions }) =>
      edit && actions.includes(edit.action) && edit.start_s === start && edit.end_s === end;
    const replaced = items.filter(own).map(({ edit }) => /** @type {Edit} */ (edit));
    const edits = items.map(({ start, end, subject }) =>
      newEdit(action, start, end, subject ? { kind: subject } : {}),
    );
    if (edits.length) this.change(edits, replaced, items[0]);
  }

  /**
   * Take back this tab's last step, or make it again. Other tabs' edits are never touched.
   * @param {boolean} again
   */
  rewind(again) {
    const { done, undone } = this.history;
    const step = (again ? undone : done).pop();
    if (!step) return undefined;
    (again ? done : undone).push(step);
    if (again) this.#send(step.add, step.remove);
    else this.#send(step.remove, step.add);
    this.hold(step.item);
    return step;
  }
}
