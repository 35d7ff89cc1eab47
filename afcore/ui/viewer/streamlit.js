// The viewer as a Streamlit component. Streamlit calls this again with each new message.

/** @import {Ask, Doc, Message} from "./types.js" */
import { Viewer } from "./viewer.js";

/**
 * @typedef {object} Component
 * @property {Message} data
 * @property {ShadowRoot & {viewer?: Viewer}} parentElement
 * @property {(name: string, value: Partial<Ask>) => void} setStateValue
 */

const WIDGET_MS = 200;
const LEAVING_MS = 4000;
const marks = document.body.dataset; // shared with common/links.js

/**
 * Keep quiet while the user works the rest of the page. Streamlit would merge an ask with a
 * widget's change and redraw only the viewer, or take it for a return to the page being left.
 * @param {Viewer} viewer
 */
function giveWay({ link, root, ending }) {
  const { pathname } = location;
  const isLeaving = () => marks.leaving === pathname || location.pathname !== pathname;
  /** @param {Event} event */
  const worked = (event) => {
    const path = event.composedPath();
    const isOthers = event instanceof KeyboardEvent ? event.key === "Enter" : !path.includes(root);
    if (isOthers) link.hold(isLeaving() ? LEAVING_MS : WIDGET_MS);
  };
  if (isLeaving()) link.hold(LEAVING_MS); // the click may be older than this viewer
  for (const type of ["pointerdown", "click", "keydown", "popstate"])
    addEventListener(type, worked, { capture: true, signal: ending.signal });
}

/** @param {Component} component */
export default function show({ data, parentElement: host, setStateValue }) {
  delete marks.asking;
  const send = (/** @type {Partial<Ask>} */ ask) => {
    marks.asking = "true";
    setStateValue("ask", ask);
  };
  if (host.viewer?.link.id !== data.id || host.viewer.mode !== data.mode) {
    host.viewer?.close();
    host.viewer =
      data.doc &&
      new Viewer(/** @type {Message & {doc: Doc}} */ (data), data.mode === "live" ? null : send);
    if (host.viewer) {
      host.append(host.viewer.root);
      giveWay(host.viewer);
    } else send({ n: Date.now() }); // the server takes the document for known
  }
  if (host.viewer) Object.assign(host.viewer.link, { send });
  host.viewer?.receive(data);
  return () => setTimeout(() => host.isConnected || host.viewer?.close());
}
