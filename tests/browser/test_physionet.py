"""From an empty cache to a scored record, through a stand-in for PhysioNet."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.actions import choose, click_row, expect_verdict, figure, open_tab, press, rows
from tests.support import ecg, paroxysmal, physionet_mirror, write_record

OFFLINE = "PhysioNet cannot be reached"


@pytest.fixture
def cache(site, home):
    yield home / "cache/physionet"
    shutil.rmtree(home / "cache/physionet")  # other tests share this dashboard


def test_one_click_opens_real_af_and_any_database_can_be_named(
    page, site, cache, mirror_port, tmp_path
):
    rhythms = [(0, "N"), (60, "AFIB"), (150, "N"), (240, "AFIB"), (300, "N")]
    write_record(tmp_path / "mitdb", "202", {"MLII": paroxysmal()}, rhythms=rhythms)
    write_record(tmp_path / "other/2.0/p1", "a", {"II": ecg("af")})
    (tmp_path / "other/2.0/RECORDS").write_text("\n".join(f"p{n}/" for n in range(1, 20_000)))
    (tmp_path / "other/2.0/p1/RECORDS").write_text("a\nb\n")
    (tmp_path / "mitdb/SHA256SUMS.txt").write_text("")
    assert not cache.exists()
    page.goto(site)
    press(page, "Open real AF")
    expect(page.get_by_text(OFFLINE)).to_be_visible()
    expect(page.locator(".banner")).to_contain_text("simulated")
    with physionet_mirror(tmp_path, port=mirror_port) as (_, asked):
        press(page, "Open real AF")
        expect(page.locator(".banner")).to_contain_text("mitdb/202")
        open_tab(page, "Segments")
        expect(figure(page, "F1")).to_have_text(re.compile(r"0\.9"))
        asked.clear()
        press(page, "Library")
        expect(rows(page, "library")).to_have_text([re.compile("^202")])
        choose(page, "Database", "Another")
        page.get_by_label("An open WFDB database").fill("physionet.org/content/other/2.0/")
        assert asked == []
        press(page, "List the records")
        expect(page.get_by_text("19,999 of 19,999")).to_be_visible()
        click_row(page, "library", 0)
        press(page, "List p1/")
        expect(rows(page, "library").first).to_contain_text("p1/a")
        click_row(page, "library", 0)
        press(page, "Download p1/a")
        expect_verdict(page, "af")
    press(page, "Next record")
    press(page, "Download p1/b")
    expect(page.get_by_text(OFFLINE)).to_be_visible()
    press(page, "Previous record")
    expect_verdict(page, "af")
