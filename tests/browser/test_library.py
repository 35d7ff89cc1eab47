"""Finding a record, and coming back to it."""

import re

from playwright.sync_api import expect

from tests.browser.actions import (
    click_row,
    drawn,
    expect_strip_at,
    expect_verdict,
    keys,
    press,
    rows,
    upload,
)
from tests.browser.conftest import NIGHT, dashboard
from tests.support import (
    SHARED,
    ecg,
    needs_shared,
    write_json,
)


def names(page):
    return [row.split("\t")[0] for row in rows(page, "library").all_inner_texts()]


@needs_shared
def test_three_questions_take_three_clicks_each(page, tmp_path):
    for record in ("mitdb/100", "mitdb/202", "mitdb/222", "cinc2017/A00004"):
        for path in SHARED.glob(f"test/{record}.*"):
            link = tmp_path / "data" / path.parent.name / path.name
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
    with dashboard(tmp_path, "--data", tmp_path / "data") as site:
        page.goto(f"{site}/Records")
        expect(rows(page, "library")).to_have_count(4)
        press(page, "Stop")
        press(page, "Analyse the rest")
        expect(rows(page, "library").filter(has_not_text="Waiting")).to_have_count(
            4, timeout=90_000
        )
        page.get_by_label("Database", exact=True).last.select_option("mitdb")
        press(page, "AF burden")
        assert (names(page)[0], names(page)[-1], len(names(page))) == ("202", "100", 3)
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
