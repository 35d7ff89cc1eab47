// The two rows of buttons, the options and the help.

import { itemText } from "../drawing/gallery.js";
import { parseTime, timeText } from "../text/time.js";
import { beatText } from "../text/words.js";
/** @import {Command} from "./commands.js" */
/** @import {Viewer} from "../viewer.js" */
import { COMMANDS, canRun, isOffered } from "./commands.js";
import { make, setText } from "./dom.js";

/** @type {Record<string, string>} */
const KEY_NAMES = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
  Delete: "Del",
};
/** @type {Record<string, string>} On a measured stretch there is nothing to accept or reject. */
const MEASURED_FACES = { Accept: "Mark AF", Reject: "Not AF" };
const BARS_BELOW = [
  "decide",
  "page",
  "beat",
  "calipers",
  "picked",
  "family",
  "limit",
  "judge",
  "history",
];
const POINTER_HELP =
  "Drag to pan, and hold Ctrl and turn the wheel to zoom, on the strip or the timeline. Shift and drag measures. Click a beat to relabel it, and drag a red handle to move an episode's end.";

/** @param {string} key */
const keyName = (key) =>
  KEY_NAMES[key] ?? (/^[A-Z]$/.test(key) ? `⇧${key}` : key.length > 1 ? key : key.toUpperCase());

/**
 * @param {string} label
 * @param {[string, string][]} options Each a value and its words.
 * @param {(value: string) => void} chosen
 */
function choice(label, options, chosen) {
  const select = make(
    "select",
    { ariaLabel: label },
    ...options.map(([value, text]) => new Option(text, value)),
  );
  select.onchange = () => {
    chosen(select.value);
    select.blur();
  };
  return select;
}

export class Controls {
  /** @type {[Command, HTMLButtonElement][]} */
  #buttons = [];
  #status = make("span", { className: "status", role: "status" });
  #helpLines = make("div");
  notice = make("div", { className: "notice", role: "alert" });
  time = make("input", { ariaLabel: "Go to time", placeholder: "Go to time", size: 9 });

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.kinds = choice("What Next and Previous go to", [], () => viewer.draw());
    this.time.onkeydown = (event) => event.key === "Enter" && this.#goToTime();
    this.options = this.#options();
    const gap = () => make("span", { className: "gap" });
    this.top = make(
      "div",
      { className: "bar" },
      ...this.#bar("move"),
      this.time,
      ...this.#bar("seek"),
      this.kinds,
      gap(),
      ...this.#bar("view"),
      this.options,
      ...this.#bar("help"),
    );
    const bars = BARS_BELOW.flatMap((bar) => this.#bar(bar));
    this.bottom = make(
      "div",
      { className: "bar queue" },
      ...this.#bar("queue"),
      this.#status,
      ...bars,
    );
    const saving = COMMANDS.filter(({ key }) => ["i", "I"].includes(key)).map((command) =>
      make("button", { onclick: () => viewer.run(command) }, command.name),
    );
    this.saving = make("div", { className: "saving" }, ...saving);
    const close = make("form", { method: "dialog" }, make("button", { autofocus: true }, "Close"));
    /** @type {HTMLDialogElement} */
    this.help = make(
      "dialog",
      { ariaLabel: "Keys" },
      make("p", {}, POINTER_HELP),
      this.#helpLines,
      close,
    );
  }

