// The viewer as a Streamlit component. Streamlit only mounts it, and is never asked for a rerun.
// All else goes over link.js, and events tell the page's panels (panels/panel.py) of what is new.

/** @import {Doc, Message} from "./types.js" */
import { make } from "./controls/dom.js";
import { pressKey } from "./controls/input.js";
import { LOST } from "./data/asking.js";
import { Link } from "./data/link.js";
import { savePicture } from "./drawing/picture.js";
import { Viewer } from "./viewer.js";

/** What takes the user away from this recording: the page's links, and the way to other records. */
const EXITS = ".st-key-navigation a, .st-key-exits button:enabled";

/**
 * @param {MouseEvent} event
 * @param {string} path Of the viewer's page, which the address may just have left.
 */
function isOnExit({ target, button, ctrlKey, metaKey, shiftKey }, path) {
  const exit = target instanceof Element && target.closest(EXITS);
  const staysHere = exit instanceof HTMLAnchorElement && exit.pathname === path;
  return Boolean(exit) && !(staysHere || button || ctrlKey || metaKey || shiftKey);
}

class Mounted {
  /** @type {Viewer | undefined} */
  viewer;
  #path = location.pathname;
  #ending = new AbortController();
  /** After a click on an exit, keys are meant for what comes next and must not edit this. */
  #isLeaving = false;
  /** Whether keys have been left to wait; any others that are kept were meant for the page. */
  #hasKeysWaiting = true;
  #sentView = "";
  #failure = make("p", { className: "failure", role: "alert" });

