"""Deciding, correcting, and losing nothing."""

import json
import re

from playwright.sync_api import expect

from benchmarks.speed import joined_record
from tests.browser.actions import (
    allow_routes,
    download_data,
    drag,
    drawn,
    expect_strip_at,
    figure,
    keys,
    open_tab,
    place,
    press,
    rows,
    settle,
    status,
    upload,
    viewer,
)
from tests.browser.conftest import NIGHT
from tests.support import SHARED, needs_shared, paroxysmal, write_json

DONE = "The review is complete"


def test_decide_undo_redo_and_correct_on_the_strip(page, fresh):
    page.goto(fresh + NIGHT)
    expect(status(page)).to_contain_text("1 of 2 · AF episode")
    settle(page)
    keys(page, "a", "f")
    expect(status(page)).to_contain_text(DONE)
    expect(page.locator(".banner")).to_contain_text(
        re.compile("Atrial flutter for.*Corrected by a review", re.S)
    )
    keys(page, "Home", "u")
    expect_strip_at(page, 237, 3)
    expect(page.locator(".banner")).to_contain_text("Partly confirmed by a review: 1 of 2")
    keys(page, "r")
    expect(status(page)).to_contain_text(re.compile("2 of 2.*flutter"))
    keys(page, "k")
    onset_s = place(page)[0] + 3
    drag(page, onset_s, onset_s - 2.5)
    expect(status(page)).to_contain_text(re.compile(r"0m5[4-9]s, 1 min 3[1-5] s · accepted"))
    keys(page, "Home", ".", "3", ".", "3", ".", "3", "Escape")
    expect(page.locator(".banner .minor")).to_contain_text("ventricular run of 3 beats")
    page.get_by_text("Include 1 minor finding").click()
    expect(rows(page, "findings").filter(has_text="ventricular run")).to_contain_text("minor")
    settle(page)
    drag(page, 4.5, 8.5, measuring=True)
    press(page, "Remove beats")
    expect(figure(page, "Pauses ≥ 3 s")).to_have_text("1")


def test_undo_leaves_the_edit_of_another_tab(page, fresh):
    other = page.context.new_page()
    for tab, pressed in ((page, "x"), (other, "jx")):
        tab.goto(fresh + NIGHT + "&t=57")
        drawn(tab)
        keys(tab, *pressed)
    expect(figure(other, "Episodes")).to_have_text("0")
    keys(page, "u")
    expect(figure(page, "Episodes")).to_have_text("1")
    expect(figure(page, "Longest episode")).to_have_text(re.compile(r"1 min [23]\d s"))


def test_two_new_tabs_share_one_secret(page, fresh, tmp_path):
    own, other = write_json(tmp_path / "own.json", paroxysmal()), page.context.new_page()
    for tab in (page, other):
        tab.goto(f"{fresh}/Upload", wait_until="commit")
    for tab, episodes in ((page, "1"), (other, "0")):
        upload(tab, own)
        drawn(tab)
        keys(tab, *"jx"[episodes == "1" :])
        expect(figure(tab, "Episodes")).to_have_text(episodes)


def test_edits_outlive_a_lost_connection_and_uploads_stay_private(visitor, fresh, home, tmp_path):
    page, own = visitor(), write_json(tmp_path / "own.json", paroxysmal())
    before = set(home.rglob("*.*"))
    page.goto(f"{fresh}/Upload")
    upload(page, own)
    keys(page, "x")
    allow_routes(page)
    page.goto(fresh + NIGHT)
    keys(page, "a")
    page.route("**/viewer/**", lambda route: route.abort())
    page.keyboard.press("x")
    notice = page.locator(".viewer .notice")
    expect(notice).to_contain_text("connection to afcore is lost. 1 change is not saved")
    page.goto(f"{fresh}/_stcore/health")  # which ends the session, as a restart would
    page.unroute("**/viewer/**")
    page.goto(fresh + NIGHT)
    expect(figure(page, "Episodes")).to_have_text("1")
    press(page, "Notes")
    expect(page.get_by_text(re.compile("The model alone: AF detected.*2 episodes"))).to_be_visible()
    page.keyboard.press("Escape")
    open_tab(page, "Report")
    page.get_by_label("Note on the strip").fill("Артефакт")
    press(page, "Add note")
    expect(page.get_by_text("3 changes")).to_be_visible()
    saved = download_data(page, "The review")
    actions = [edit["action"] for edit in json.loads(saved.read_bytes())["edits"]]
    assert actions == ["accept", "reject", "note"]
    for who, episodes in ((visitor(), "2"), (page, "1")):
        who.goto(f"{fresh}/Upload")
        upload(who, own)
        expect(figure(who, "Episodes")).to_have_text(episodes)
    open_tab(page, "Report")
    page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(saved)
    expect(page.get_by_text("belongs to another recording")).to_be_visible()
    assert max(path.stat().st_size for path in set(home.rglob("*.*")) - before) < 1000


@needs_shared
def test_mitdb_222_is_settled_by_keys_alone(page, fresh):
    page.goto(f"{fresh}/Records?db=local&record=mitdb/222&minor=1")
    expect(status(page)).to_contain_text("1 of ")
    for _ in range(3):  # rejecting AF can bring early beats to light
        for _ in range(int(viewer(page).get_attribute("data-left"))):
            page.keyboard.press("x")
        drawn(page)
        page.keyboard.press("x")
    expect(status(page)).to_contain_text(DONE)
    expect(figure(page, "AF burden")).to_have_text("0.0%")
    expect(page.locator(".banner")).to_contain_text("Corrected by a review")


@needs_shared
def test_a_day_is_settled_in_under_60_key_presses(page, fresh, data):
    joined_record(SHARED / "test", data, 1)
    page.goto(f"{fresh}/Records?db=local&record=days1")
    drawn(page)
    keys(page, "g")
    presses = 1
    while DONE not in status(page).inner_text() and presses < 60:
        keys(page, "Shift+A")
        presses += 1
    assert 3 < presses < 60
    expect(page.locator(".banner")).to_contain_text("Confirmed by a review")
