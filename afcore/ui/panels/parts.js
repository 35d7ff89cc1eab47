// Draws each kind of part in parts.py. An element stays while its part does, and so keeps its
// focus and its scrolling.

/** @import {Saving} from "./plots.js" */
import { element } from "./elements.js";
import { Grid } from "./grids.js";
import { Plot } from "./plots.js";

/**
 * @typedef {{kind: string, name: string, data: any, children: Part[]}} Part
 * @typedef {{root: HTMLElement, show: (data: any, saving: Saving) => void, close?: () => void}} Drawing
 * @typedef {(click: object) => void} Clicked
 * @typedef {{saving: Saving, colour: string}} Look  A part is drawn anew when this changes.
 */

/** @type {(tag: string, fill: (root: any, data: any) => void) => () => Drawing} */
const filled = (tag, fill) => () => {
  const root = element(tag);
  return { root, show: (data) => fill(root, data) };
};

/** @type {(root: HTMLElement, data: Record<string, string> & {items: string[]}) => void} */
function fillBanner(root, { verdict, status, background, title, items, minor, subject }) {
  Object.assign(root, { className: "banner", role: "status" });
  Object.assign(root.dataset, { verdict, status });
  root.style.background = background;
  const said = items.map((item) => element("span", {}, `${item} `));
  const quiet = minor && element("small", { className: "minor" }, minor);
  root.replaceChildren(
    element("strong", {}, title),
    element("span", { className: "reason" }, ...said, quiet),
    element("span", { className: "subject" }, subject),
  );
}

/** @type {(root: HTMLElement, data: {values: string[][], boxed: boolean}) => void} */
function fillFigures(root, { values, boxed }) {
  root.className = boxed ? "figures boxed" : "figures";
  root.replaceChildren(
    ...values.map(([label, value]) =>
      element("div", {}, element("dt", {}, label), element("dd", {}, value)),
    ),
  );
}

/** @type {(root: HTMLElement, data: {texts: string[][]}) => void} */
function fillPoints(root, { texts }) {
  root.replaceChildren(
    ...texts.map(([title, text]) => element("li", {}, element("b", {}, `${title}: `), text)),
  );
}

/** @type {(root: HTMLElement, data: {words: string, style: string}) => void} */
function fillText(root, { words, style }) {
  const role = style === "warning" ? "alert" : null;
  Object.assign(root, { textContent: words, className: `text ${style}`, role });
}

/** @type {(root: HTMLElement, data: {share: number, words: string}) => void} */
function fillProgress(root, { share, words }) {
  root.className = "progress";
  root.replaceChildren(words, element("progress", { value: share }));
}

/** @type {(root: HTMLElement, data: {shares: number[]}) => void} */
function fillColumns(root, { shares }) {
  root.className = "columns";
  root.style.setProperty("--shares", shares.map((share) => `minmax(0, ${share}fr)`).join(" "));
}

/** @type {(clicked: Clicked) => Drawing} */
function makeButton(clicked) {
  const root = element("button", { className: "action", onclick: () => clicked({}) });
  return { root, show: ({ label }) => (root.textContent = label) };
}

/** @type {(clicked: Clicked) => Drawing} */
function makeSwitch(clicked) {
  const [box, words] = [element("input", { type: "checkbox" }), element("span")];
  box.onchange = () => clicked({ isOn: box.checked });
  return {
    root: element("label", { className: "switch" }, box, words),
    show: ({ label, isOn }) => ([words.textContent, box.checked] = [label, isOn]),
  };
}

/** @type {Record<string, (clicked: Clicked, data: any) => Drawing>} */
const KINDS = {
  banner: filled("div", fillBanner),
  figures: filled("dl", fillFigures),
  points: filled("ul", fillPoints),
  text: filled("p", fillText),
  progress: filled("label", fillProgress),
  row: filled("div", (root) => (root.className = "row")),
  slide: filled("div", (root) => (root.className = "slide")),
  heading: filled("h1", fillText),
  columns: filled("div", fillColumns),
  button: makeButton,
  switch: makeSwitch,
  grid: (clicked, data) => new Grid(data, clicked),
  chart: (clicked) => new Plot(clicked),
};

/** Keeps the children of an element like a list of parts. */
export class Parts {
  /** @type {Map<string, {drawing: Drawing, inner: Parts, shown: string}>} */
  #drawn = new Map();

  /**
   * @param {HTMLElement} root
   * @param {Clicked} clicked
   */
  constructor(root, clicked) {
    this.root = root;
    this.clicked = clicked;
  }

  /**
   * @param {Part[]} parts
   * @param {Look} look
   */
  show(parts, look) {
    const seen = parts.filter(({ kind }) => kind in KINDS);
    const ids = seen.map(({ kind, name }, at) => {
      const before = seen.slice(0, at).filter((other) => other.kind === kind);
      return `${kind} ${name || before.length}`;
    });
    this.#keepOnly(ids);
    for (const [at, part] of seen.entries()) {
      const drawn = this.#drawn.get(ids[at]) ?? this.#make(ids[at], part);
      const there = this.root.children[at] ?? null;
      if (there !== drawn.drawing.root) this.root.insertBefore(drawn.drawing.root, there);
      const shown = JSON.stringify([part.data, look]);
      if (shown !== drawn.shown) drawn.drawing.show(part.data, look.saving);
      drawn.shown = shown;
      drawn.inner.show(part.children, look);
    }
  }

  close() {
    this.#keepOnly([]);
  }

  /**
   * @param {string} id
   * @param {Part} part
   */
  #make(id, { kind, name, data }) {
    const drawing = KINDS[kind]((click) => this.clicked({ ...click, part: name }), data);
    drawing.root.dataset.part = name;
    const drawn = { drawing, inner: new Parts(drawing.root, this.clicked), shown: "" };
    this.#drawn.set(id, drawn);
    return drawn;
  }

  /** @param {string[]} ids */
  #keepOnly(ids) {
    for (const [id, { drawing, inner }] of this.#drawn) {
      if (ids.includes(id)) continue;
      inner.close();
      drawing.close?.();
      drawing.root.remove();
      this.#drawn.delete(id);
    }
  }
}
