"""Talks on the screen and as slides, and the web page that needs no afcore."""

import io
import json
import re

import numpy as np
import pypdf
from PIL import Image
from playwright.sync_api import expect
from pptx import Presentation

from afcore.base.locations import SAMPLES
from afcore.export import ReportOptions, export_files
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.ui.talk.slides import TOUR, Slide, parse_talk, talk_bytes
from tests.browser.actions import (
    download,
    drag,
    drawn,
    expect_strip_at,
    keys,
    press,
    settle,
    status,
    upload,
    viewer,
)
from tests.browser.conftest import NIGHT
from tests.support import analysed, ecg, paroxysmal, wait_until, write_record

TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{number}" for number in range(1, 7))]
SCREENS = ({"width": 1920, "height": 1080}, {"width": 1280, "height": 720})
FOOT_PX = 90  # of a slide: its legend and the clicker


def pin(page, view, caption):
    press(page, "Pin")
    if view:
        page.get_by_test_id("stRadio").get_by_text(view).click()
    page.get_by_label("Caption").fill(caption)
    press(page, "Add to the talk")
    expect(page.get_by_text("Pinned.").last).to_be_visible()
    settle(page)
    page.keyboard.press("Escape")


def load(page, slides):
    if not page.get_by_text("A talk's file").is_visible():
        press(page, "Load a talk")
    file = {"name": f"{len(slides)}.json", "mimeType": "text/plain", "buffer": talk_bytes(slides)}
    settle(page)
    page.locator("input[type=file]").set_input_files(file)


def expect_captions(page, captions):
    fields = page.get_by_test_id("stTextInput").locator("input")
    wait_until(lambda: fields.evaluate_all("all => all.map(f => f.value)") == captions, 30)


def expect_to_fit_and_fill(page):
    def fits_and_fills():
        main = page.get_by_test_id("stMain")
        last = page.locator("canvas.strip, .js-plotly-plot .main-svg").last.bounding_box()
        if last is None:  # it is being replaced
            return False
        gap_px = page.viewport_size["height"] - last["y"] - last["height"]
        return main.evaluate("m => m.scrollHeight <= m.clientHeight") and 0 < gap_px < 1.2 * FOOT_PX

    wait_until(fits_and_fills, 15)


def step(page, key, caption):
    page.keyboard.press(key)
    expect(page.locator("h1.slide-caption")).to_have_text(caption)
    settle(page)


def words_of(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def pictures_of(slide):
    shapes = [shape for shape in slide.shapes if hasattr(shape, "image")]
    return [Image.open(io.BytesIO(shape.image.blob)) for shape in shapes]


def test_slides_show_what_was_pinned_on_the_screen_and_in_powerpoint(page, fresh, data, kept):
    write_record(data, "three", dict.fromkeys(["I", "II", "V1"], paroxysmal()))
    write_record(data, "twelve", dict.fromkeys(TWELVE, ecg(seconds=10)))
    strip, banner = page.locator("canvas.strip"), page.locator(".banner")
    page.goto(f"{fresh}/Records?db=local&record=three&t=57&detector=hrv-ann")
    keys(page, "a", "Home", "-")
    page.get_by_text("Leads and paper").click()
    page.get_by_role("checkbox", name="V1").uncheck()
    page.get_by_text("Leads and paper").click()
    drag(page, 3, 6, measuring=True)
    expect(status(page)).to_contain_text("bpm")
    reading = status(page).inner_text()
    pin(page, "The verdict and", "<b>Measured</b>")
    expect(banner).to_have_css("color", "rgb(255, 255, 255)")  # the page has kept its styles
    page.get_by_role("link", name="Upload").click()
    upload(page, SAMPLES / "simulated-premature-beats.json")
    keys(page, "y", "ArrowRight")
    expect(status(page)).to_contain_text("Family 2")
    pin(page, "The verdict and", "Family")
    page.get_by_role("link", name="Evaluation").click()
    pin(page, "Chart: by-set", "Sets")
    page.get_by_role("link", name="Talk").click()
    more = [
        Slide("compare", "Compared", "samples", "simulated-af.json"),
        Slide("strip", "Twelve 心房\x00", "local", "twelve"),
        Slide("chart", "Curve", test_set="mitdb", chart="roc"),
        Slide("strip", "Lost", "local", "gone"),
    ]
    load(page, more)
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_text("Slide 7 cannot be shown. The local folder holds no")).to_be_visible()
    page.keyboard.press("Escape")

    deck = Presentation(download(page, "PowerPoint"))
    expect(page.get_by_text("Slide 7, “Lost”, could not be made")).to_be_visible()
    captions = ["<b>Measured</b>", "Family", "Sets", "Compared", "Twelve 心房 ", "Curve", "Lost"]
    assert [slide.shapes.title.text for slide in deck.slides] == captions
    assert deck.slide_width * 9 == deck.slide_height * 16
    words = list(map(words_of, deck.slides))
    assert "three, 6 min · Detector: HRV ANN" in words[0] and "AF detected" in words[0]
    assert "MIT-BIH Arrhythmia · Detector: afcore" in words[5] and "holds no record" in words[6]
    for slide in list(deck.slides)[:-1]:
        (picture,) = pictures_of(slide)
        assert picture.width > 3000 and np.std(picture.reduce(8).convert("L")) > 10

    press(page, "Start the talk")
    expect(strip).to_have_attribute("aria-label", re.compile("ECG, I, II, from 0m00s to 0m20s"))
    expect(banner).to_contain_text("Detector: HRV ANN")
    expect(page.locator("canvas.legend")).to_have_attribute("aria-label", re.compile("AF;.*normal"))
    drawn(page)
    picture = download(page, "Save as SVG").read_text()
    assert f">{reading}<" in picture and re.search(r">8\d\d<", picture)  # and an RR interval
    step(page, "Space", "Family")
    expect(strip).to_have_attribute("aria-label", re.compile("Family 2"))
    step(page, "ArrowRight", "Sets")
    step(page, "PageDown", "Compared")
    expect(strip).to_have_attribute("aria-label", re.compile("Dash: AF"))
    step(page, "ArrowDown", re.compile("Twelve"))
    expect(strip).to_have_attribute("aria-label", re.compile(", ".join(TWELVE)))
    for screen in SCREENS:
        page.set_viewport_size(screen)
        expect_to_fit_and_fill(page)
    step(page, "PageDown", "Curve")
    for screen, size in zip(SCREENS, ("30px", "20px"), strict=True):
        page.set_viewport_size(screen)
        expect(page.locator(".xtick text").first).to_have_css("font-size", size)
        expect_to_fit_and_fill(page)
    step(page, "PageUp", re.compile("Twelve"))
    page.keyboard.press("Escape")
    expect(page.get_by_text("Take the tour")).to_be_visible()


