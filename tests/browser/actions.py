"""What a person does and sees on a page."""

import re

from playwright.sync_api import expect

from tests.support import wait_until

GUTTER_PX = 84
# For 250 ms there has been no input, no run, no part still loading, and no greeting, whose answer
# starts one more run.
HAS_RESTED = """() => {
    const stir = () => (window.stirredAt = performance.now());
    if (!window.stirredAt) {
        for (const name of ["click", "keydown", "change", "popstate"])
            addEventListener(name, stir, true);
        const watched = { subtree: true, attributeFilter: ["data-test-script-state"] };
        new MutationObserver(stir).observe(document, watched);
        stir();
    }
    const has = (selector) => document.querySelector(selector);
    if (!has("[data-test-script-state=notRunning]")) stir();
    if (has(".st-key-greeting, [data-testid=stSkeleton]")) stir();
    const isWell = () => !document.body.textContent.includes("fault of its own");
    return performance.now() - window.stirredAt > 250 && (isWell() ? "well" : "a fault");
}"""


def settle(page):
    """Wait for the page to rest: Streamlit can drop an upload that begins just as a run does."""
    assert page.wait_for_function(HAS_RESTED, polling=25).json_value() == "well"


def allow_routes(page):
    """Call it before the page loads: a request can slip past the first route of a loaded page."""
    page.route("**/nothing-asks-for-this", lambda route: route.abort())


def expect_verdict(page, verdict):
    expect(page.locator(".banner")).to_have_attribute("data-verdict", verdict)


def figure(page, label):
    """In one of our panels, or as Streamlit's own metric."""
    figures = page.locator(".figures > div, [data-testid=stMetric]")
    own = figures.filter(has=page.get_by_text(label, exact=True))
    return own.locator("dd, [data-testid=stMetricValue]")


def part(page, name):
    return page.locator(f'[data-part="{name}"]')


def press(page, label):
    settle(page)
    words = re.escape(label).replace("/", r"\/")
    page.get_by_role("button", name=re.compile(rf"(^|\s){words}")).first.click()


def open_tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()
    settle(page)


def choose(page, label, option):
    settle(page)
    box = page.get_by_role("combobox", name=re.compile(label)).first
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def upload(page, *paths):
    settle(page)
    page.locator(".st-key-chooser input[type=file]").set_input_files(paths)


def viewer(page):
    return page.locator(".viewer")


def drawn(page):
    """Wait until the viewer has all its signal, and the server all its edits."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    expect(page.locator('.viewer[data-complete="true"][data-unsaved="0"]')).to_be_visible()


def place(page):
    """The strip's start and width, in seconds."""
    drawn(page)
    return tuple(float(viewer(page).get_attribute(f"data-{name}")) for name in ("start", "width"))


def expect_strip_at(page, start_s, within_s=0.2):
    wait_until(lambda: abs(place(page)[0] - start_s) < within_s, 30)


def status(page):
    return page.locator(".viewer .status")


def keys(page, *names):
    drawn(page)
    for name in names:
        page.keyboard.press(name)
        drawn(page)


def point_at(page, seconds, canvas="strip", stretch=None):
    """Where on the screen a time lies; `stretch` is the start and width that the canvas shows."""
    drawn(page)
    page.locator(f"canvas.{canvas}").scroll_into_view_if_needed()
    (start_s, width_s), box = (
        stretch or place(page),
        page.locator(f"canvas.{canvas}").bounding_box(),
    )
    share = (seconds - start_s) / width_s
    return box["x"] + GUTTER_PX + share * (box["width"] - GUTTER_PX - 4), box["y"] + 0.35 * box[
        "height"
    ]


def drag(page, start_s, end_s, measuring=False):
    first, second = point_at(page, start_s), point_at(page, end_s)
    page.mouse.move(*first)
    if measuring:
        page.keyboard.down("Shift")
    page.mouse.down()
    page.mouse.move(*second, steps=4)
    page.mouse.up()
    page.keyboard.up("Shift")


def zoom_by_wheel(page, pixels):
    page.keyboard.down("Control")
    page.mouse.wheel(0, pixels)
    page.keyboard.up("Control")


def rows(page, table):
    return part(page, table).locator("tbody tr")


def click_row(page, table, row):
    """By its place, or by some of its text."""
    settle(page)
    found = rows(page, table)
    (found.nth(row) if isinstance(row, int) else found.filter(has_text=row).first).click()


def download(page, label):
    with page.expect_download() as event:
        press(page, label)
    return event.value.path()


def download_data(page, choice):
    """From the Report tab."""
    page.get_by_label("Data", exact=True).select_option(label=choice)
    return download(page, "Download the data")


def compare_methods(page):
    open_tab(page, "Why this verdict")
    page.get_by_text("Compare methods").click()
    settle(page)


def keep_in(page, collection):
    press(page, "Keep")
    page.get_by_label("Collection").fill(collection)
    page.get_by_role("button", name="Keep in this collection").click()  # straight from the field
