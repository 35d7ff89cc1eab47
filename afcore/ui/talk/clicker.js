// A clicker sends Page Down and Up, arrows or Space. Steps are counted here, so quick ones add up.

/** @type {Record<string, number>} */
const STEPS = {
  PageDown: 1,
  ArrowRight: 1,
  ArrowDown: 1,
  " ": 1,
  PageUp: -1,
  ArrowLeft: -1,
  ArrowUp: -1,
};
const CATCH_UP_MS = 2000;

/**
 * @typedef {{at: number, count: number, pressedAt: number, go: (to: number | null) => void}} State
 * @typedef {object} Component
 * @property {{at: number, count: number, note: string}} data
 * @property {ShadowRoot & {state?: State}} parentElement
 * @property {(name: string, value: object) => void} setStateValue
 */

/** @param {Component} component */
export default function clicker({ data, parentElement: host, setStateValue }) {
  const isNew = !host.state;
  const state = (host.state ??= { ...data, pressedAt: 0, go: () => {} });
  if (Date.now() - state.pressedAt > CATCH_UP_MS) state.at = data.at;
  state.count = data.count;
  state.go = (to) => {
    state.pressedAt = Date.now();
    state.at = Math.max(0, Math.min(to ?? 0, state.count - 1));
    setStateValue("step", { to: to === null ? null : state.at, when: state.pressedAt });
  };
  if (isNew) {
    /** @type {(textContent: string, title: string, onclick: () => void) => HTMLElement} */
    const button = (textContent, title, onclick) =>
      Object.assign(document.createElement("button"), {
        textContent,
        title,
        ariaLabel: title,
        onclick,
      });
    host.appendChild(document.createElement("nav")).append(
      Object.assign(document.createElement("small"), { textContent: data.note }),
      button("‹", "Previous view", () => state.go(state.at - 1)),
      document.createElement("output"),
      button("›", "Next view", () => state.go(state.at + 1)),
      button("✕", "Leave the presentation", () => state.go(null)),
    );
    /** @param {KeyboardEvent} event */
    const pressed = (event) => {
      if (!host.isConnected) return document.removeEventListener("keydown", pressed, true);
      if (
        event.altKey ||
        event.ctrlKey ||
        event.metaKey ||
        !(event.key in STEPS || event.key === "Escape")
      )
        return;
      event.preventDefault();
      event.stopPropagation();
      state.go(event.key === "Escape" ? null : state.at + STEPS[event.key]);
    };
    document.addEventListener("keydown", pressed, true);
  }
  Object.assign(host.querySelector("output") ?? {}, {
    textContent: `${data.at + 1} / ${data.count}`,
  });
}
