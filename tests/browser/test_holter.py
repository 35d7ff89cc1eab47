"""Families, the average beat, the summary and the conclusion."""

import json
import re

import numpy as np
import pypdf
import pytest
from playwright.sync_api import expect

import afcore
from afcore.base import arrays
from afcore.evaluation.other_rhythms import aami_classes
from afcore.evaluation.scoring import match_beats
from tests.browser.actions import (
    download,
    download_data,
    drawn,
    expect_strip_at,
    figure,
    keys,
    open_tab,
    part,
    press,
    settle,
    status,
)
from tests.browser.conftest import NIGHT
from tests.support import SHARED, needs_shared


def drag_on(page, canvas, from_share, to_share):
    drawn(page)
    box = page.locator(canvas).bounding_box()
    page.mouse.move(box["x"] + from_share * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + to_share * box["width"], box["y"] + 40, steps=4)
    page.mouse.up()
    drawn(page)


def reading(page, name):
    return int(re.search(rf"{name} (\d+) ms", status(page).inner_text())[1])


def test_a_family_is_picked_relabelled_and_stepped_through(page, fresh):
    page.goto(fresh + NIGHT)
    keys(page, "y")
    expect(status(page)).to_contain_text(re.compile(r"Family 1 of \d+ · \d+ normal$"))
    drag_on(page, "canvas.timing", 0.2, 0.56)
    picked = re.match(r"(\d+) beats of \d+, up to 9\d%", status(page).inner_text())[1]
    keys(page, "s")
    expect(status(page)).to_contain_text(f"{picked} atrial")
    expect(page.locator(".banner")).to_contain_text("PACs")
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("S at ")
    first = status(page).inner_text()
    keys(page, "n")
    expect(status(page)).not_to_have_text(first)
    expect(status(page)).to_contain_text("S at ")
    again = page.get_by_role("button", name="Judge AF again")
    again.click()
    expect(again).to_be_hidden()
    keys(page, "u", "u")
    expect(page.locator(".banner")).not_to_contain_text("PACs")


def test_a_second_x_removes_no_other_family(page, fresh):
    page.goto(fresh + NIGHT)
    keys(page, "y")
    cards = page.locator(".card.family")
    drag_on(page, "canvas.timing", 0.2, 0.5)
    keys(page, "/")
    cards.last.click()
    count = cards.count()
    keys(page, "x", "x")
    expect(status(page)).to_have_text("Choose a family.")
    expect(cards).to_have_count(count - 1)


def test_from_the_summary_to_a_strip_a_limit_and_a_signed_report(page, fresh):
    page.goto(fresh + NIGHT + "&t=0")
    open_tab(page, "Summary")
    burden = figure(page, "AF burden").inner_text()
    part(page, "hours").get_by_role("button", name=burden).click()
    expect_strip_at(page, 57, 3)
    expect(page.get_by_label("What Next and Previous go to")).to_have_value("AF burden")
    keys(page, "n")
    expect_strip_at(page, 237, 3)
    press(page, "Average beat")
    expect(status(page)).to_contain_text("QTc (Fridericia)")
    before_ms = reading(page, "QT")
    drag_on(page, "canvas.average", 0.6, 0.68)
    qt_ms = reading(page, "QT")
    assert qt_ms > before_ms + 30
    expect(part(page, "measurements")).to_contain_text(f"QT {qt_ms} ms")
    open_tab(page, "Report")
    conclusion = page.get_by_label("Conclusion")
    expect(conclusion).to_have_value(re.compile("^Sinus rhythm"))
    conclusion.fill("Paroxysmal AF. Please call.")
    first = pypdf.PdfReader(download(page, "PDF report")).pages[0].extract_text()
    assert "as the reviewer wrote it\nParoxysmal AF. Please call." in first
    page.reload()
    settle(page)
    open_tab(page, "Report")
    expect(conclusion).to_have_value("Paroxysmal AF. Please call.")
    press(page, "Use the draft again")
    expect(conclusion).to_have_value(re.compile("Paroxysmal AF: "))


def exported_beats(page):
    open_tab(page, "Report")
    beats = json.loads(download_data(page, "Everything (JSON)").read_bytes())["beats"]
    return {name: np.array(values) for name, values in beats.items()}


@needs_shared
@pytest.mark.parametrize(("record", "key", "label"), [("104", "p", "Q"), ("201", "s", "S")])
def test_a_record_is_put_right_in_ten_actions(page, fresh, record, key, label):
    """The reference stands in for a reader's eye. 104's beats are paced, and 201's aberrant."""
    recording = afcore.read(SHARED / "test/mitdb" / record)
    model, reference = afcore.analyze(recording), recording.reference
    theirs, ours = match_beats(reference.beat_times_s, model.beat_times_s)
    truth, families = aami_classes(reference.beat_symbols)[theirs], model.families[ours]

    def errors(labels):
        return np.sum(labels[ours] != truth), np.sum((labels[ours] == "V") != (truth == "V"))

    fits = np.bincount(families, truth == label) > np.bincount(families) / 2
    page.goto(f"{fresh}/Records?db=local&record=mitdb/{record}")
    keys(page, "y")
    # A click takes the first card of a row of them, and one with Shift the last.
    rows = [(first, stop - 1) for first, stop in arrays.runs(fits).tolist()]
    clicks = [
        (card, how) for row in rows for card, how in {row[1]: "Shift", row[0]: "Control"}.items()
    ]
    for at, (card, how) in enumerate(sorted(clicks)[:8]):
        page.locator(".card.family").nth(card).click(modifiers=[how] if at else [])
    keys(page, key)
    before, after = errors(model.beat_labels), errors(exported_beats(page)["label"])
    assert after[0] < 0.04 * len(truth) < before[0]
    assert after[1] < before[1] / 4
