"""The pieces of a page that keep themselves up to date."""

import queue
import re

from playwright.sync_api import expect

from tests.browser.actions import (
    allow_routes,
    click_row,
    expect_strip_at,
    expect_verdict,
    figure,
    keys,
    open_tab,
    part,
    place,
    press,
    settle,
    upload,
)
from tests.browser.conftest import NIGHT, PATIENCE_MS
from tests.support import ecg, paroxysmal, wait_until, write_json


def click_on(page, mark):
    """Plotly's own layer lies over its marks, and takes a click only for what is pointed at."""
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def test_a_click_on_the_trend_or_a_bar_goes_there(page, site):
    page.goto(site + NIGHT + "&t=0")
    open_tab(page, "Summary")
    af_band = part(page, "heart-rate").locator(".scatterlayer .trace").first
    expect(af_band).to_have_css("opacity", "0.35")  # or it hides the rate
    points = part(page, "heart-rate").locator(".scatterlayer .point")
    expect(points.first).to_be_attached()
    click_on(page, points.nth(points.count() // 2))
    expect_strip_at(page, 177, 10)
    settle(page)
    click_on(page, part(page, "af-episodes-by-length").locator(".bars .point").nth(1))
    expect_strip_at(page, 57, 3)


def test_a_click_on_a_finding_goes_there_from_where_the_address_says(page, site):
    page.goto(site)
    onset_s = place(page)[0]
    keys(page, "End")
    assert place(page)[0] > onset_s + 10
    click_row(page, "findings", "AF episode")
    expect_strip_at(page, onset_s)


def test_the_newest_change_is_removed_and_a_panel_says_when_it_is_out_of_date(page, fresh):
    allow_routes(page)
    page.goto(fresh + NIGHT)
    open_tab(page, "Report")
    page.route("**/panel/*", lambda route: route.abort())
    keys(page, "x")
    faulty = page.locator(".panel[data-fault]")
    expect(faulty.locator(".banner")).to_be_visible()
    page.unroute("**/panel/*")
    expect(figure(page, "Episodes")).to_have_text("1")
    expect(faulty).to_have_count(0)
    press(page, "Remove the newest change")
    expect(figure(page, "Episodes")).to_have_text("2")


def test_a_panel_of_an_upload_answers_only_its_owner(visitor, site, tmp_path):
    owner, other = visitor(), visitor()
    owner.goto(f"{site}/Upload")
    with owner.expect_request("**/panel/*") as event:
        upload(owner, write_json(tmp_path / "own.json", paroxysmal()))
    other.goto(f"{site}/Upload")
    settle(other)
    assert [who.request.get(event.value.url).status for who in (owner, other)] == [200, 404]
    assert owner.request.get(f"{site}/panel/guess").status == 404


def test_a_board_that_fails_late_is_reported(page, site, board_answers, tmp_path):
    statuses = queue.Queue()
    board_answers.append(lambda: statuses.get(timeout=PATIENCE_MS / 1000))
    page.goto(f"{site}/Upload")
    upload(page, write_json(tmp_path / "own.json", ecg("af")))
    wait_until(lambda: not board_answers)
    expect_verdict(page, "af")
    statuses.put(500)
    expect(page.get_by_role("alert")).to_contain_text("its lights may be wrong")
    upload(page, write_json(tmp_path / "next.json", ecg()))
    expect_verdict(page, "no_af")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_edits_while_the_charts_load_do_not_freeze_the_page(page, fresh):
    held, panel = [], page.get_by_role("tabpanel")
    page.route("**/plotly.js", lambda route: held.append(route))
    page.goto(fresh + NIGHT + "&t=55")
    open_tab(page, "Summary")
    for key, burden in (("Shift", r"4\d"), ("x", "16"), ("u", r"4\d")):
        keys(page, key)
        expect(panel).to_contain_text(re.compile(rf"{burden}\.\d%"))
    held.pop().continue_()  # and each chart is drawn three times at once
    expect(part(page, "heart-rate").locator(".scatterlayer .point").first).to_be_attached()
    keys(page, "x")
    expect(figure(page, "Episodes")).to_have_text("1")