  /** @param {string} bar */
  #bar(bar) {
    return COMMANDS.filter((command) => command.bar === bar).map((command) => {
      const key = keyName(command.key);
      const button = make(
        "button",
        { title: `${command.name} (${key})` },
        make("span", {}, command.face ?? command.name),
      );
      if (command.face) button.ariaLabel = command.name;
      else button.append(make("kbd", { ariaHidden: "true" }, key));
      button.onclick = () => this.viewer.run(command);
      this.#buttons.push([command, button]);
      return button;
    });
  }

  #options() {
    const { viewer } = this;
    /** @type {(label: string, options: [string, string][], now: unknown, set: (value: string) => void) => HTMLElement} */
    const row = (label, options, now, set) => {
      const select = choice(label, options, (value) => viewer.draw(set(value)));
      select.selectedIndex = Math.max(
        0,
        options.findIndex(([value]) => value === String(now)),
      );
      return make("label", {}, label, select);
    };
    const leads = viewer.doc.leads.map(({ name }, lead) => {
      const box = make("input", { type: "checkbox", checked: !viewer.hidden.has(lead) });
      box.onchange = () =>
        viewer.draw(box.checked ? viewer.hidden.delete(lead) : viewer.hidden.add(lead));
      return make("label", {}, name, box);
    });
    const trace = row(
      "Trace",
      [
        ["1", "Filtered"],
        ["", "Raw"],
      ],
      viewer.tiles.filtered ? "1" : "",
      (filtered) => Object.assign(viewer.tiles, { filtered: Boolean(filtered) }),
    );
    const panel = make(
      "div",
      {},
      row(
        "Speed",
        [
          ["1", "25 mm/s"],
          ["0.5", "50 mm/s"],
          ["2", "12.5 mm/s"],
        ],
        viewer.width / viewer.usualWidth,
        (share) => viewer.zoom((Number(share) * viewer.usualWidth) / viewer.width),
      ),
      row(
        "Gain",
        [
          ["0", "To fit"],
          ["5", "5 mm/mV"],
          ["10", "10 mm/mV"],
          ["20", "20 mm/mV"],
        ],
        viewer.gain,
        (gain) => Object.assign(viewer, { gain: Number(gain) }),
      ),
      ...(viewer.link.route ? [trace] : []), // a saved page holds only the filtered signal
      ...(leads.length > 1 ? leads : []),
    );
    return make("details", {}, make("summary", {}, "Leads and paper"), panel);
  }

  #goToTime() {
    const { clock, duration } = this.viewer.doc;
    const time = parseTime(this.time.value, clock, duration);
    this.time.setCustomValidity(
      time <= duration
        ? ""
        : `Type a time from ${timeText(0, clock)} to ${timeText(duration, clock)}.`,
    );
    if (!this.time.reportValidity()) return;
    this.time.value = "";
    this.time.blur();
    this.viewer.moveTo(time);
  }

  toggleHelp() {
    if (this.help.open) this.help.close();
    else {
      const offered = COMMANDS.filter((command) => isOffered(this.viewer, command));
      this.#helpLines.replaceChildren(...offered.map((command) => this.#helpLine(command)));
      this.help.showModal();
    }
  }

  /** @param {Command} command */
  #helpLine(command) {
    const line = make("button", {}, make("kbd", {}, keyName(command.key)), command.name);
    line.onclick = () => {
      this.help.close();
      if (command.key !== "?") this.viewer.run(command);
    };
    return line;
  }

  /**
   * @param {string[]} names
   * @param {string} chosen
   */
  listKinds(names, chosen) {
    this.kinds.replaceChildren(
      ...names.map((name) => new Option(name, name, false, name === chosen)),
    );
  }

  #statusText() {
    const { viewer } = this;
    const { calipers, beat, review, doc } = viewer;
    if (viewer.shapes) return viewer.shapes.statusText;
    if (calipers) return calipers.text ?? "";
    if (beat) return beatText(beat, doc.clock);
    const { item, items, index, left } = review;
    if (!items.length) return "Nothing to decide.";
    if (!item)
      return left
        ? `${left} of ${items.length} left to decide.`
        : `✓ All ${items.length} decided. The review is complete.`;
    const state = item.decision ? ` · ${item.decision}` : "";
    return `${index + 1} of ${items.length} · ${itemText(viewer, item)}${state}${left && left < items.length ? ` · ${left} left` : ""}`;
  }

  #noticeText() {
    const { lost, fault, outbox } = this.viewer.link;
    const unsaved = `${outbox.length} change${outbox.length > 1 ? "s are" : " is"} not saved yet, and will be sent again. Keep this tab open.`;
    if (lost)
      return `The connection to afcore is lost. ${outbox.length ? unsaved : "All changes are saved."}`;
    return fault && outbox.length ? `${fault} ${unsaved}` : fault;
  }

  /** Show only the buttons that apply to what is in hand. */
  update() {
    const { viewer } = this;
    const { beat, calipers, review, view } = viewer;
    /** @type {Record<string, unknown>} */
    const shown = {
      seek: viewer.doc.marks.length,
      queue: review.items.length && !beat && !calipers,
      decide: calipers || (!beat && (review.item || review.left)),
      page: view === "gallery",
      beat: beat && !calipers,
      calipers,
      picked: beat || calipers,
      history: review.history.done.length + review.history.undone.length,
    };
    for (const [command, button] of this.#buttons) {
      button.hidden = !isOffered(viewer, command) || (command.bar in shown && !shown[command.bar]);
      button.disabled = !canRun(viewer, command);
      if (command.pressed) button.ariaPressed = String(command.pressed(viewer));
      if (command.name in MEASURED_FACES)
        setText(button.children[0], calipers ? MEASURED_FACES[command.name] : command.name);
    }
    this.time.hidden = Boolean(viewer.shapes);
    this.kinds.hidden = this.time.hidden || !this.kinds.length;
    this.options.inert = this.time.hidden;
    this.saving.hidden = viewer.mode !== "present";
    setText(this.#status, this.#statusText());
    setText(this.notice, this.#noticeText());
  }
}
