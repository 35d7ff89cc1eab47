// A table that sorts by value, filters and searches in the browser, and remembers how it was left.

import { saveFile } from "../viewer/controls/dom.js";
import { csvText } from "./csv.js";
import { element } from "./elements.js";

/**
 * @typedef {string | [string, number | null, string?]} Cell  Its text, its value, and a colour.
 * @typedef {{name: string, words: boolean, rising: boolean, kind: string, facet: string}} Column
 * @typedef {{name: string, height: string, search: boolean, file: string, opens: boolean, marked: number[], columns: Column[], rows: Cell[][], palette: string[]}} Data
 * @typedef {{sort: string, rising: boolean, words: string, facets: Record<string, string>}} Settings
 */

const ROWS_AT_ONCE = 100;

/** @type {(cell: Cell) => string} */
const textOf = (cell) => (typeof cell === "string" ? cell : cell[0]);

/** @type {(cell: Cell) => string[]} */
const tagsOf = (cell) =>
  (typeof cell === "string" ? cell.split(", ") : [cell[0]])
    .map((tag) => tag.replace(/ ×.*/, ""))
    .filter(Boolean);

/** @type {(cell: Cell) => number | string | null} A figure that came as text counts by its first number. */
function sortKey(cell) {
  if (typeof cell !== "string") return cell[1];
  if (["", "–"].includes(cell)) return null;
  return /^[\d,.]+(%| |$)/.test(cell) ? Number.parseFloat(cell.replaceAll(",", "")) : cell;
}

/** @type {(data: Data, settings: Settings) => number[]} */
function ordered({ rows, columns }, { sort, rising, words, facets }) {
  const wanted = words.toLowerCase().split(/[\s/]+/);
  const kept = rows
    .map((_, index) => index)
    .filter((index) => {
      const text = rows[index].map(textOf).join(" ").toLowerCase();
      const has = (/** @type {[string, string]} */ [facet, tag]) =>
        !tag ||
        columns.some(
          (column, at) => column.facet === facet && tagsOf(rows[index][at]).includes(tag),
        );
      return wanted.every((word) => text.includes(word)) && Object.entries(facets).every(has);
    });
  const by = columns.findIndex(({ name }) => name === sort);
  if (by < 0) return kept;
  const keys = rows.map((row) => sortKey(row[by]));
  const natural = new Intl.Collator(undefined, { numeric: true });
  return kept.sort((first, second) => {
    const [a, b] = [keys[first], keys[second]];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const difference =
      typeof a === "number" && typeof b === "number"
        ? a - b
        : natural.compare(String(a), String(b));
    return rising ? difference : -difference;
  });
}

/** @type {(cell: Cell, column: Column, palette: string[], onclick: () => void) => HTMLElement} */
function cellElement(cell, { kind, words }, palette, onclick) {
  const text = textOf(cell);
  if (kind === "link")
    return element(
      "td",
      { className: kind },
      cell[2] ? element("button", { onclick }, text) : text,
    );
  if (kind === "picture") {
    const stops = [...text].map(
      (digit, at) => `${palette[Number(digit)] ?? "#8883"} 0 ${(100 * (at + 1)) / text.length}%`,
    );
    return element(
      "td",
      {},
      element("div", {
        className: "picture",
        style: `background: linear-gradient(90deg, ${stops})`,
      }),
    );
  }
  const colour = typeof cell !== "string" && cell[2];
  const inner = colour
    ? element("span", { className: "badge", style: `background: ${colour}` }, text)
    : text;
  return element("td", { className: words ? "number" : kind, title: text }, inner);
}

export class Grid {
  shown = ROWS_AT_ONCE;
  /** @type {number[]} */
  order = [];
  count = element("span", { role: "status" });
  filters = element("span");
  head = element("tr");
  body = element("tbody");
  scroller = element(
    "div",
    { className: "scroller" },
    element("table", {}, element("thead", {}, this.head), this.body),
  );

