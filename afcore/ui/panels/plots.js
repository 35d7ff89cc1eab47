// Draws a figure that Python made, in the page's colours, with the script of Plotly's own package.

import { element } from "./elements.js";

/** @typedef {{figure: object, name: string, isClickable: boolean}} Chart */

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

/** @param {CSSStyleDeclaration} style */
function template(style) {
  const ground = style.getPropertyValue("--st-background-color");
  const font = { family: style.fontFamily, color: style.color, size: 12 };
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
      modebar: { bgcolor: "transparent", color: "#808a96", activecolor: style.color },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
    },
  };
}

/**
 * With the theme's chart colours for those that stand in for them; see charts.py.
 * @type {(figure: object, style: CSSStyleDeclaration) => {data: object[], layout: any}}
 */
function themed(figure, style) {
  const colours = style.getPropertyValue("--st-chart-categorical-colors").split(",");
  const text = JSON.stringify(figure).replace(/#00000([1-6])/g, (_, at) => colours[at - 1].trim());
  const { data, layout } = JSON.parse(text);
  return { data, layout: { ...layout, template: template(style) } };
}

export class Plot {
  root = element("div");
  /** @type {any} */
  #plotly;
  #sizes = new ResizeObserver(() => this.root.clientWidth && this.#plotly.Plots.resize(this.root));

  /** @param {(click: object) => void} clicked */
  constructor(clicked) {
    this.clicked = clicked;
  }

  /**
   * @param {Chart} chart
   * @param {string} format Of a saved picture.
   */
  async show({ figure, name, isClickable }, format) {
    this.root.style.height = `${/** @type {any} */ (figure).layout.height}px`;
    const plotly = await loadPlotly().catch(() => null);
    if (!this.root.isConnected) return;
    if (!plotly) return this.root.replaceChildren("The chart could not be loaded.");
    const config = {
      displaylogo: false,
      modeBarButtons: [["toImage"]],
      toImageButtonOptions: { format, filename: name, scale: format === "png" ? 3 : 1 },
    };
    if (!this.#plotly) this.root.replaceChildren();
    plotly.react(this.root, { ...themed(figure, getComputedStyle(this.root)), config });
    if (this.#plotly) return;
    this.#plotly = plotly;
    this.#sizes.observe(this.root);
    if (isClickable)
      this.root.on("plotly_click", (/** @type {any} */ { points: [point] }) =>
        this.clicked({ x: point.x, index: point.pointIndex }),
      );
  }

  close() {
    this.#sizes.disconnect();
    this.#plotly?.purge(this.root);
  }
}
