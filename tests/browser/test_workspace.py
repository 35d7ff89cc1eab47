import json
import re

import pypdf
import pytest
from playwright.sync_api import expect

from tests.browser.actions import (
    choose,
    click_row,
    click_timeline,
    download,
    drag,
    expect_strip_at,
    expect_verdict,
    figure,
    open_tab,
    point_at,
    press,
    settle,
    upload,
)
from tests.browser.conftest import dashboard
from tests.support import free_port, paroxysmal, write_json, write_record

RECORD = "/Records?db=local&record=night"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    write_record(
        folder,
        "night",
        {"II": paroxysmal()},
        rhythms=[(0, "N"), (60, "AFIB"), (150, "N"), (200, "AFIB"), (300, "N")],
    )
    return folder


@pytest.fixture(scope="module")
def site(data, tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("site"), "--data", data) as address:
        yield address


def test_every_way_to_jump(page, site):
    page.goto(site + RECORD)
    expect_strip_at(page, 57, 3)
    press(page, "Next episode")
    expect_strip_at(page, 237, 3)
    page.keyboard.press("p")
    expect_strip_at(page, 57, 3)
    click_timeline(page, 180)
    expect_strip_at(page, 175, 1.5)
    press(page, "Next disagreement")
    expect_strip_at(page, 197)
    click_row(page, "episodes", 1)
    expect_strip_at(page, 237, 3)
    open_tab(page, "Segments")
    click_row(page, "segments", 3)
    expect_strip_at(page, 87)
    page.get_by_label("Go to time").fill("5:10")
    page.keyboard.press("Enter")
    expect_strip_at(page, 310)
    press(page, "Options")
    choose(page, "AF detector", "beat-unet")
    expect(page).to_have_url(re.compile("detector=beat-unet"))
    page.reload()
    expect_strip_at(page, 310)
    page.wait_for_function(
        "document.querySelector('.st-key-strip .js-plotly-plot').data.some(trace => trace.name =="
        " 'beat-unet mask')"
    )


def test_no_click_is_lost(page, site):
    page.goto(site + RECORD + "&t=10")
    expect_strip_at(page, 10)
    timeline = page.locator(".st-key-timeline .js-plotly-plot").element_handle()
    for click, start_s in (
        (lambda: click_timeline(page, 180), 175),
        (lambda: click_timeline(page, 180), 175),  # the same spot again, after leaving it
        (lambda: click_row(page, "episodes", 1), 237),
        (lambda: open_tab(page, "Why this verdict"), 247),
    ):
        click()
        expect_strip_at(page, start_s, 3)
        page.keyboard.press("ArrowRight")
        expect_strip_at(page, start_s + 10, 3)
    expect(page.get_by_text(re.compile("From 4:1[4-9] to"))).to_be_visible()
    page.keyboard.press("ArrowRight")
    click_timeline(page, 100)  # while that move is still being drawn
    expect_strip_at(page, 95, 1.5)
    assert timeline.evaluate("plot => plot.isConnected")
    frame = page.locator(".place div").bounding_box()
    assert frame["x"] + frame["width"] / 2 == pytest.approx(
        point_at(page, "timeline", 100)[0], abs=4
    )


def test_a_move_right_after_a_correction_leaves_no_old_figure(page, site):
    page.goto(site + RECORD)
    expect_strip_at(page, 57, 3)
    for key, episodes in (("x", "1"), ("u", "2")):
        page.keyboard.press(key)
        page.keyboard.press("ArrowRight")
        expect(figure(page, "Episodes")).to_have_text(episodes)
        settle(page)