  /**
   * @param {ShadowRoot} host
   * @param {Message} message
   */
  constructor(host, message) {
    this.host = host;
    this.message = message;
    this.link = new Link(message.id);
    this.link.onNews = () => this.#sayWhyEmpty(); // until the viewer takes this over
    this.link.onDocument = (doc) => {
      this.#showDocument(doc, this.link.revision);
      dispatchEvent(new Event("afcore:edited"));
    };
    const options = { capture: true, signal: this.#ending.signal };
    addEventListener("pointerdown", () => this.#pressed(), options);
    addEventListener("click", (event) => this.#clicked(event), options);
    addEventListener("popstate", () => this.#setLeaving(false), options);
    // Streamlit may write the address after its message, or lead back here without a new one.
    const { navigation } = /** @type {{navigation?: EventTarget}} */ (globalThis);
    navigation?.addEventListener(
      "currententrychange",
      () => this.#setLeaving(this.#isLeaving),
      options,
    );
    // A panel above may have grown, and a slide must end at the window's foot.
    if (message.mode === "present")
      addEventListener("afcore:shown", () => this.viewer?.draw(), options);
    if (message.mode === "live")
      addEventListener("afcore:live", (event) => this.#showLive(event), options);
    this.#serve("afcore:note", ({ id, text }) => id === message.id && this.viewer?.addNote(text));
    this.#serve("afcore:picture", () => this.#savePicture());
    this.#serve("afcore:saving", ({ resolve, reject }) => this.link.saved().then(resolve, reject));
  }

  /**
   * Answer a request of the Report tab, which learns from the event whether it was taken.
   * @param {string} name
   * @param {(detail: any) => unknown} take
   */
  #serve(name, take) {
    const heard = (/** @type {Event} */ event) => {
      if (take(/** @type {CustomEvent} */ (event).detail)) event.preventDefault();
    };
    addEventListener(name, heard, { signal: this.#ending.signal });
  }

  #sayWhyEmpty() {
    if (this.#ending.signal.aborted) return;
    this.#failure.textContent = `The ECG cannot be shown. ${this.link.lost ? LOST : this.link.fault}`;
    this.host.append(this.#failure);
  }

  #savePicture() {
    if (this.viewer) savePicture(this.viewer, "png");
    return Boolean(this.viewer);
  }

  close() {
    this.#ending.abort();
    this.#failure.remove();
    this.link.close();
    this.viewer?.close();
  }

  /** @param {Message} message */
  receive(message) {
    const hasMoved = message.moves !== this.message.moves;
    this.message = message;
    this.#setLeaving(this.#isLeaving && !hasMoved);
    this.#sentView = JSON.stringify(message.view);
    if (message.doc) this.#showDocument(message.doc, message.revision);
    else this.link.connect(new URL(message.route ?? "", location.href).href, message.revision);
    this.viewer?.receive(message);
    this.#takeKeys();
  }

  /** Whether the address still names this recording, and the user has not asked for another. */
  get #isCurrent() {
    const { address } = this.message;
    const query = [...new URLSearchParams(location.search)].filter(([name]) => name !== "t");
    const isSame =
      !address ||
      (query.length === Object.keys(address).length &&
        query.every(([name, value]) => address[name] === value));
    return isSame && location.pathname === this.#path && !this.#isLeaving;
  }

  /** @param {boolean} isLeaving A viewer that takes no keys says that it is busy. */
  #setLeaving(isLeaving) {
    this.#isLeaving = isLeaving;
    if (this.viewer) this.viewer.root.ariaBusy = String(!this.#isCurrent);
  }

  /** @param {Event} event It holds a message, or none while there is no signal. */
  #showLive(event) {
    const { message } = /** @type {CustomEvent<{message: Message | null}>} */ (event).detail;
    if (message) return this.receive(message);
    this.viewer?.close();
    this.viewer = undefined;
  }

  #pressed() {
    this.#setLeaving(false);
    this.#keepView(); // the click may need it before the strip has come to rest
  }

  /** @param {MouseEvent} event */
  #clicked(event) {
    if (isOnExit(event, this.#path)) this.#setLeaving(true);
    if (event.target instanceof Element && event.target.closest(".st-key-tabs [role=tab]"))
      event.target.closest(".st-key-tabs")?.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {Doc} doc
   * @param {string} revision
   */
  #showDocument(doc, revision) {
    if (!this.viewer) {
      this.viewer = new Viewer(this.message, doc, this.link);
      this.viewer.takesKeys = () => {
        this.#hasKeysWaiting ||= !this.#isCurrent;
        return this.#isCurrent;
      };
      this.viewer.onRest = () => this.#keepView();
      this.#failure.remove();
      this.host.append(this.viewer.root);
    }
    this.viewer.setDocument(doc, revision);
    this.viewer.receive(this.message);
    this.#takeKeys();
  }

  /** Those that were pressed while the recording loaded; see frame/keys.js. */
  #takeKeys() {
    if (!this.viewer || !this.#isCurrent || !this.#hasKeysWaiting) return;
    this.#hasKeysWaiting = false;
    const { afcoreKeys } = /** @type {{afcoreKeys?: KeyboardEvent[]}} */ (globalThis);
    for (const event of afcoreKeys?.splice(0) ?? []) pressKey(this.viewer, event);
  }

  /** In the address, without a new step for Back, and on the server. */
  async #keepView() {
    if (!this.viewer || !this.message.address || !this.host.isConnected) return;
    const [url, view] = [new URL(location.href), this.viewer.shown];
    const start = String(Number(view.start.toFixed(1)));
    if (this.#isCurrent && String(Number.parseFloat(url.searchParams.get("t") ?? "")) !== start) {
      url.searchParams.set("t", start);
      history.replaceState(history.state, "", url);
    }
    if (JSON.stringify(view) !== this.#sentView) {
      this.#sentView = JSON.stringify(view);
      await this.link.sendView(view, this.message.jump);
      dispatchEvent(new Event("afcore:moved"));
    }
  }
}

/**
 * Streamlit calls this again with each new message.
 * @param {object} component
 * @param {Message} component.data
 * @param {ShadowRoot & {mounted?: Mounted}} component.parentElement
 */
export default function show({ data, parentElement: host }) {
  if (host.mounted?.message.id !== data.id || host.mounted.message.mode !== data.mode) {
    host.mounted?.close();
    host.mounted = new Mounted(host, data);
  }
  if (data.mode !== "live") host.mounted.receive(data);
  return () => setTimeout(() => host.isConnected || host.mounted?.close());
}
