"""Moving through a recording, measuring it, and taking it away."""

import re

import numpy as np
import pypdf
import pytest
from playwright.sync_api import expect

import afcore
from tests.browser.actions import (
    choose,
    click_row,
    download,
    download_data,
    drag,
    drawn,
    expect_strip_at,
    keys,
    open_tab,
    place,
    point_at,
    press,
    rows,
    status,
    zoom_by_wheel,
)
from tests.browser.conftest import NIGHT
from tests.support import needs_shared, wait_until


def test_every_way_to_move(page, site):
    page.goto(site + NIGHT)
    expect_strip_at(page, 57, 3)
    keys(page, "n")
    expect_strip_at(page, 237, 3)
    press(page, "Previous")
    expect_strip_at(page, 57, 3)
    page.mouse.click(*point_at(page, 180, "timeline", (0, 360)))
    expect_strip_at(page, 175, 0.5)
    keys(page, "d", "ArrowRight")
    expect_strip_at(page, 207)
    drag(page, 215, 211)
    expect_strip_at(page, 211)
    zoom_by_wheel(page, 40)
    wait_until(lambda: place(page)[1] > 15)
    keys(page, *"------")
    assert place(page) == (0, 360)
    keys(page, "0")
    expect(page).to_have_url(re.compile(f"t={int(place(page)[0])}"))  # the server has the place
    for longest_first in (True, False):  # lengths sort by value
        page.get_by_role("button", name="Length").click()
        first = rows(page, "findings").first.inner_text()
        assert bool(re.search(r"1 min [23]\d s", first)) == longest_first
    click_row(page, "findings", re.compile(r"^(3m5|4m0)"))
    expect_strip_at(page, 237, 3)
    keys(page, "ArrowLeft")  # the table must not keep the arrow keys
    expect_strip_at(page, 227, 3)
    page.get_by_label("Go to time").fill("5m10s")
    keys(page, "Enter")
    expect(page).to_have_url(re.compile("t=310"))
    press(page, "Options")
    choose(page, "AF detector", "Beat U-Net")
    expect(page).to_have_url(re.compile("detector=beat-unet"))
    page.reload()
    expect_strip_at(page, 310)
    expect(
        page.get_by_role("img", name=re.compile("from 5m10s to 5m20s.*beat-unet mask"))
    ).to_be_visible()


def test_full_disclosure_and_the_zoomed_timeline_lead_to_the_strip(page, site):
    page.goto(site + NIGHT + "&t=0")
    drawn(page)
    keys(page, "w")
    box = page.locator("canvas.strip").bounding_box()
    page.mouse.click(point_at(page, 30, stretch=(0, 60))[0], box["y"] + 85)
    expect_strip_at(page, 145, 0.5)
    page.mouse.move(*point_at(page, 0, "timeline", (0, 360)))
    zoom_by_wheel(page, -40)
    drawn(page)
    page.mouse.click(*point_at(page, 180, "timeline", (0, 360)))
    expect_strip_at(page, 180 * np.exp(-0.5) - 5, 1)


def test_calipers_snap_to_beats_and_give_the_mean_rate(page, site, data):
    beats_s = afcore.analyze(afcore.read(data / "night")).beat_times_s[13:17]
    page.goto(site + NIGHT + "&t=10")
    drag(page, beats_s[0] + 0.03, beats_s[3] - 0.03, measuring=True)
    expect(status(page)).to_contain_text(
        re.compile(r"mean (69|70|71) bpm over 4 beats · [+−]0\.\d\d mV")
    )
    assert int(status(page).inner_text().split()[0]) == pytest.approx(1000 * np.ptp(beats_s), abs=9)
    keys(page, "m")
    expect(page.get_by_role("button", name="March")).to_have_attribute("aria-pressed", "true")
    keys(page, "Escape", ".")
    expect(status(page)).to_contain_text(re.compile(r"N at 0m10.*RR 8\d\d ms.*AF probability \d%"))


def test_why_measures_each_side_of_an_onset_and_compares_the_methods(page, site):
    page.goto(site + NIGHT + "&t=55")
    open_tab(page, "Why this verdict")
    before = re.compile("Not called AF.* is regular.*as a P wave does")
    after = re.compile("Called AF.*irregular.*(No|whether a) P wave")
    expect(page.get_by_role("tabpanel").get_by_role("listitem")).to_have_text([before, after])
    keys(page, "Home")
    expect(page.get_by_text("From 0m00s to 0m10s")).to_be_visible()
    expect(page.get_by_role("tabpanel")).not_to_contain_text("RMSSD")  # it is under Measurements
    page.get_by_text("Compare methods").click()
    expect(page.locator("canvas.strip")).to_have_attribute("aria-label", re.compile("Dash: AF"))
    expect(rows(page, "methods").first).to_contain_text(re.compile(r"afcore.* s0\.\d"))


def test_help_lists_the_keys_and_exports_are_whole(page, site):
    page.goto(site + NIGHT)
    drawn(page)
    assert download(page, "Picture").read_bytes().startswith(b"\x89PNG")
    pictures = []
    for view in ("Shift", "g"):  # the strip with an episode in hand, and the gallery
        keys(page, view, "?")
        pictures.append(download(page, "Save as SVG").read_text())
    for picture in pictures:
        assert ">night, 6 min · Detector: afcore<" in picture and ">heart rate<" in picture
        assert "Loading" not in picture and 'width="10" height="24"' not in picture  # a drag handle
    assert pictures[1].count(">AF episode, ") == 2
    open_tab(page, "Report")
    page.get_by_label("Patient").press_sequentially("Ada Byron")
    with page.expect_download() as event:  # at the first click, straight from the field
        page.get_by_role("button", name="PDF report").click()
    first_page = pypdf.PdfReader(event.value.path()).pages[0].extract_text()
    assert "AF detected" in first_page and "Ada Byron" in first_page
    assert download(page, "Picture of the strip").read_bytes().startswith(b"\x89PNG")
    assert len(download_data(page, "Episodes (CSV)").read_text().splitlines()) == 3
    assert b"(AFIB" in download_data(page, "WFDB annotations").read_bytes()


@needs_shared
def test_real_records_show_their_leads_their_clock_and_their_findings(page, site):
    picture = page.locator("canvas.strip")
    page.goto(f"{site}/Records?db=local&record=mitdb/207")
    expect(page.locator(".banner")).to_contain_text("ventricular flutter")
    expect(picture).to_have_attribute(
        "aria-label",
        re.compile(
            r"ECG, MLII, V1.*Findings: .*ventricular flutter.*Reference: .*Ventricular flutter"
        ),
    )
    page.get_by_label("What Next and Previous go to").select_option(
        "Reference: ventricular flutter"
    )
    keys(page, "End", "p")
    expect_strip_at(page, 1538, 3)
    page.get_by_text("Leads and paper").click()
    page.get_by_role("checkbox", name="V1").uncheck()
    expect(picture).to_have_attribute("aria-label", re.compile("ECG, MLII, from"))
    page.goto(f"{site}/Records?db=local&record=afdb/04043")
    page.get_by_label("Go to time").fill("16:30:00")
    keys(page, "Enter")
    expect_strip_at(page, 5400)
    expect(picture).to_have_attribute("aria-label", re.compile("RR intervals, from 16:30:00"))