def test_paper_is_square_and_measures(page, site):
    page.goto(site + RECORD + "&t=10")
    expect_strip_at(page, 10)
    plot = page.locator(".st-key-strip .js-plotly-plot")
    assert plot.evaluate(
        "p => 0.2 * p._fullLayout.xaxis._m / (-0.5 * p._fullLayout.yaxis._m)"
    ) == pytest.approx(1, abs=0.01)
    plot.locator(".point").nth(3).hover(force=True)
    expect(plot.locator(".hovertext")).to_contain_text(
        re.compile(r"RR 8\d\d ms.*AF probability \d%")
    )
    drag(page, 12, 13)
    expect(page.locator(".st-key-selection")).to_contain_text(
        re.compile(r"(9[89]\d|10[01]\d) ms = (59|60|61) bpm")
    )
    open_tab(page, "Why this verdict")
    expect(figure(page, "MeanNN")).to_have_text(re.compile(r"8\d\d ms"))


def test_exports_and_saved_figures(page, site):
    page.goto(site + RECORD)
    expect_strip_at(page, 57, 3)
    for form, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        press(page, "Options")
        page.get_by_text(form, exact=True).click()
        page.keyboard.press("Escape")
        settle(page)
        page.locator(".st-key-strip .js-plotly-plot").hover()
        with page.expect_download() as event:
            page.locator(".st-key-strip .modebar-btn").first.click()
        assert event.value.path().read_bytes().startswith(start)
    open_tab(page, "Export")
    assert "AF detected" in pypdf.PdfReader(download(page, "PDF report")).pages[0].extract_text()
    assert len(download(page, "Episodes CSV").read_text().splitlines()) == 3
    assert b"(AFIB" in download(page, "WFDB annotations").read_bytes()


def test_presenting_plays_without_controls(page, site):
    page.goto(site + RECORD)
    expect_strip_at(page, 57, 3)
    page.get_by_text("Present", exact=True).click()
    expect(page.frame_locator(".st-key-playback iframe").locator("canvas")).to_have_attribute(
        "data-time", re.compile(r"^[2-9]\.")
    )
    expect(page.get_by_role("tab")).to_have_count(0)
    expect(page.get_by_role("combobox")).to_have_count(0)


def test_corrections_survive_a_restart_and_uploads_stay_private(visitor, data, tmp_path):
    page, port, own = visitor(), free_port(), write_json(tmp_path / "own.json", paroxysmal())
    with dashboard(tmp_path, "--data", data, port=port) as site:
        page.goto(site + RECORD)
        press(page, "Accept")
        expect_strip_at(page, 237, 3)
        press(page, "Reject")
        expect(figure(page, "Episodes")).to_have_text("1")
        drag(page, 240.5, 244.5)
        press(page, "Remove beats")
        expect(figure(page, "Pauses ≥ 3 s")).to_have_text("1")
        press(page, "Undo")
        expect(figure(page, "Pauses ≥ 3 s")).to_have_text("0")
        open_tab(page, "Review")
        page.get_by_label("Note on the strip").fill("Артефакт")
        press(page, "Add note")
        expect(page.get_by_text("With 3 changes")).to_be_visible()
        saved = download(page, "Download the review")
        assert [edit["action"] for edit in json.loads(saved.read_bytes())["edits"]] == [
            "accept",
            "reject",
            "note",
        ]
        page.goto(f"{site}/Upload")
        upload(page, own)
        press(page, "Reject")
        expect(figure(page, "Episodes")).to_have_text("1")
        open_tab(page, "Review")
        page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(saved)
        expect(page.get_by_text("belongs to another recording")).to_be_visible()
    with dashboard(tmp_path, "--data", data, port=port) as site:
        page.goto(site + RECORD)
        expect(figure(page, "Episodes")).to_have_text("1")
        expect(
            page.get_by_text(re.compile("The model alone: AF detected.*2 episodes"))
        ).to_be_visible()
        for who, episodes in ((page, "1"), (visitor(), "2")):
            who.goto(f"{site}/Upload")
            upload(who, own)
            expect_verdict(who, "af")
            expect(figure(who, "Episodes")).to_have_text(episodes)
    written = [path for name in ("home", "cache") for path in (tmp_path / name).rglob("*.*")]
    assert [path.stat().st_size < 1000 for path in written] == [True, True]
