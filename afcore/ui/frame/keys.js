// Keeps the keys that no viewer took, for the one that is still loading; see viewer/streamlit.js.

const page = /** @type {{afcoreKeys?: KeyboardEvent[]}} */ (globalThis);
const MOST_KEYS = 50;

/** Whatever the user opens next begins here, so earlier keys were not meant for it. */
const forget = () => page.afcoreKeys?.splice(0);

/** @param {KeyboardEvent} event */
function keep(event) {
  const [target] = event.composedPath();
  // A dropdown that was just used keeps the focus, but is closed.
  const fields = "input:not([aria-expanded=false]), textarea, select";
  const isTyped = target instanceof Element && target.matches(fields);
  if (isTyped || event.ctrlKey || event.metaKey || event.altKey) return;
  if (["Enter", "Escape", " "].includes(event.key)) forget();
  else if (page.afcoreKeys && MOST_KEYS > page.afcoreKeys.length) page.afcoreKeys.push(event);
}

// Each page brings this script again.
if (!page.afcoreKeys) {
  page.afcoreKeys = [];
  addEventListener("keydown", keep);
  for (const type of ["pointerdown", "popstate", "drop", "change"])
    addEventListener(type, forget, true);
}
