// The line to the server's routes (workspace/routes.py). A change stays in the outbox, also over a
// reload, until it is saved.

/** @import {Change, Doc, PackedTile, View} from "../types.js" */
import { ask, faultOf, LOST } from "./asking.js";
import { recalled, remember } from "./storage.js";

const RETRY_MS = 1500;
const TILES_AT_ONCE = 4;
const CHANGES_AT_ONCE = 50;

export class Link {
  /** Where the routes are; empty if there is no server. */
  route = "";
  /** Of the last document. */
  revision = "";
  /** Whether the last request got no answer at all. */
  lost = false;
  /** Why the server refused the last request. */
  fault = "";
  /** @type {(doc: Doc) => void} */
  onDocument = () => {};
  /** Called when a request has failed, or has brought something. */
  onNews = () => {};
  /** @type {(() => void)[]} */
  #awaitingNews = [];
  #isStale = false;
  /** @type {Promise<void> | null} */
  #syncing = null;
  #isClosed = false;
  #retry = 0;
  /** @type {Set<string>} The tiles and the paths that have been asked for. */
  #underWay = new Set();
  /** @type {Map<string, {revision: string, value: any}>} */
  #answers = new Map();
  /** @type {Promise<unknown>} */
  #lastView = Promise.resolve();

  /** @param {string} id */
  constructor(id) {
    this.id = id;
    /** @type {Change[]} */
    this.outbox = recalled(`outbox ${id}`, []);
  }

  /**
   * @param {string} route
   * @param {string} revision The one that the page was drawn for.
   */
  connect(route, revision) {
    this.route = route;
    this.#isStale ||= revision !== this.revision;
    this.#sync();
  }

  /** What is in the outbox is still sent, but no longer tried again. */
  close() {
    this.#isClosed = true;
  }

  /** @param {Change} change */
  post(change) {
    this.outbox.push(change);
    remember(`outbox ${this.id}`, this.outbox);
    this.#sync();
  }

  /**
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<any>} Null if it failed.
   */
  async request(path, body) {
    try {
      const answer = await (await ask(this.route + path, body)).json();
      this.lost = false;
      return answer;
    } catch (error) {
      this.lost = faultOf(error) === LOST;
      if (!this.lost) this.fault = faultOf(error);
    }
    this.#retry ||= setTimeout(() => this.#tryAgain(), RETRY_MS);
    this.#tell();
    return null;
  }

  #tell() {
    this.onNews();
    for (const resolve of this.#awaitingNews.splice(0)) resolve();
  }

  /** @returns {Promise<void>} Resolves with the next `onNews`. */
  news() {
    return new Promise((resolve) => this.#awaitingNews.push(resolve));
  }

  #tryAgain() {
    this.#retry = 0;
    if (this.#isClosed) return;
    this.#isStale = true;
    this.#sync();
  }

  /** Resolves when the outbox is saved, and rejects if it cannot be now. */
  async saved() {
    await this.#sync();
    if (this.outbox.length) throw new Error(this.fault || LOST);
  }

  #sync() {
    this.#syncing ??= this.#exchange().finally(() => {
      this.#syncing = null;
      if (this.#hasWork && !this.#retry) this.#sync(); // it came just as the exchange ended
    });
    return this.#syncing;
  }

  get #hasWork() {
    return this.outbox.length > 0 || this.#isStale;
  }

  /** Save the outbox in its order, and fetch the document that results. */
  async #exchange() {
    while (this.#hasWork) {
      const changes = this.outbox.slice(0, CHANGES_AT_ONCE);
      this.#isStale = false;
      const answer = await (changes.length
        ? this.request("changes", { changes })
        : this.request("document"));
      if (!answer) break;
      this.#forget(changes);
      [this.revision, this.fault] = [answer.revision, ""];
      if (!this.#isClosed) this.onDocument(answer.doc);
      this.#tell();
    }
  }

  /** @param {Change[]} saved A later viewer of this recording may have stored more by now. */
  #forget(saved) {
    const isUnsaved = (/** @type {Change} */ change) => !saved.some(({ id }) => id === change.id);
    this.outbox = this.outbox.filter(isUnsaved);
    remember(`outbox ${this.id}`, recalled(`outbox ${this.id}`, this.outbox).filter(isUnsaved));
  }

  /**
   * @param {Iterable<string>} keys The most urgent first.
   * @param {(key: string, tile: PackedTile, revision: string) => void} arrived
   */
  fetchTiles(keys, arrived) {
    const { revision } = this;
    for (const key of keys) {
      if (this.#retry || this.#underWay.size >= TILES_AT_ONCE) return;
      if (this.#underWay.has(key)) continue;
      this.#underWay.add(key);
      this.request(`tile?${new URLSearchParams({ key })}`).then((tile) => {
        this.#underWay.delete(key);
        if (tile) arrived(key, tile, revision);
        this.#tell();
      });
    }
  }

  /**
   * What a route last answered. If that was before an edit, it is asked again.
   * @param {string} path
   */
  answer(path) {
    const [known, { revision }] = [this.#answers.get(path), this];
    const isFresh = known?.revision === revision;
    if (!isFresh && !this.#retry && !this.#underWay.has(path)) {
      this.#underWay.add(path);
      this.request(path).then((value) => {
        this.#underWay.delete(path);
        if (value) this.#answers.set(path, { revision, value });
        this.#tell();
      });
    }
    return { value: known?.value, isFresh };
  }

  /**
   * Tell the server what is in view, for notes and pins. Views arrive in their order.
   * @param {View} view
   * @param {string} jump
   */
  sendView(view, jump) {
    this.#lastView = this.#lastView.then(() => this.request("view", { view, jump }));
    return this.#lastView;
  }
}
