// Draws a figure that Python made, in the page's colours, with the script of Plotly's own package.

import { saveFile } from "../viewer/controls/dom.js";
import { NO_ROUTES } from "../viewer/data/asking.js";
import { element } from "./elements.js";

/**
 * @typedef {{data: object[], layout: any}} Figure  Without a height, it fills its place on a slide.
 * @typedef {{figure: Figure, name: string, isClickable: boolean}} Chart
 * @typedef {{format: string, subject: string}} Saving
 * @typedef {{font: string, ink: string, ground: string, colours: string[]}} Palette
 */

const SLIDE = { width: 1280, height: 720 }; // for which a slide's figure gives its sizes
const PNG_SHARPNESS = 3;
const SUBJECT_PX = 13;
/** A picture cannot use the page's own font. */
const PICTURE_FONT = "Arial, Helvetica, sans-serif";
/** @type {Palette} The light theme's; see .streamlit/config.toml. */
export const ON_PAPER = {
  font: PICTURE_FONT,
  ink: "#1b2430",
  ground: "#ffffff",
  colours: ["#1b2430", "#1f6aa5", "#b26a00", "#2a8a6e", "#7a52b3", "#6b7683"],
};
const GRID_COLOUR = "rgba(128,138,150,0.22)";
const plotting = /** @type {{Plotly?: any, afcorePlotly?: Promise<any>}} */ (globalThis);

/** @returns {Promise<any>} */
function loadPlotly() {
  plotting.afcorePlotly ??= new Promise((resolve, reject) => {
    const onload = () => resolve(plotting.Plotly);
    const onerror = () => {
      plotting.afcorePlotly = undefined;
      reject();
    };
    document.head.append(element("script", { src: "panel/plotly.js", onload, onerror }));
  });
  return plotting.afcorePlotly;
}

/** @type {(root: Element) => Palette} */
function paletteOf(root) {
  const style = getComputedStyle(root);
  return {
    font: style.fontFamily,
    ink: style.color,
    ground: style.getPropertyValue("--st-background-color"),
    colours: style.getPropertyValue("--st-chart-categorical-colors").split(","),
  };
}

/** @param {Palette} palette */
function template({ font: family, ink, ground }) {
  const font = { family, color: ink, size: 12 };
  const axis = {
    automargin: true,
    gridcolor: GRID_COLOUR,
    zerolinecolor: GRID_COLOUR,
    ticklabelstandoff: 6,
    title: { standoff: 12 },
  };
  return {
    layout: {
      font,
      title: { x: 0, xanchor: "left", font: { weight: 700 } },
      paper_bgcolor: ground,
      plot_bgcolor: ground,
      hoverlabel: { bgcolor: ground, bordercolor: GRID_COLOUR, font },
      modebar: { bgcolor: "transparent", color: "#808a96", activecolor: ink },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
    },
  };
}

/**
 * With the palette's colours for those that stand in for them (see charts.py).
 * @param {Figure} figure
 * @param {Palette} palette
 * @param {number} [scale] Of its type, its markers and its top margin.
 * @returns {Figure}
 */
function themed(figure, palette, scale = 1) {
  const coloured = JSON.stringify(figure).replace(/#00000([1-6])/g, (_, at) =>
    palette.colours[at - 1].trim(),
  );
  const { data, layout } = JSON.parse(coloured, (key, value) =>
    ["size", "t"].includes(key) && typeof value === "number" ? scale * value : value,
  );
  return { data, layout: { ...layout, template: template(palette) } };
}

/**
 * @param {Figure} figure
 * @param {Palette} palette
 * @param {{width: number, height: number, format: string}} sheet
 * @returns {Promise<Blob>}
 */
export async function chartPicture(figure, palette, sheet) {
  const plotly = await loadPlotly();
  const scale = sheet.format === "png" ? PNG_SHARPNESS : 1;
  const address = await plotly.toImage(themed(figure, palette), { ...sheet, scale });
  return (await fetch(address)).blob();
}

/**
 * With its subject under its title, in as many lines as that takes.
 * @param {Figure} figure
 * @param {string} subject
 * @param {{width: number, height: number}} size
 */
function signed({ data, layout }, subject, { width, height }) {
  const most = Math.floor(width / (0.56 * SUBJECT_PX));
  const lines = subject.match(new RegExp(`\\S(.{0,${most}}(?=\\s|$)|.{${most}})`, "gu")) ?? [];
  const text = lines.map((line) => line.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  const room = 1.35 * SUBJECT_PX * lines.length;
  const title = {
    ...{ ...layout.title, y: 1 - 8 / height, yanchor: "top" },
    subtitle: { text: text.join("<br>"), font: { size: SUBJECT_PX, weight: 400 } },
  };
  const margin = { ...layout.margin, t: layout.margin.t + room + 10 };
  return { figure: { data, layout: { ...layout, title, margin } }, height: height + room + 10 };
}

export class Plot {
  root = element("div");
  /** @type {any} */
  #plotly;
  #sizes = new ResizeObserver(() => this.#fit());
  // Always the same function. At a new one Plotly starts afresh and then draws again, so that two
  // drawings at once would undo each other for ever.
  #saveOnClick = () => this.#save();
  #scale = 1;
  /** @type {(Chart & Saving) | undefined} */
  #shown;

  /** @param {(click: object) => void} clicked */
  constructor(clicked) {
    this.clicked = clicked;
  }

  /**
   * @param {Chart} chart
   * @param {Saving} saving
   */
  async show(chart, saving) {
    const { height } = chart.figure.layout;
    this.#shown = { ...chart, ...saving };
    this.root.style.height = height ? `${height}px` : "100%";
    const plotly = await loadPlotly().catch(() => null);
    if (!this.root.isConnected) return;
    if (!plotly) return this.root.replaceChildren(`The chart could not be loaded. ${NO_ROUTES}`);
    if (this.#plotly) return this.#draw();
    this.#plotly = plotly;
    this.root.replaceChildren();
    this.#draw();
    this.#sizes.observe(this.root);
    if (chart.isClickable)
      this.root.on("plotly_click", (/** @type {any} */ { points: [point] }) =>
        this.clicked({ x: point.x, index: point.pointIndex }),
      );
  }

  get #fittingScale() {
    const fills = !this.#shown?.figure.layout.height;
    return fills ? Math.min(innerWidth / SLIDE.width, innerHeight / SLIDE.height) : 1;
  }

  #draw() {
    if (!this.#shown) return;
    const icon = this.#plotly.Icons.camera;
    const camera = { name: "Save as a picture", icon, click: this.#saveOnClick };
    this.#scale = this.#fittingScale;
    const figure = themed(this.#shown.figure, paletteOf(this.root), this.#scale);
    const config = { displaylogo: false, modeBarButtons: [[camera]] };
    this.#plotly.react(this.root, { ...figure, config });
  }

  #fit() {
    if (!this.root.clientWidth) return;
    if (this.#scale !== this.#fittingScale) this.#draw();
    this.#plotly.Plots.resize(this.root);
  }

  async #save() {
    if (!this.#shown) return;
    const { name, format, subject } = this.#shown;
    const width = this.root.clientWidth / this.#scale;
    const size = { width, height: this.root.clientHeight / this.#scale };
    const { figure, height } = signed(this.#shown.figure, subject, size);
    const palette = { ...paletteOf(this.root), font: PICTURE_FONT };
    saveFile(`${name}.${format}`, await chartPicture(figure, palette, { width, height, format }));
  }

  close() {
    this.#sizes.disconnect();
    this.#plotly?.purge(this.root);
  }
}
