// One small set of strokes, for the screen and for an SVG file alike.

/** @import {Box} from "../types.js" */

/**
 * @typedef {{colour: string, size?: number, align?: CanvasTextAlign, bold?: boolean}} Type
 * @typedef {object} Painter
 * @property {(box: Box, colour: string, opacity?: number) => void} fill
 * @property {(points: number[], colour: string, width?: number) => void} line  x, y, x, y…; NaN lifts the pen.
 * @property {(x: number, y: number, text: string, type: Type) => void} text  `y` is its middle.
 * @property {(box: Box, draw: () => void) => void} within
 * @property {(x: number, y: number, draw: () => void) => void} from  Draws with its origin there.
 * @typedef {typeof LIGHT} Theme
 */

const FONT = '"Source Sans", system-ui, sans-serif';
export const LIGHT = {
  isDark: false,
  ground: "#ffffff",
  ink: "#1b2430",
  soft: "#5f6b78",
  rule: "#dde2e7",
  accent: "#1f6aa5",
  minor: "#fbeaea",
  major: "#efbcbc",
  af: "#c62f3e",
  possible: "#9a6200",
  flutter: "#0f7d74",
  danger: "#6f3fb5",
  unreadable: "#7c8794",
};
const DARK = {
  ...LIGHT,
  isDark: true,
  ground: "#10161e",
  ink: "#e8edf2",
  soft: "#a0abb8",
  rule: "#2a3441",
  accent: "#6db3ee",
  minor: "#211c24",
  major: "#4a2c34",
  possible: "#b97a0c",
  flutter: "#1c9c90",
  danger: "#9268d6",
};

/** @param {Element} element */
export function themeOf(element) {
  const [red] = getComputedStyle(element).color.match(/\d+/g) ?? [0];
  return Number(red) > 128 ? DARK : LIGHT;
}

/** @type {(theme: Theme, label: string) => string} */
export const labelColour = (theme, label) =>
  ({ V: theme.danger, S: theme.possible, Q: theme.unreadable, P: theme.flutter })[label] ??
  theme.accent;

/**
 * Size a canvas to the sharpness of the screen, and clear it.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 * @param {number} [scale]
 * @returns {Painter}
 */
export function canvasPainter(canvas, width, height, scale = devicePixelRatio) {
  const [across, down] = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
    canvas.style.height = `${height}px`;
  }
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { textBaseline: "middle", lineJoin: "bevel" });
  return {
    fill({ x, y, w, h }, colour, opacity = 1) {
      Object.assign(pen, { fillStyle: colour, globalAlpha: opacity }).fillRect(x, y, w, h);
      pen.globalAlpha = 1;
    },
    line(points, colour, lineWidth = 1) {
      Object.assign(pen, { strokeStyle: colour, lineWidth }).beginPath();
      for (let i = 0; i < points.length; i += 2) {
        if (Number.isNaN(points[i + 1])) continue;
        if (i && !Number.isNaN(points[i - 1])) pen.lineTo(points[i], points[i + 1]);
        else pen.moveTo(points[i], points[i + 1]);
      }
      pen.stroke();
    },
    text(x, y, text, { colour, size = 12, align = "left", bold }) {
      Object.assign(pen, {
        fillStyle: colour,
        textAlign: align,
        font: `${bold ? 700 : 400} ${size}px ${FONT}`,
      });
      pen.fillText(text, x, y);
    },
    within({ x, y, w, h }, draw) {
      pen.save();
      pen.beginPath();
      pen.rect(x, y, w, h);
      pen.clip();
      draw();
      pen.restore();
    },
    from(x, y, draw) {
      pen.save();
      pen.translate(x, y);
      draw();
      pen.restore();
    },
  };
}

/** @type {CanvasRenderingContext2D | undefined} */
let ruler;

/** @type {(text: string, size: number) => number} In pixels. */
export function textWidth(text, size) {
  ruler ??= /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** @type {(text: string, size: number, width: number) => string} Cut short if it is wider. */
export function fittingText(text, size, width) {
  const share = width / textWidth(text, size);
  return share >= 1 ? text : `${text.slice(0, Math.max(0, share * text.length - 2))}…`;
}

/**
 * What `draw` paints, as the text of an SVG file.
 * @param {number} width
 * @param {number} height
 * @param {(painter: Painter) => void} draw
 */
export function svgOf(width, height, draw) {
  const root = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  /** @type {Element} */
  let parent = root;
  /** @type {(name: string, attributes: object) => Element} */
  const add = (name, attributes) => {
    const element = parent.appendChild(document.createElementNS(root.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
    return element;
  };
  for (const [key, value] of Object.entries({
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "font-family": FONT,
  })) {
    root.setAttribute(key, String(value));
  }
  draw({
    fill: ({ x, y, w, h }, fill, opacity = 1) =>
      void add("rect", { x, y, width: w, height: h, fill, opacity }),
    line(points, stroke, lineWidth = 1) {
      let d = "";
      for (let i = 0; i < points.length; i += 2) {
        const command = i && !Number.isNaN(points[i - 1]) ? "L" : "M";
        if (!Number.isNaN(points[i + 1]))
          d += `${command}${points[i].toFixed(1)} ${points[i + 1].toFixed(1)}`;
      }
      add("path", {
        d,
        stroke,
        fill: "none",
        "stroke-width": lineWidth,
        "stroke-linejoin": "round",
      });
    },
    text(x, y, text, { colour, size = 12, align = "left", bold }) {
      const anchor = align === "center" ? "middle" : align === "right" ? "end" : "start";
      const style = {
        fill: colour,
        "font-size": size,
        "font-weight": bold ? 700 : 400,
        "text-anchor": anchor,
      };
      add("text", { x, y: y + 0.35 * size, ...style }).textContent = text;
    },
    within({ x, y, w, h }, inner) {
      const outer = parent;
      parent = add("svg", { x, y, width: w, height: h, viewBox: `${x} ${y} ${w} ${h}` });
      inner();
      parent = outer;
    },
    from(x, y, inner) {
      const outer = parent;
      parent = add("g", { transform: `translate(${x} ${y})` });
      inner();
      parent = outer;
    },
  });
  return new XMLSerializer().serializeToString(root);
}
