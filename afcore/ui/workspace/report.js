// The Report tab: a note, the conclusion, the names, and the three things to take away.

import { make, saveFile } from "../viewer/controls/dom.js";
/** @import {Saved} from "./conclusion.js" */
import { ask } from "../viewer/data/asking.js";
import { recalled, remember } from "../viewer/data/storage.js";
import { Conclusion } from "./conclusion.js";

/**
 * @typedef {object} Data
 * @property {string} id  Of the recording.
 * @property {string} route
 * @property {string} stem
 * @property {Record<string, string>} choices  Of data, with how each file's name ends.
 * @property {number} maxName
 * @property {number} maxText
 * @property {Saved} conclusion
 * @property {boolean} canDisclose
 */

/** @type {(text: string | Node, input: HTMLElement) => HTMLElement} */
const labelled = (text, input) => make("label", {}, text, input);

/** @type {(text: string, onclick: () => void) => HTMLButtonElement} */
const button = (text, onclick) => make("button", { type: "button", onclick }, text);

/**
 * A field whose text outlives a reload, and shows only where `key` is the same.
 * @param {string} key
 * @param {number} maxLength
 */
function keptField(key, maxLength) {
  const input = make("input", { maxLength, value: recalled(key, "") });
  input.oninput = () => remember(key, input.value);
  return input;
}

/**
 * Ask the viewer for something; see viewer/streamlit.js.
 * @param {string} name
 * @param {object} detail
 * @returns {boolean} Whether it took the request.
 */
const askViewer = (name, detail) =>
  !dispatchEvent(new CustomEvent(name, { detail, cancelable: true }));

class ReportForm {
  #fault = make("p", { role: "alert" });

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.conclusion = new Conclusion(data.id, data.conclusion, async (fields) =>
      (await ask(`${data.route}conclusion`, fields)).json(),
    );
    this.patient = keptField(`patient ${data.id}`, data.maxName);
    this.reviewer = keptField("reviewer", data.maxName);
    this.disclosure = make("input", { type: "checkbox", disabled: !data.canDisclose });
    const names = make(
      "div",
      {},
      labelled("Patient", this.patient),
      labelled("Reviewer", this.reviewer),
      labelled("Full disclosure in the PDF", this.disclosure),
    );
    const rows = [this.#downloads(), names, this.#conclusionRow(), this.#noteRow()];
    this.root = make("section", {}, this.#fault, ...rows);
    this.#saveConclusion(); // whatever a reload has interrupted
  }

  /** The viewer reports a lost connection, and tells of its return as of an edit. */
  renew() {
    this.conclusion.renew().catch(() => {});
  }

  #saveConclusion() {
    this.conclusion.save().then(
      () => (this.#fault.textContent = ""),
      (error) => {
        this.#fault.textContent = `The conclusion is not saved yet, and this tab keeps it. ${error.message}`;
      },
    );
  }

  #conclusionRow() {
    const { conclusion } = this;
    const title = make("span");
    const field = make("textarea", { rows: 5, maxLength: this.data.maxText });
    const reset = button("Use the draft again", () => {
      conclusion.type("");
      this.#saveConclusion();
    });
    field.oninput = () => conclusion.type(field.value);
    field.onblur = () => this.#saveConclusion();
    conclusion.onNews = () => {
      title.textContent = conclusion.title;
      reset.hidden = !conclusion.saved.written;
      if (field.value !== conclusion.text) field.value = conclusion.text;
    };
    conclusion.onNews();
    return make("div", {}, labelled(title, field), reset);
  }

  /** The note becomes one of the viewer's edits, which it keeps until they are saved. */
  #noteRow() {
    const { id, maxText } = this.data;
    const field = keptField(`note ${id}`, maxText);
    const add = () => {
      const text = field.value.trim();
      if (!text) return;
      const isTaken = askViewer("afcore:note", { id, text });
      this.#fault.textContent = isTaken ? "" : "No note can be added to this recording now.";
      if (!isTaken) return;
      field.value = "";
      remember(`note ${id}`, "");
    };
    field.onkeydown = ({ key, isComposing }) => {
      if (key === "Enter" && !isComposing) add();
    };
    const row = [labelled("Note on the strip in view", field), button("Add note", add)];
    return make("div", { className: "note" }, ...row);
  }

  /** @type {(pressed: HTMLButtonElement, ending: string) => Promise<void>} */
  async #download(pressed, ending) {
    const { route, stem } = this.data;
    const names = { patient: this.patient.value, reviewer: this.reviewer.value };
    [pressed.disabled, this.#fault.textContent] = [true, ""];
    try {
      await this.conclusion.save();
      await viewerHasSaved();
      const fields = { ending, disclosure: this.disclosure.checked, ...names };
      saveFile(`${stem}.${ending}`, await (await ask(`${route}export`, fields)).blob());
    } catch (error) {
      this.#fault.textContent = `The export failed. ${/** @type {Error} */ (error).message}`;
    }
    pressed.disabled = false;
  }

  #downloads() {
    const { id, choices } = this.data;
    const options = Object.entries(choices).map(([text, ending]) => new Option(text, ending));
    const choice = make("select", { ariaLabel: "Data" }, ...options);
    const report = button("PDF report", () => this.#download(report, "pdf"));
    const data = button("Download the data", () => this.#download(data, choice.value));
    const picture = button("Picture of the strip", () => askViewer("afcore:picture", { id }));
    return make("div", {}, report, picture, choice, data);
  }
}

/** Resolves when the viewer's edits are saved, since a note may have been added just now. */
const viewerHasSaved = () =>
  new Promise((resolve, reject) => {
    if (!askViewer("afcore:saving", { resolve, reject })) resolve(undefined);
  });

/** @typedef {ShadowRoot & {form?: ReportForm, renew?: () => void}} Host */

/** @param {{data: Data, parentElement: Host}} component */
export default function show({ data, parentElement: host }) {
  if (host.form?.data.route !== data.route) {
    host.form?.root.remove();
    host.form = new ReportForm(data);
    host.append(host.form.root);
  }
  const renew = (host.renew ??= () => host.form?.renew());
  renew(); // an edit may have overtaken the run
  addEventListener("afcore:edited", renew);
  return () => setTimeout(() => host.isConnected || removeEventListener("afcore:edited", renew));
}
