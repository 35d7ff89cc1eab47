// The viewer as a Streamlit component. Streamlit calls this again with each new message.

/** @import {Ask, Doc, Message} from "./types.js" */
import { Viewer } from "./viewer.js";

/**
 * @typedef {object} Component
 * @property {Message} data
 * @property {ShadowRoot & {viewer?: Viewer}} parentElement
 * @property {(name: string, value: Partial<Ask>) => void} setStateValue
 */

/** @param {Component} component */
export default function show({ data, parentElement: host, setStateValue }) {
  const send = (/** @type {Partial<Ask>} */ ask) => setStateValue("ask", ask);
  if (host.viewer?.link.id !== data.id || host.viewer.mode !== data.mode) {
    host.viewer?.close();
    host.viewer =
      data.doc &&
      new Viewer(/** @type {Message & {doc: Doc}} */ (data), data.mode === "live" ? null : send);
    if (host.viewer) host.append(host.viewer.root);
    else send({ n: Date.now() }); // the server takes the document for known
  }
  if (host.viewer) Object.assign(host.viewer.link, { send });
  host.viewer?.receive(data);
  return () => setTimeout(() => host.isConnected || host.viewer?.close());
}
