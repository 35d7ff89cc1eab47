"""What a person does and sees on a page."""

import re

from playwright.sync_api import expect


def settle(page):
    page.wait_for_timeout(250)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    expect(page.get_by_text("fault of its own")).to_have_count(0)


def expect_verdict(page, verdict):
    expect(page.locator(".banner")).to_have_attribute("data-verdict", verdict)


def figure(page, label):
    return (
        page.get_by_test_id("stMetric")
        .filter(has=page.get_by_text(label, exact=True))
        .get_by_test_id("stMetricValue")
    )


def press(page, label):
    settle(page)
    page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(label)}")).first.click()


def open_tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()
    settle(page)


def choose(page, label, option):
    settle(page)
    box = page.get_by_role("combobox", name=re.compile(label))
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def upload(page, *paths):
    settle(page)
    page.locator(".st-key-chooser input[type=file]").set_input_files(paths)


def expect_strip_at(page, start_s, within_s=0.2):
    page.wait_for_function(
        "([t, slack]) => Math.abs(document.querySelector('.st-key-strip"
        " .js-plotly-plot')?._fullLayout?.xaxis.range[0] - t) < slack",
        arg=[start_s, within_s],
    )
    settle(page)


def point_at(page, chart, seconds):
    """Where on the screen a time lies in the "strip" or the "timeline"."""
    return page.locator(f".st-key-{chart} .js-plotly-plot").evaluate(
        """(plot, t) => { const box = plot.getBoundingClientRect(),
        {xaxis: x, yaxis: y} = plot._fullLayout;
        return [box.left + x._offset + x.l2p(t), box.top + y._offset + 0.4 * y._length]; }""",
        seconds,
    )


def click_timeline(page, seconds):
    page.mouse.click(*point_at(page, "timeline", seconds), delay=60)


def drag(page, start_s, end_s):
    settle(page)
    page.mouse.move(*point_at(page, "strip", start_s))
    page.mouse.down()
    page.mouse.move(*point_at(page, "strip", end_s), steps=6)
    page.mouse.up()


def click_row(page, table, row):
    settle(page)
    grid = page.locator(f".st-key-table_{table}").get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    expect(grid.locator("canvas").first).to_be_visible()
    box = grid.bounding_box()
    spot = box["x"] + 50, box["y"] + 35 * row + 52
    # Streamlit's table ignores a click until it has seen the pointer arrive, as a hand's does.
    page.mouse.move(*spot, steps=8)
    page.wait_for_timeout(400)
    page.mouse.click(*spot, delay=60)


def download(page, label):
    with page.expect_download() as event:
        press(page, label)
    return event.value.path()
