// Saves the file that a run has sent, once, however often Streamlit shows it.

import { saveFile } from "../viewer/controls/dom.js";

const page = /** @type {{afcoreDownloaded?: string}} */ (globalThis);

/** @param {{data: {id: string, name: string, bytes: string}}} component */
export default function save({ data: { id, name, bytes } }) {
  if (page.afcoreDownloaded === id) return;
  page.afcoreDownloaded = id;
  saveFile(name, new Blob([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))]));
}