  /**
   * @param {Data} data
   * @param {(click: object) => void} clicked
   */
  constructor(data, clicked) {
    this.data = data;
    this.clicked = clicked;
    const kept = sessionStorage.getItem(`afcore grid ${data.name}`);
    /** @type {Settings} */
    this.settings = kept ? JSON.parse(kept) : { sort: "", rising: true, words: "", facets: {} };
    const search = element("input", {
      type: "search",
      placeholder: "Search",
      ariaLabel: "Search",
      value: this.settings.words,
    });
    search.oninput = () => this.change({ words: search.value });
    this.root = element(
      "div",
      { className: "grid" },
      element(
        "div",
        { className: data.search ? "tools" : "tools bare", hidden: !data.file },
        ...(data.search ? [search, this.filters, this.count] : []),
        element("button", { onclick: () => this.save() }, "CSV"),
      ),
      this.scroller,
    );
    this.scroller.style.maxHeight = data.height;
    this.scroller.onscroll = () => {
      const { scrollTop, clientHeight, scrollHeight } = this.scroller;
      if (scrollTop + 2 * clientHeight < scrollHeight || this.shown >= this.order.length) return;
      this.shown += ROWS_AT_ONCE;
      this.draw();
    };
  }

  /** @param {Data} data */
  show(data) {
    this.data = data;
    this.draw();
  }

  /** @param {Partial<Settings>} change */
  change(change) {
    sessionStorage.setItem(
      `afcore grid ${this.data.name}`,
      JSON.stringify(Object.assign(this.settings, change)),
    );
    this.shown = ROWS_AT_ONCE;
    this.scroller.scrollTop = 0;
    this.draw();
  }

  /** As it is filtered and sorted, without its pictures. */
  save() {
    const { columns, rows } = this.data;
    const lines = [
      columns.map(({ name }) => name),
      ...this.order.map((at) => rows[at].map(textOf)),
    ];
    const texts = lines.map((line) => line.filter((_, at) => columns[at].kind !== "picture"));
    saveFile(this.data.file, new Blob([csvText(texts)], { type: "text/csv" }));
  }

  drawFilters() {
    if (this.filters.matches(":focus-within")) return; // new results must not close an open list
    const { columns, rows } = this.data;
    const selects = [...new Set(columns.map(({ facet }) => facet).filter(Boolean))].map((facet) => {
      const chosen = this.settings.facets[facet] ?? "";
      const tags = new Set([
        chosen,
        ...rows.flatMap((row) =>
          row.flatMap((cell, at) => (columns[at].facet === facet ? tagsOf(cell) : [])),
        ),
      ]);
      const options = [...tags]
        .filter(Boolean)
        .sort()
        .map((tag) => new Option(tag, tag, false, tag === chosen));
      const select = element(
        "select",
        { ariaLabel: facet, hidden: !options.length },
        new Option(`${facet}: any`, ""),
        ...options,
      );
      select.onchange = () =>
        this.change({ facets: { ...this.settings.facets, [facet]: select.value } });
      return select;
    });
    this.filters.replaceChildren(...selects);
  }

  draw() {
    const { columns, rows, opens, marked } = this.data;
    const { sort, rising } = this.settings;
    this.order = ordered(this.data, this.settings);
    this.count.textContent = `${this.order.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
    this.drawFilters();
    const titles = columns.map((column, at) => {
      const onclick = () => {
        this.change({
          sort: column.name,
          rising: column.name === sort ? !rising : !column.words || column.rising,
        });
        this.head.children[at].firstChild.focus();
      };
      const ariaSort = column.name !== sort ? null : rising ? "ascending" : "descending";
      return element(
        "th",
        { ariaSort, className: column.words ? "number" : column.kind },
        element("button", { onclick }, column.name),
      );
    });
    const lines = this.order.slice(0, this.shown).map((row) => {
      const open = () => this.clicked({ row, order: this.order });
      const onkeydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && open();
      const properties = opens
        ? { onclick: open, onkeydown, tabIndex: 0, ariaCurrent: String(marked.includes(row)) }
        : {};
      return element(
        "tr",
        properties,
        ...rows[row].map((cell, at) =>
          cellElement(cell, columns[at], this.data.palette, () =>
            this.clicked({ row, column: at }),
          ),
        ),
      );
    });
    this.head.replaceChildren(...titles);
    this.body.replaceChildren(...lines);
  }
}
