// The line to the server. A change stays in the outbox, also over a reload, until it is saved.

/** @import {Ask, Change, Message, Place} from "./types.js" */

const RETRY_MS = 1500;
const LOST_MS = 5000;
const MOST_TILES = 24;

/**
 * Something that this tab remembers over a reload.
 * @template T
 * @param {string} key
 * @param {T} fallback
 * @returns {T}
 */
export function recalled(key, fallback) {
  try {
    return JSON.parse(sessionStorage.getItem(`afcore ${key}`) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** @type {(key: string, value: unknown) => void} */
export function remember(key, value) {
  try {
    sessionStorage.setItem(`afcore ${key}`, JSON.stringify(value));
  } catch {
    // Without storage, the warning before a reload is all that is left.
  }
}

export class Link {
  #n = Date.now();
  #asked = "";
  #askedAt = 0;
  /** When the oldest ask without an answer went out; 0 if there is none. */
  #waitingSince = 0;
  #timer = 0;
  #heldUntil = 0;
  fault = "";

  /**
   * @param {string} id
   * @param {(ask: Ask) => void} send
   * @param {() => void} onTimer Called when it is time to ask again.
   */
  constructor(id, send, onTimer) {
    this.id = id;
    this.send = send;
    this.onTimer = onTimer;
    /** @type {Change[]} */
    this.outbox = recalled(`outbox ${id}`, []);
  }

  get lost() {
    return this.#waitingSince > 0 && performance.now() - this.#waitingSince > LOST_MS;
  }

  /** @param {Change} change */
  post(change) {
    this.outbox.push(change);
    remember(`outbox ${this.id}`, this.outbox);
  }

  /** @param {number} ms How long no ask may go out. */
  hold(ms) {
    this.#heldUntil = Math.max(this.#heldUntil, performance.now() + ms);
  }

  /** @param {Message} message */
  heard(message) {
    if (message.n === this.#n) this.#waitingSince = 0;
    else if (this.#waitingSince) this.#waitingSince = performance.now();
    this.fault = message.fault ?? "";
    this.outbox = this.outbox.filter(({ id }) => !message.done?.includes(id));
    remember(`outbox ${this.id}`, this.outbox);
  }

  /**
   * One ask is under way at a time, since a new one would cut the server's work short.
   * @param {string} have
   * @param {string[]} wanted
   * @param {Place | null} place
   */
  ask(have, wanted, place) {
    const state = { have, tiles: wanted.slice(0, MOST_TILES), changes: this.outbox, place };
    const text = JSON.stringify(state);
    const now = performance.now();
    clearTimeout(this.#timer);
    if (now < this.#heldUntil) {
      this.#timer = setTimeout(this.onTimer, this.#heldUntil - now);
      return;
    }
    const overdue = now - this.#askedAt >= RETRY_MS;
    const lacking = wanted.length > 0 || this.outbox.length > 0;
    if (this.#waitingSince ? overdue : text !== this.#asked || (lacking && overdue)) {
      [this.#asked, this.#askedAt] = [text, now];
      this.#waitingSince ||= now;
      this.#n += 1;
      this.send({ id: this.id, n: this.#n, ...JSON.parse(text) });
    }
    if (this.#waitingSince || lacking) this.#timer = setTimeout(this.onTimer, RETRY_MS);
  }
}