def test_a_talk_is_loaded_arranged_downloaded_and_cleared_also_from_two_tabs(page, site):
    a, b, c, d = (Slide("chart", caption, test_set="mitdb", chart="roc") for caption in "abcd")
    page.goto(f"{site}/Talk")
    load(page, [d])
    expect_captions(page, ["d"])
    load(page, [a, b, c])
    press(page, "Replace")
    expect_captions(page, ["a", "b", "c"])
    page.keyboard.press("Escape")
    settle(page)
    page.get_by_role("combobox").last.click()
    page.get_by_role("option", name="1").click()
    expect_captions(page, ["c", "a", "b"])
    settle(page)
    page.get_by_role("textbox").first.fill("Just typed")
    with page.expect_download() as event:
        page.get_by_role("button", name="Download the talk").click()
    assert json.loads(event.value.path().read_bytes())["slides"][0]["caption"] == "Just typed"
    pages = pypdf.PdfReader(download(page, "PDF")).pages
    assert [len(sheet.images) for sheet in pages] == [1, 1, 1]
    assert pages[0].extract_text().startswith("Just typed")
    other = page.context.new_page()
    other.goto(f"{site}/Talk")
    expect_captions(other, ["Just typed", "a", "b"])
    for tab, at, left in ((page, 0, ["a", "b"]), (other, 2, ["a"])):
        tab.get_by_role("button", name="Remove", exact=True).nth(at).click()
        expect_captions(tab, left)
    press(other, "Clear")
    press(other, "Remove 1 slide")
    expect_captions(other, [])


def test_the_tour_is_saved_and_runs_on_the_samples(page, site):
    captions = [slide.caption for slide in parse_talk(TOUR.read_bytes())]
    page.goto(f"{site}/Talk")
    slides = Presentation(download(page, "PowerPoint")).slides
    assert [len(pictures_of(slide)) for slide in slides] == [1, 1, 1, 4, 1, 1, 1, 1]
    press(page, "Take the tour")
    drawn(page)
    page.keyboard.press("s")
    wait_until(lambda: float(viewer(page).get_attribute("data-playhead") or 0) > 20.2)
    for caption in captions[1:]:
        step(page, "PageDown", caption)
        expect(page.get_by_test_id("stAlert")).to_have_count(0)
        expect(page.get_by_text(re.compile("Detector: afcore|All detectors"))).to_be_visible()
        expect_to_fit_and_fill(page)
    expect(page).to_have_url(re.compile("present=tour&slide=8"))


def test_present_steps_through_the_episodes(page, site):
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
    page.get_by_text("Leads and paper").click()
    expect(page.get_by_label("Gain")).to_be_visible()
    expect(page.get_by_text("Raw", exact=True)).to_have_count(0)  # which the file does not hold
    with page.expect_download() as event:
        page.get_by_role("button", name="Picture").click()
    assert event.value.path().read_bytes().startswith(b"\x89PNG")
    keys(page, "g", "w")
    expect(page.get_by_text(text)).to_have_count(2)
    expect(page.locator("img")).to_have_count(0)
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)
