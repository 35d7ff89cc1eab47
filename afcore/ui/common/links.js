// Streamlit takes a late message from the page being left, or a rerun begun for an earlier one, for
// a return to that page. It then loses the click, or draws the old page's parts into the new one. So
// a click on a page link sets the mark `leaving`, which silences the viewer, waits a little while
// the viewer's mark `asking` is set, and is repeated until it is followed.
// Turning `runner.fastReruns` off is no cure: a page can then be drawn inside the last fragment.

const LOOK_MS = 20;
const PATIENCE_MS = 600;
const AGAIN_MS = 1000;
const MOST_CLICKS = 4;
const LINKS = 'a[data-testid="stPageLink-NavLink"]';
const marks = document.body.dataset;

let timer = 0;
let isOwnClick = false;

function stop() {
  clearTimeout(timer);
  delete marks.leaving;
}

/**
 * @param {string | null} href
 * @param {number} clicks How many there have been.
 */
function follow(href, clicks) {
  if (marks.leaving !== location.pathname || clicks === MOST_CLICKS) return stop();
  delete marks.asking;
  const links = [...document.querySelectorAll("a")].filter((link) => link.matches(LINKS));
  isOwnClick = true;
  links.find((link) => link.getAttribute("href") === href)?.click();
  isOwnClick = false;
  timer = setTimeout(follow, AGAIN_MS, href, clicks + 1);
}

/**
 * @param {string | null} href
 * @param {number} deadline
 */
function followWhenAnswered(href, deadline) {
  if (!marks.asking || performance.now() > deadline) follow(href, 0);
  else timer = setTimeout(followWhenAnswered, LOOK_MS, href, deadline);
}

/** @param {MouseEvent} event */
function clicked(event) {
  const link = event.target instanceof Element && event.target.closest(LINKS);
  if (!link || isOwnClick || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const href = link.getAttribute("href");
  if (new URL(href || ".", location.href).pathname === location.pathname) return;
  event.preventDefault();
  event.stopPropagation();
  stop();
  marks.leaving = location.pathname;
  // Not at once, since Streamlit sends widgets' changes at a timer of its own.
  timer = setTimeout(followWhenAnswered, LOOK_MS, href, performance.now() + PATIENCE_MS);
}

// Each page brings this script again.
if (!marks.followsLinks) {
  marks.followsLinks = "true";
  addEventListener("click", clicked, { capture: true });
  // Whoever works on, here or on the way back, no longer waits for the link.
  for (const type of ["pointerdown", "popstate"]) addEventListener(type, stop, { capture: true });
}
