"""What a page does by itself must not cross the user's way to another page or record."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import (
    allow_routes,
    click_row,
    drawn,
    figure,
    keys,
    open_tab,
    press,
    rows,
    settle,
    viewer,
)
from tests.browser.conftest import NIGHT
from tests.support import paroxysmal, write_json


def test_an_edit_that_is_saved_just_after_a_click_on_a_link_leaves_the_next_page_whole(wire, fresh):
    page = wire.page
    saves = []
    allow_routes(page)
    page.goto(fresh + NIGHT)
    drawn(page)
    settle(page)
    page.route("**/changes", lambda route: saves.append(route))
    page.keyboard.press("x")
    page.get_by_role("link", name="Talk").click()
    expect(page.get_by_role("button", name="Take the tour")).to_be_visible()
    settle(page)
    # Back, and on to Home before the record has been drawn again.
    wire.answers.hold()
    page.evaluate("history.back()")
    wire.wait_for_held("script_finished")
    wire.asks.hold()
    page.get_by_role("link", name="Home").click()
    wire.answers.release()
    wire.wait_for(lambda: len(saves) == 2)  # the new viewer repeats what the old one has sent
    for save in saves:
        save.continue_()
    drawn(page)
    wire.asks.release()
    expect(page).to_have_title("Home · afcore")
    settle(page)
    expect(page.get_by_text("Bad delta path")).to_have_count(0)
    expect(page.locator('.viewer[data-name^="simulated-paroxysmal"]')).to_be_visible()


def test_keys_work_after_a_step_to_another_record_or_page_and_straight_back(wire, fresh):
    page = wire.page
    page.goto(f"{fresh}/Records?db=samples")
    click_row(page, "library", 0)
    drawn(page)
    settle(page)
    wire.answers.hold()
    press(page, "Next record")
    wire.wait_for(lambda: any(b"afcore_viewer" in sent for sent in wire.answers.held))
    # The second click ends the run before it has sent the next record's viewer.
    cut = next(at for at, sent in enumerate(wire.answers.held) if b"afcore_viewer" in sent)
    for sent in wire.answers.held[:cut]:
        wire.answers.target.send(sent)
    del wire.answers.held[:cut]
    wire.wait_for_held("script_finished")
    wire.answers.held = None
    page.get_by_role("button", name="Previous record").click()
    expect(page.get_by_role("button", name="Previous record")).to_be_disabled()
    expect(viewer(page)).not_to_have_attribute("aria-busy", "true")
    keys(page, "x")
    expect(figure(page, "Episodes")).to_have_text("0")
    # Likewise by the links, before the other page has taken this one's place.
    settle(page)
    wire.asks.hold()
    page.get_by_role("link", name="Talk").click()
    wire.asks.held.clear()
    page.evaluate("window.left = location.href; history.pushState({}, '', 'Talk')")
    page.get_by_role("link", name="Records").click()
    page.evaluate("history.pushState({}, '', left)")
    expect(viewer(page)).not_to_have_attribute("aria-busy", "true")
    keys(page, "u")
    expect(figure(page, "Episodes")).to_have_text("1")


@pytest.fixture
def hundred(data):
    """So many more recordings in the local folder, which its list starts with."""
    signal = write_json(data / "0.json", paroxysmal()).read_bytes()
    paths = [data / f"{number}.json" for number in range(100)]
    for number, path in enumerate(paths):
        path.write_bytes(signal + b" " * number)
    yield
    for path in paths:
        path.unlink()


def test_a_click_in_a_library_that_is_filling_opens_the_record(wire, site, hundred):
    page = wire.page
    page.goto(f"{site}/Records")
    expect(page.get_by_text(re.compile(r"of \d+ analysed"))).to_be_visible()
    settle(page)
    wire.asks.hold()
    rows(page, "library").first.click()
    page.wait_for_timeout(3500)  # in which the list is due to be renewed
    wire.answers.hold()
    wire.asks.target.send(wire.asks.held.pop(0))
    wire.wait_for_held("navigation")  # the record's page has begun
    wire.asks.release()
    wire.answers.release()
    drawn(page)
    settle(page)
    expect(page).to_have_url(re.compile("record=0.json"))
    expect(page.locator(".banner")).to_be_visible()
    press(page, "Library")
    press(page, "Stop")  # or it would work on beside the other tests
    expect(page.get_by_role("button", name="Analyse the rest")).to_be_visible()


def test_every_tab_follows_an_edit_without_a_rerun(wire, fresh):
    page = wire.page
    panel, conclusion = page.get_by_role("tabpanel"), page.get_by_label("Conclusion")
    page.goto(fresh + NIGHT + "&t=55")
    for tab, words in (
        ("Why this verdict", "Not called AF: 1"),
        ("Findings", "rejected"),
        ("Summary", re.compile(r"16\.\d%")),
        ("Report", "Remove the newest change"),
    ):
        open_tab(page, tab)
        expect(panel.locator(".panel > *").first).to_be_visible()
        expect(panel).not_to_contain_text(words)
        wire.asks.hold()
        keys(page, "x", "Home")
        expect(figure(page, "Episodes")).to_have_text("1")
        expect(panel).to_contain_text(words)
        if tab == "Report":
            expect(conclusion).to_have_value(re.compile("1 episode"))
        keys(page, "u")
        expect(figure(page, "Episodes")).to_have_text("2")
        assert wire.asks.held == []
        wire.asks.release()
    expect(conclusion).to_have_value(re.compile("2 episodes"))
