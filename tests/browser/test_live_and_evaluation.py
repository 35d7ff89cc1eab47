import re

import pytest
from playwright.sync_api import expect

from afcore.ui.talk.slides import TOUR, parse_talk
from tests.browser.actions import figure, part, press, viewer
from tests.support import needs_shared


@pytest.fixture
def page(visitor):
    page = visitor()
    page.set_viewport_size({"width": 1280, "height": 720})
    return page


def test_evaluation_opens_on_pictures(page, site):
    page.goto(f"{site}/Evaluation")
    plots = page.locator(".js-plotly-plot")
    expect(plots).to_have_count(3)
    expect(plots.first).to_be_in_viewport(ratio=1)
    expect(plots.first.get_by_text("MIT-BIH Arrhythmia")).to_have_css("font-size", "20px")
    expect(plots.nth(1)).to_contain_text("A cardiologist (reported)")
    expect(plots.nth(2)).to_contain_text("Sinus rhythm")


def test_the_overview_has_the_figures_of_the_ad8232_and_of_alarms(page, site):
    page.goto(f"{site}/Evaluation")
    expect(part(page, "sensors")).to_contain_text(re.compile("AD8232.*Bedside alarms", re.S))


def test_a_replay_is_ready_and_has_speed_pause_and_a_trend(page, site):
    page.goto(f"{site}/Live")
    expect(page.get_by_text("Serial port")).to_be_in_viewport()
    expect(page.get_by_role("button", name="Start")).to_be_in_viewport()
    press(page, "Start")
    page.get_by_text("4×").click()
    expect(figure(page, "Heart rate")).to_contain_text("bpm")
    expect(part(page, "heart-rate").locator(".js-line")).to_be_attached()
    page.get_by_role("button", name="Pause").click()
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    expect(page.get_by_role("radio", name="4×")).to_be_checked()
    page.get_by_role("button", name="Stop").last.click()
    expect(page.get_by_text("Watched for")).to_be_visible()


def test_two_tabs_change_only_the_slide_that_they_show(page, site):
    page.goto(f"{site}/Talk")
    press(page, "Load a talk")
    page.locator("input[type=file]").set_input_files(TOUR)
    captions = [slide.caption for slide in parse_talk(TOUR.read_bytes())]
    other = page.context.new_page()
    expect(page.get_by_role("textbox")).to_have_count(len(captions))
    page.keyboard.press("Escape")
    other.goto(f"{site}/Talk")
    expect(other.get_by_role("textbox")).to_have_count(len(captions))
    for tab, at, left in ((page, 0, captions[1:]), (other, 2, [captions[1], *captions[3:]])):
        tab.get_by_role("button", name="Remove", exact=True).nth(at).click()
        expect(tab.get_by_role("textbox")).to_have_count(len(left))
        expect(tab.get_by_role("textbox").nth(1)).to_have_value(left[1])


@needs_shared
def test_ventricular_flutter_cannot_be_renamed_as_atrial(page, site):
    page.goto(f"{site}/Records?db=local&record=mitdb/207")
    viewer(page).get_by_role("button", name="Accept").first.wait_for()
    page.keyboard.press("j")
    expect(viewer(page).get_by_role("button", name="Noise")).to_be_enabled()
    expect(viewer(page).get_by_role("button", name="Flutter")).to_be_disabled()
