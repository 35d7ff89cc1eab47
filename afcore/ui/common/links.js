// Streamlit can lose a click on a page link: a message from the page being left, or the end of a
// run that it has stopped, turns the server back. So a link is clicked again until it is followed.

const AGAIN_MS = 1000;
const MOST_REPEATS = 3;
const LINKS = 'a[data-testid="stPageLink-NavLink"]';

let timer = 0;
let repeats = 0;

/** @param {MouseEvent} event */
function insist({ target, defaultPrevented, isTrusted }) {
  // Streamlit leaves a click that opens a new tab to the browser.
  const link = defaultPrevented && target instanceof Element && target.closest(LINKS);
  if (!link) return;
  const [href, from] = [link.getAttribute("href"), location.pathname];
  if (new URL(href || ".", location.href).pathname === from) return;
  repeats = isTrusted ? 0 : repeats + 1;
  const again = () => {
    const links = [...document.querySelectorAll("a")].filter((other) => other.matches(LINKS));
    if (location.pathname !== from) repeats = 0;
    else links.find((other) => other.getAttribute("href") === href)?.click();
  };
  clearTimeout(timer);
  if (repeats < MOST_REPEATS) timer = setTimeout(again, AGAIN_MS);
}

// Each page brings this script again.
if (!document.body.dataset.insists) {
  document.body.dataset.insists = "true";
  addEventListener("click", insist);
  for (const type of ["pointerdown", "keydown", "popstate"])
    addEventListener(type, () => clearTimeout(timer), { capture: true });
}
