"""What a page does by itself must not cross the user's way to another page or record."""

import re

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.actions import (
    click_row,
    drawn,
    figure,
    keys,
    open_tab,
    part,
    press,
    rows,
    settle,
    viewer,
)
from tests.browser.conftest import NIGHT, dashboard
from tests.support import paroxysmal, write_json


class Lane:
    """One direction of Streamlit's socket, which can be held up. It keeps its order."""

    def __init__(self, source, target):
        self.target, self.held = target, None
        source.on_message(self._take)

    def _take(self, message):
        if self.held is None:
            self.target.send(message)
        else:
            self.held.append(message)

    def hold(self):
        self.held = []

    def release(self):
        held, self.held = self.held, None
        for message in held:
            self.target.send(message)


class Wire:
    def __init__(self, page):
        self.page = page
        page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, browser):
        server = browser.connect_to_server()
        self.asks, self.answers = Lane(browser, server), Lane(server, browser)

    def wait_for(self, condition):
        for _ in range(900):
            if condition():
                return
            self.page.wait_for_timeout(50)  # Playwright passes messages on only while it waits
        pytest.fail("The message never came.")

    def wait_for_held(self, kind):
        self.wait_for(
            lambda: any(ForwardMsg.FromString(m).HasField(kind) for m in self.answers.held)
        )


def test_an_edit_that_is_saved_just_after_a_click_on_a_link_leaves_the_next_page_whole(page, fresh):
    wire, saves = Wire(page), []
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


def test_keys_work_after_a_step_to_the_next_record_and_straight_back(page, fresh):
    wire = Wire(page)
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


def test_a_click_in_a_library_that_is_filling_opens_the_record(page, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    signal = write_json(tmp_path / "one.json", paroxysmal()).read_bytes()
    for number in range(100):
        (folder / f"{number}.json").write_bytes(signal + b" " * number)
    with dashboard(tmp_path / "site", "--data", folder) as address:
        wire = Wire(page)
        page.goto(f"{address}/Records")
        expect(page.get_by_text("of 100 analysed")).to_be_visible()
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


@pytest.mark.parametrize(
    ("tab", "words"),
    [
        ("Findings", "rejected"),
        ("Summary", re.compile(r"16\.\d%")),
        ("Why this verdict", "Not called AF: 1"),
        ("Report", "Remove the newest change"),
    ],
)
def test_a_tab_follows_an_edit_without_a_rerun(page, fresh, tab, words):
    wire, panel = Wire(page), page.get_by_role("tabpanel")
    page.goto(fresh + NIGHT + "&t=55")
    open_tab(page, tab)
    expect(panel.locator(".panel > *").first).to_be_visible()
    expect(panel).not_to_contain_text(words)
    wire.asks.hold()
    keys(page, "x", "Home")
    expect(figure(page, "Episodes")).to_have_text("1")
    expect(panel).to_contain_text(words)
    assert wire.asks.held == []


def test_the_draft_of_the_conclusion_follows_an_edit_without_a_rerun(page, fresh):
    wire, conclusion = Wire(page), page.get_by_label("Conclusion")
    page.goto(fresh + NIGHT)
    open_tab(page, "Report")
    expect(conclusion).to_have_value(re.compile("2 episodes"))
    wire.asks.hold()
    keys(page, "x")
    expect(conclusion).to_have_value(re.compile("1 episode"))
    assert wire.asks.held == []


def test_live_goes_on_without_a_rerun(page, site):
    wire = Wire(page)
    page.goto(f"{site}/Live")
    press(page, "Start")
    page.get_by_text("4×").click()
    expect(page.get_by_role("radio", name="4×")).to_be_checked()
    settle(page)
    wire.asks.hold()
    expect(part(page, "heart-rate").locator(".js-line")).to_be_attached()
    expect(page.locator("canvas.strip")).to_be_visible()
    expect(figure(page, "Elapsed")).to_have_text(re.compile(r"0m[2-5]\ds"))
    assert wire.asks.held == []
    wire.asks.release()
    page.get_by_role("button", name="Stop").last.click()
    expect(page.get_by_text("Watched for")).to_be_visible()
