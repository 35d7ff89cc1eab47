import re

from playwright.sync_api import expect

from tests.browser.actions import part, viewer
from tests.support import needs_shared


def test_evaluation_opens_on_pictures_and_the_figures_of_the_ad8232(page, site):
    page.goto(f"{site}/Evaluation")
    plots = page.locator(".js-plotly-plot")
    expect(plots).to_have_count(3)
    expect(plots.first).to_be_in_viewport(ratio=1)
    expect(plots.first.get_by_text("MIT-BIH Arrhythmia")).to_have_css("font-size", "20px")
    expect(plots.nth(1)).to_contain_text("A cardiologist (reported)")
    expect(plots.nth(2)).to_contain_text("Sinus rhythm")
    expect(part(page, "sensors")).to_contain_text(re.compile("AD8232.*Bedside alarms", re.S))


@needs_shared
def test_ventricular_flutter_cannot_be_renamed_as_atrial(page, site):
    page.goto(f"{site}/Records?db=local&record=mitdb/207")
    viewer(page).get_by_role("button", name="Accept").first.wait_for()
    page.keyboard.press("j")
    expect(viewer(page).get_by_role("button", name="Noise")).to_be_enabled()
    expect(viewer(page).get_by_role("button", name="Flutter")).to_be_disabled()
