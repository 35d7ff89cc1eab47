// A panel as a Streamlit component; see panel.py. Only a click on it causes a rerun.

/** @import {Part} from "./parts.js" */
/** @import {Saving} from "./plots.js" */
import { ask, faultOf, NO_ROUTES } from "../viewer/data/asking.js";
import { element } from "./elements.js";
import { Parts } from "./parts.js";

/**
 * @typedef {{stamp: string | null, parts: Part[]}} Contents
 * @typedef {{run: string, route: string, follows: string[], saving: Saving, contents: Contents}} Data
 */

const RECONNECT_S = 2;

class Panel {
  root = element("div", { className: "panel" });
  /** @type {(click: object) => void} */
  clicked = () => {};
  #parts = new Parts(this.root, (click) => this.clicked(click));
  #ending = new AbortController();
  #isStale = false;
  #isAsking = false;
  #timer = 0;

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.contents = data.contents;
    const { signal } = this.#ending;
    for (const event of data.follows) addEventListener(event, () => this.#renew(), { signal });
  }

  close() {
    this.#ending.abort();
    this.#parts.close();
  }

  /** @param {Data} data It comes again when the theme changes, and may then be out of date. */
  receive(data) {
    const isNew = data.run !== this.data.run;
    this.data = data;
    if (isNew) delete this.root.dataset.fault;
    this.#show(isNew ? data.contents : this.contents);
    if (data.follows.length) this.#renew(); // an edit may have overtaken the run
  }

  /** @param {Contents} contents */
  #show(contents) {
    const look = { saving: this.data.saving, colour: getComputedStyle(this.root).color };
    this.contents = contents;
    this.#parts.show(contents.parts, look);
    for (const { kind, name, data } of contents.parts)
      if (kind === "event") dispatchEvent(new CustomEvent(name, { detail: data }));
    dispatchEvent(new Event("afcore:shown"));
    this.#renewAfter(contents.parts.find(({ kind }) => kind === "again")?.data.seconds);
  }

  /** @param {number} [seconds] */
  #renewAfter(seconds) {
    clearTimeout(this.#timer);
    if (seconds) this.#timer = setTimeout(() => this.#renew(), 1000 * seconds);
  }

  /** One request at a time, so that answers keep their order. */
  async #renew() {
    this.#isStale = true;
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#isStale && !this.#ending.signal.aborted) {
      const { run } = this.data;
      this.#isStale = false;
      const answer = await this.#ask();
      // What a run has sent meanwhile is newer than the answer.
      if (answer?.parts && run === this.data.run && this.root.isConnected) this.#show(answer);
      if (!answer) this.#renewAfter(RECONNECT_S);
    }
    this.#isAsking = false;
  }

  /** @returns {Promise<Contents | null>} Null if it failed, and the panel then says so. */
  async #ask() {
    const query = new URLSearchParams({ since: this.contents.stamp ?? "" });
    try {
      const contents = await (await ask(`${this.data.route}?${query}`)).json();
      delete this.root.dataset.fault;
      return contents;
    } catch (error) {
      // Without routes there is no edit to follow, and the viewer says why.
      const isCurrent = faultOf(error) === NO_ROUTES && this.data.follows.length > 0;
      if (!isCurrent) this.root.dataset.fault = `Out of date. ${faultOf(error)}`;
    }
    return null;
  }
}

/**
 * Streamlit calls this again with each new message.
 * @param {object} component
 * @param {Data} component.data
 * @param {HTMLElement & {panel?: Panel}} component.parentElement
 * @param {(name: string, value: object) => void} component.setTriggerValue
 */
export default function show({ data, parentElement: host, setTriggerValue }) {
  host.panel ??= new Panel(data);
  if (!host.panel.root.isConnected) host.append(host.panel.root);
  host.panel.clicked = (click) => setTriggerValue("click", click);
  host.panel.receive(data);
  return () => setTimeout(() => host.isConnected || host.panel?.close());
}
