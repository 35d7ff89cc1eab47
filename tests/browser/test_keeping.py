"""Keep uploads, follow a person, score a collection, present it and delete it."""

import io
from datetime import datetime, timedelta

import pypdf
from playwright.sync_api import expect

from afcore.io.samples import simulate
from tests.browser.actions import (
    choose,
    click_row,
    download,
    figure,
    keep_in,
    keys,
    part,
    press,
    rows,
    upload,
)
from tests.support import watch_export


def six_strips(folder):
    """Every fourth is AF. The first three came with symptoms."""
    folder.mkdir()
    for n in range(6):
        is_af, date = n % 4 == 0, datetime(2026, 1, 5, 8) + timedelta(days=5 * n, hours=n % 7)
        values = simulate([("af" if is_af else "sinus", 30)], n)
        symptoms = "Dizziness" if n < 3 else ""
        text = watch_export(values, date, "Atrial Fibrillation" if is_af else "Sinus", symptoms)
        (folder / f"ecg_{n:02}.csv").write_text(text, "utf-8")
    return sorted(folder.iterdir())


def set_for(page, names, field, value):
    for count, name in enumerate(names, 1):
        click_row(page, "kept", name)
        expect(page.get_by_text(f"{count} chosen")).to_be_visible()
    choose(page, "What", field)
    if field == "Label":
        choose(page, "New label", value)
    else:
        page.get_by_label("New value").fill(value)
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("Click rows to choose them")).to_be_visible()


def test_strips_are_kept_followed_scored_presented_and_deleted(visitor, site, kept, tmp_path):
    page, files = visitor(), six_strips(tmp_path / "watch")
    page.goto(f"{site}/Upload")
    upload(page, *files)
    expect(page.locator(".banner")).to_contain_text("ecg_00.csv")
    expect(rows(page, "uploads").first).to_contain_text("2026-01-05 08:00")
    keys(page, "a")
    expect(rows(page, "uploads").first).to_contain_text("done")
    assert not kept.exists()
    press(page, "Pin")
    press(page, "Add to the talk")
    expect(page.get_by_text("kept in My recordings, so that its slide lasts")).to_be_visible()
    page.keyboard.press("Escape")
    keep_in(page, "Watch")
    expect(page.get_by_text("5 recordings kept in Watch")).to_be_visible()

    page.goto(f"{site}/Talk?present=own&slide=1")
    expect(page.locator(".banner")).to_contain_text("ecg_00.csv")

    page = visitor()  # on this computer they belong to its user, in any browser
    page.goto(f"{site}/Records?db=kept:Watch")
    expect(rows(page, "kept")).to_have_count(5)
    choose(page, "Person", "Ada <b>Ö</b>")
    expect(part(page, "summary")).to_have_text("AF in 2 of 6 recordings; in 1 of 3 with symptoms.")
    expect(rows(page, "kept").last).to_contain_text("done")
    expect(page.locator(".scatterlayer .point")).to_have_count(12)
    saved = download(page, "PDF report").read_bytes()
    assert len(pypdf.PdfReader(io.BytesIO(saved)).pages) >= 1 + 4
    assert len(download(page, "CSV").read_text("utf-8-sig").splitlines()) == 7
    page.locator(".scatterlayer .point").nth(1).click(force=True)
    expect(page.locator(".banner")).to_contain_text("ecg_04.csv")
    expect(page.locator(".about")).to_contain_text("The device said: Atrial Fibrillation")

    press(page, "Library")
    choose(page, "Person", "Everyone")
    expect(rows(page, "kept")).to_have_count(5)
    page.get_by_text("Edit", exact=True).click()
    expect(page.get_by_text("Click rows to choose them")).to_be_visible()
    set_for(page, ["ecg_04", "ecg_03"], "Label", "AF")
    press(page, "All or none")
    expect(page.get_by_text("5 chosen")).to_be_visible()
    set_for(page, [], "Collection", "Ada's *watch*")
    page.get_by_role("link", name="Evaluation").click()
    page.get_by_role("tab", name="One detector").click()
    press(page, "Score Ada's *watch*")
    expect(figure(page, "F1")).to_have_text("0.667")
    click_row(page, "worst", 0)
    expect(page.locator(".banner")).to_contain_text("ecg_03.csv")

    press(page, "Library")
    page.get_by_text("Edit", exact=True).click()
    press(page, "All or none")
    expect(page.get_by_text("5 chosen")).to_be_visible()
    press(page, "Delete")
    expect(page.get_by_text("Delete 5 recordings, with the signal")).to_be_visible()
    assert len(list(kept.rglob("*.csv"))) == 6
    press(page, "Yes, delete")
    expect(rows(page, "kept")).to_have_count(1)
    assert [path.name for path in kept.rglob("*.csv")] == ["1-ecg_00.csv"]
