// Stand-ins for the little of a browser that the viewer's logic needs.

/** A new, empty storage of the tab. */
export function newTab() {
  const stored = new Map();
  globalThis.sessionStorage = {
    getItem: (key) => stored.get(key) ?? null,
    setItem: (key, value) => stored.set(key, value),
  };
}

/** An undecided AF episode. */
export const episode = (start, end) => ({
  kind: "episode",
  subject: "",
  actions: ["accept", "reject"],
  isStretch: true,
  text: "AF episode",
  decision: "",
  edit: null,
  start,
  end,
});
