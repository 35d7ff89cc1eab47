// The report's conclusion. It follows the draft until it is edited, and is then kept in the review.
// What is typed stays in this tab's storage until the server has it.

import { recalled, remember } from "../viewer/data/storage.js";

/**
 * @typedef {{draft: string, written: string, isCurrent: boolean, id: string}} Saved
 * @typedef {{text: string, replaces: string}} Typed  `replaces` is the id of the one it began from.
 * @typedef {(fields?: object) => Promise<Saved>} Ask  With fields it saves them first.
 */

export const BOTH_KEPT =
  "Another tab has saved a conclusion meanwhile. Both are now in the field: edit it to save it.";

export class Conclusion {
  /** Called whenever `text` or `title` may have changed. */
  onNews = () => {};
  /** @type {Promise<unknown>} Requests take turns, or an old answer could follow a newer one. */
  #last = Promise.resolve();

  /**
   * @param {string} recording
   * @param {Saved} saved
   * @param {Ask} ask
   */
  constructor(recording, saved, ask) {
    this.key = `conclusion ${recording}`;
    this.saved = saved;
    this.ask = ask;
    /** @type {Typed | null} */
    this.typed = recalled(this.key, null);
  }

  get text() {
    return this.typed?.text ?? (this.saved.written || this.saved.draft);
  }

  get title() {
    if (!this.saved.written) return "Conclusion (a draft that you can edit)";
    return `Conclusion (${this.saved.isCurrent ? "yours" : "written before the corrections last changed"})`;
  }

  /** @param {Typed | null} typed */
  #keep(typed) {
    this.typed = typed;
    remember(this.key, typed);
  }

  /** @param {string} text An empty one brings the draft back. */
  type(text) {
    this.#keep({ text, replaces: this.typed?.replaces ?? this.saved.id });
  }

  /** @param {Typed} sent */
  async #send(sent) {
    const text = sent.text.trim() === this.saved.draft ? "" : sent.text.trim();
    this.saved = await this.ask({ text, replaces: sent.replaces });
    const { written, id } = this.saved;
    const latest = this.typed?.text ?? "";
    if (written === text) {
      this.#keep(latest === sent.text ? null : { text: latest, replaces: id });
      return;
    }
    this.#keep({ text: `${written}\n\n${latest}`.trim(), replaces: id });
    throw new Error(BOTH_KEPT);
  }

  /** @param {() => Promise<void>} work */
  #inTurn(work) {
    this.#last = this.#last.then(work, work).finally(this.onNews);
    return this.#last;
  }

  /** Resolves when what was typed is in the review. After a failure, it is still kept here. */
  save() {
    return this.#inTurn(async () => {
      if (this.typed) await this.#send(this.typed);
    });
  }

  /** Follow an edit, which changes the draft. */
  renew() {
    return this.#inTurn(async () => {
      this.saved = await this.ask();
    });
  }
}
