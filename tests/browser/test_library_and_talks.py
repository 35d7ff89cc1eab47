"""Finding a record, coming back to it, presenting it, and sending it on."""

import json
import re

from playwright.sync_api import expect

from afcore.export import ReportOptions, export_files
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.browser.actions import (
    click_row,
    compare_methods,
    download,
    drag,
    drawn,
    expect_strip_at,
    expect_verdict,
    keys,
    open_tab,
    press,
    rows,
    settle,
    status,
    upload,
    viewer,
)
from tests.browser.conftest import NIGHT, dashboard
from tests.support import (
    SHARED,
    analysed,
    ecg,
    needs_shared,
    paroxysmal,
    wait_until,
    write_json,
    write_record,
)


def names(page):
    return [row.split("\t")[0] for row in rows(page, "library").all_inner_texts()]


@needs_shared
def test_three_questions_take_three_clicks_each(page, tmp_path):
    for record in ("mitdb/100", "mitdb/202", "mitdb/210", "mitdb/222", "afdb/07162"):
        for path in SHARED.glob(f"test/{record}.*"):
            link = tmp_path / "data" / path.parent.name / path.name
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
    with dashboard(tmp_path, "--data", tmp_path / "data") as site:
        page.goto(f"{site}/Records")
        expect(rows(page, "library")).to_have_count(5)
        press(page, "Stop")
        press(page, "Analyse the rest")
        expect(rows(page, "library").filter(has_not_text="Waiting")).to_have_count(
            5, timeout=90_000
        )
        page.get_by_label("Database", exact=True).last.select_option("mitdb")
        press(page, "AF burden")
        assert (names(page)[0], names(page)[-1], len(names(page))) == ("210", "100", 4)
        page.get_by_label("Rhythm or finding").select_option("atrial flutter")
        assert set(names(page)) >= {"202", "222"} and "100" not in names(page)
        press(page, "Agreement")
        assert names(page)[0] == "222"
        following = names(page)[1]
        click_row(page, "library", 0)
        expect(page.locator(".about")).to_contain_text(
            re.compile("Reference: .*atrial flutter.*84 F.*Digoxin")
        )
        drawn(page)
        keys(page, "x")
        press(page, "Next record")
        expect(page.locator(".banner")).to_contain_text(f"mitdb/{following}")
        press(page, "Library")
        expect(rows(page, "library").first).to_contain_text(re.compile("222.*begun"))


def test_leaving_a_page_keeps_the_record_the_place_and_the_uploads(page, site, tmp_path):
    page.goto(site + NIGHT)
    drawn(page)
    keys(page, "n")
    expect(page).to_have_url(re.compile("t=2"))
    page.get_by_role("link", name="Upload").click()
    expect(page.get_by_text("Drop in one or more")).to_be_visible()
    upload(page, write_json(tmp_path / "unwanted.json", ecg()))
    expect_verdict(page, "no_af")
    page.get_by_role("button", name="Remove unwanted.json").click()
    expect(page.get_by_text("Drop in one or more")).to_be_visible()
    upload(page, write_json(tmp_path / "mine.json", ecg()))
    expect_verdict(page, "no_af")
    page.get_by_role("link", name="Records").click()
    expect_verdict(page, "af")
    expect_strip_at(page, 237, 3)
    page.get_by_role("link", name="Upload").click()
    expect(page.locator(".banner")).to_contain_text("mine.json")


def test_lengths_sort_by_value(page, site):
    page.goto(site + NIGHT)
    open_tab(page, "Findings")
    for longest_first in (True, False):
        page.get_by_role("button", name="Length").click()
        assert (
            bool(re.search(r"1 min [23]\d s", rows(page, "findings").first.inner_text()))
            == longest_first
        )


def fits(page):
    return page.get_by_test_id("stMain").evaluate("main => main.scrollHeight <= main.clientHeight")


def pin(page, view, caption):
    press(page, "Pin")
    if view:
        page.get_by_test_id("stRadio").get_by_text(view).click()
    page.get_by_label("Caption").fill(caption)
    press(page, "Add to the talk")
    expect(page.get_by_text("Pinned.").last).to_be_visible()
    settle(page)
    page.keyboard.press("Escape")


