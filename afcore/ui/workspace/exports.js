// The Export tab's form. Each button fetches its file with the fields as they are at that moment.

/**
 * @typedef {object} Data
 * @property {string} id
 * @property {string} route
 * @property {string} stem
 * @property {Record<string, string>} downloads
 * @property {number} maxName
 * @property {boolean} canDisclose
 * @property {string} draft  Of the conclusion.
 * @property {string} written  The reviewer's own conclusion, if any.
 * @property {boolean} isOutdated  Corrections were made after that was written.
 * @property {number} maxConclusion
 */

const page = /** @type {{afcoreTyped?: Map<string, string>}} */ (globalThis);
/** What was typed, until the page is reloaded. A patient's name belongs to one recording. */
const typed = (page.afcoreTyped ??= new Map());

/** @type {(text: string | Node, input: HTMLElement) => HTMLElement} */
function labelled(text, input) {
  const label = document.createElement("label");
  label.append(text, input);
  return label;
}

/** @type {(key: string, maxLength: number) => HTMLInputElement} */
function nameField(key, maxLength) {
  const input = Object.assign(document.createElement("input"), {
    maxLength,
    value: typed.get(key) ?? "",
  });
  input.oninput = () => typed.set(key, input.value);
  return input;
}

/** @type {(url: string, fields: object) => Promise<Response>} */
async function post(url, fields) {
  const response = await fetch(url, { method: "POST", body: JSON.stringify(fields) });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @type {(data: Data, ending: string, fields: object) => Promise<void>} */
async function download({ route, stem }, ending, fields) {
  const response = await post(`${route}export`, { ending, ...fields });
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: `${stem}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** The conclusion follows the draft until it is edited, and is then kept in the review. */
class Conclusion {
  #title = document.createElement("span");
  #text = Object.assign(document.createElement("textarea"), { rows: 4 });
  #reset = Object.assign(document.createElement("button"), {
    type: "button",
    textContent: "Use the draft again",
  });
  elements = [labelled(this.#title, this.#text), this.#reset];
  #isTyping = false;
  /** @type {Promise<unknown>} */
  #saving = Promise.resolve();

  /**
   * @param {Data} data
   * @param {(error: Error) => void} failed
   */
  constructor(data, failed) {
    this.data = data;
    this.#text.maxLength = data.maxConclusion;
    this.#text.oninput = () => (this.#isTyping = true);
    this.#text.onchange = () => this.saved().catch(failed);
    this.#reset.onclick = () => {
      [this.#text.value, this.#isTyping] = ["", true];
      this.saved().catch(failed);
    };
    this.show(data);
  }

  /** @param {Data} data */
  show(data) {
    const whose = data.written ? "yours" : "a draft that you can edit";
    this.data = data;
    this.#title.textContent = `Conclusion (${data.isOutdated ? "written before your last corrections" : whose})`;
    this.#reset.hidden = !data.written;
    if (!this.#isTyping) this.#text.value = data.written || data.draft;
  }

  /** Follow an edit. It waits its turn, or it could bring back what was there before a save. */
  renew() {
    const ask = async () => {
      const response = await fetch(`${this.data.route}conclusion`);
      if (response.ok) this.show({ ...this.data, ...(await response.json()) });
    };
    // The viewer reports a lost connection, and tells of its return as of an edit.
    this.#saving = this.#saving.then(ask, ask).catch(() => {});
  }

  /** Resolves when what was typed is in the review. After a failure, it is sent again. */
  saved() {
    const send = async () => {
      if (!this.#isTyping) return;
      const { value } = this.#text;
      const written = value.trim() === this.data.draft ? "" : value.trim();
      await post(`${this.data.route}conclusion`, { text: written });
      this.#isTyping = this.#text.value !== value;
      this.show({ ...this.data, written, isOutdated: false });
    };
    this.#saving = this.#saving.then(send, send);
    return this.#saving;
  }
}

/** @typedef {ShadowRoot & {conclusion?: Conclusion, renew?: () => void}} Host */

/** @type {(host: Host, data: Data) => void} */
function drawForm(host, data) {
  host.querySelector("form")?.remove();
  const patient = nameField(`patient ${data.id}`, data.maxName);
  const reviewer = nameField("reviewer", data.maxName);
  const disclosure = Object.assign(document.createElement("input"), {
    type: "checkbox",
    disabled: !data.canDisclose,
  });
  const fault = Object.assign(document.createElement("p"), { role: "alert" });
  const conclusion = (host.conclusion = new Conclusion(data, (error) => {
    fault.textContent = `The conclusion is not saved. ${error.message}`;
  }));
  const buttons = document.createElement("div");
  for (const [textContent, ending] of Object.entries(data.downloads)) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent });
    button.onclick = () => {
      [button.disabled, fault.textContent] = [true, ""];
      const fields = {
        patient: patient.value,
        reviewer: reviewer.value,
        disclosure: disclosure.checked,
      };
      conclusion
        .saved()
        .then(() => download(data, ending, fields))
        .catch((error) => (fault.textContent = `The export failed. ${error.message}`))
        .finally(() => (button.disabled = false));
    };
    buttons.append(button);
  }
  host
    .appendChild(Object.assign(document.createElement("form"), { name: data.route }))
    .append(
      labelled("Patient (optional)", patient),
      labelled("Reviewer (optional)", reviewer),
      labelled("Full disclosure in the PDF", disclosure),
      ...conclusion.elements,
      buttons,
      fault,
    );
}

/** @param {{data: Data, parentElement: Host}} component */
export default function show({ data, parentElement: host }) {
  if (host.querySelector("form")?.name !== data.route) drawForm(host, data);
  const renew = (host.renew ??= () => host.conclusion?.renew());
  renew(); // an edit may have overtaken the run
  addEventListener("afcore:edited", renew);
  return () => setTimeout(() => host.isConnected || removeEventListener("afcore:edited", renew));
}