def test_a_talk_is_pinned_saved_and_run_by_clicker_keys(page, site):
    captions = ["<b>Onset</b>", "Evidence", "Methods", "Scores"]
    page.goto(site + NIGHT + "&t=55")
    for view, caption in zip(("The verdict and", "Why this", "Compare"), captions, strict=False):
        pin(page, view, caption)
    page.goto(f"{site}/Evaluation?detector=rhythm-unet")
    pin(page, "Chart: roc", captions[3])
    page.goto(f"{site}/Talk")
    talk = json.loads(download(page, "Download the talk").read_bytes())
    assert (talk["format_version"], talk["slides"][0]["start_s"]) == (2, 55)
    press(page, "Start the talk")
    drawn(page)
    expect(viewer(page)).to_have_attribute("data-playhead", "")
    page.keyboard.press("s")
    wait_until(lambda: float(viewer(page).get_attribute("data-playhead") or 0) > 55.2)
    assert download(page, "Save as SVG").read_bytes().startswith(b"<svg")
    for key, step in (
        ("PageDown", 1),
        ("Space", 2),
        ("ArrowRight", 3),
        ("PageUp", 2),
        ("ArrowUp", 1),
        ("ArrowLeft", 0),
    ):
        page.keyboard.press(key)
        expect(page.locator("h1.caption")).to_have_text(captions[step])
        expect(
            page.locator(".js-plotly-plot" if step % 2 else "canvas.strip").first
        ).to_be_visible()
        settle(page)
        wait_until(lambda: fits(page), 10)
    page.reload()
    expect(page.locator("h1.caption")).to_have_text(captions[0])
    expect(page.get_by_role("button", name="Next view")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_text("Take the tour")).to_be_visible()


def test_a_slide_shows_what_was_pinned(page, fresh, data):
    rhythms = [(0, "N"), (60, "AFIB"), (150, "N")]
    leads = {"I": paroxysmal(), "II": paroxysmal(), "V1": paroxysmal()}
    write_record(data, "three", leads, rhythms=rhythms)
    strip = page.locator("canvas.strip")
    page.goto(f"{fresh}/Records?db=local&record=three&t=57")
    keys(page, "a", "Home", "-")
    page.get_by_text("Leads and paper").click()
    page.get_by_role("checkbox", name="V1").uncheck()
    page.get_by_text("Leads and paper").click()
    drag(page, 3, 6, measuring=True)
    expect(status(page)).to_contain_text("bpm")
    reading = status(page).inner_text()
    pin(page, "The verdict and", "Measured")
    compare_methods(page)
    pin(page, None, "Compared")
    page.goto(f"{fresh}/Talk?present=talk")
    expect(strip).to_have_attribute("aria-label", re.compile("ECG, I, II, from 0m00s to 0m20s"))
    drawn(page)
    assert strip.bounding_box()["height"] >= 360
    picture = download(page, "Save as SVG").read_text()
    assert f">{reading}<" in picture and re.search(r">8\d\d<", picture)  # and an RR interval
    page.keyboard.press("PageDown")
    expect(strip).to_have_attribute("aria-label", re.compile("Dash: AF"))


def test_the_tour_and_present_run_on_the_samples(page, site):
    page.goto(f"{site}/Talk?present=tour")
    for step in range(1, 9):
        expect(page.locator("output")).to_have_text(f"{step} / 8")
        settle(page)
        expect(page.get_by_test_id("stAlert")).to_have_count(0)
        wait_until(lambda: fits(page), 10)
        page.keyboard.press("PageDown")
    page.goto(site + NIGHT + "&present=1")
    expect(page.locator("output")).to_have_text("1 / 2")
    expect(page.get_by_role("tab")).to_have_count(0)
    page.keyboard.press("Space")
    expect_strip_at(page, 237, 3)
    page.keyboard.press("Escape")
    expect(page.get_by_role("tab", name="Report")).to_be_visible()


def test_the_web_page_works_from_a_file_with_the_network_off(page, tmp_path):
    text = "</script><img src=x onerror=alert(1)> $name"
    review, options = Review("d", (Edit("note", 5, 5, text),)), ReportOptions(patient=text)
    (tmp_path / "r.html").write_bytes(
        export_files(analysed(paroxysmal()), "r", ["html"], review, options)["r.html"]
    )
    page.context.set_offline(True)
    page.goto((tmp_path / "r.html").as_uri())
    expect(page.locator(".banner")).to_contain_text("AF detected")
    expect(status(page)).to_contain_text("1 of 2")
    keys(page, "n")
    expect_strip_at(page, 237, 3)
    keys(page, "g", "w")
    expect(page.get_by_text(text)).to_have_count(2)
    expect(page.locator("img")).to_have_count(0)
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)
