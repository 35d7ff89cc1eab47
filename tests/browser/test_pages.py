import json
import re
import subprocess
import sys

import psutil
from playwright.sync_api import expect

from tests.browser.actions import (
    choose,
    click_row,
    expect_strip_at,
    expect_verdict,
    figure,
    keys,
    open_tab,
    part,
    press,
    rows,
    settle,
    status,
    upload,
    viewer,
)
from tests.support import (
    ROOT,
    SHARED,
    counts,
    ecg,
    free_port,
    needs_shared,
    serving,
    wait_until,
    write_json,
    write_record,
)

SHOWS_ALL = """banner => [banner, ...banner.querySelectorAll("*")].every(
    (part) => part.scrollWidth <= part.clientWidth + 1
        && part.scrollHeight <= part.clientHeight + 3)"""


def test_plain_streamlit_run_is_local_and_works_under_a_path_prefix(page):
    port = free_port()
    arguments = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        "--server.headless=true",
        f"--server.port={port}",
        "--server.baseUrlPath=clinic/ecg",
    ]
    with serving(arguments, port, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        page.goto(f"http://127.0.0.1:{port}/clinic/ecg")
        expect_verdict(page, "af")
        expect(page.get_by_text("not a medical device")).to_have_count(1)
        assert {
            c.laddr.ip
            for c in psutil.Process(process.pid).net_connections()
            if c.status == "LISTEN"
        } == {"127.0.0.1"}
        choose(page, "Sample", "Real ECG")
        expect(page.locator(".banner")).to_contain_text("Real ECG")
        settle(page)
        keys(page, "End")  # straight after the choice, the keys are the strip's
        expect_strip_at(page, 290)
        choose(page, "Sample", "Lead off")
        expect_verdict(page, "inconclusive")


@needs_shared
def test_banner_names_the_most_serious_thing_and_the_strip_opens_on_it(page, site):
    banner = page.locator(".banner")
    for record, level, headline, in_hand in (
        ("mitdb/100", "clear", "AF not detected", "Nothing to decide"),
        ("mitdb/202", "af", "AF detected", "AF episode"),
        ("mitdb/232", "notable", r"Pause of [56].* s · AF not detected", "Pause"),
        ("mitdb/207", "urgent", "fibrillation for .* · AF not detected", "fibrillation"),
        (
            "vfdb/426",
            "urgent",
            r"fibrillation for \d min .* · AF detected",
            r"fibrillation.*\d min",
        ),
    ):
        page.goto(f"{site}/Records?db=local&record={record}")
        expect(banner).to_have_attribute("data-status", level)
        assert banner.evaluate(SHOWS_ALL)
        expect(banner.locator("strong")).to_contain_text(re.compile(headline))
        expect(status(page)).to_contain_text(re.compile(in_hand))
        if record == "mitdb/207":  # ventricular flutter cannot be renamed as atrial
            expect(viewer(page).get_by_role("button", name="Noise")).to_be_enabled()
            expect(viewer(page).get_by_role("button", name="Flutter")).to_be_disabled()
        if record == "mitdb/202":
            open_tab(page, "Segments")
            expect(figure(page, "F1")).to_have_text(re.compile(r"0\.9"))
    page.goto(f"{site}/Upload")
    upload(page, SHARED / "brought/af-with-dropouts.csv")
    expect(banner).to_have_attribute("data-status", re.compile("af|inconclusive"))


def test_logger_file_asks_for_its_rate_and_alerts_the_board(page, site, alerts, tmp_path):
    (tmp_path / "log.csv").write_text("boot\n" + "\n".join(map(str, counts("af"))) + "\n!\n!\n")
    page.goto(f"{site}/Upload")
    upload(page, tmp_path / "log.csv")
    expect(page.get_by_text("What was the rate?")).to_be_visible()
    expect(page.locator(".banner")).to_have_count(0)
    page.get_by_label("Sampling rate (Hz)").fill("250")
    page.get_by_role("button", name="Use this rate").click()  # straight from the field
    expect(page.get_by_text("250 Hz (as you gave it), 40 s.")).to_be_visible()
    expect_verdict(page, "af")
    wait_until(lambda: alerts[1][-1:] == ["/DETECT"])


def test_several_uploads_are_listed_by_burden(page, site, tmp_path):
    write_record(tmp_path, "wfdb", {"II": ecg()})
    (tmp_path / "binary.csv").write_bytes(bytes(range(256)) * 20)
    named = write_json(tmp_path / "z <img src=x> *a*.json", ecg("af"), label="Normal")
    page.goto(f"{site}/Upload")
    upload(page, tmp_path / "wfdb.hea", tmp_path / "wfdb.dat", tmp_path / "binary.csv", named)
    expect(page.locator(".banner")).to_contain_text(named.name)
    expect_verdict(page, "af")
    click_row(page, "uploads", 1)
    expect_verdict(page, "no_af")
    click_row(page, "uploads", 2)
    expect(page.get_by_test_id("stAlert")).to_contain_text("This file is binary")


def test_the_open_upload_changes_only_when_one_is_added_or_clicked(page, fresh, tmp_path):
    write_record(tmp_path, "wfdb", {"II": ecg()})
    (tmp_path / "lone.dat").write_bytes(bytes(range(256)) * 20)
    page.goto(f"{fresh}/Upload")
    upload(page, write_json(tmp_path / "a.json", ecg("af")), *tmp_path.glob("*.[dh][ae][ta]"))
    expect(page.locator(".banner")).to_contain_text("a.json")
    expect(rows(page, "uploads")).to_contain_text(["a.json", "wfdb.hea", "lone.dat"])
    keys(page, "x")
    expect(rows(page, "uploads").first).to_contain_text("No AF")
    upload(page, write_json(tmp_path / "z.json", ecg(seconds=20)))
    expect(page.locator(".banner")).to_contain_text("z.json")
    open_tab(page, "Segments")
    expect(page.locator(".banner")).to_contain_text("z.json")


def test_a_labelled_folder_is_scored_on_the_page_and_leads_to_its_errors(page, site, data, kept):
    (folder := data / "thesis").mkdir()
    for name in ("af", "sinus"):
        write_json(folder / f"{name}.json", ecg(name))
    (folder / "labels.csv").write_text("file,label\naf.json,AF\nsinus.json,AF\n<b>gone</b>,AF\n")
    page.goto(f"{site}/Evaluation?detector=rhythm-unet")
    press(page, "Score thesis")
    expect(figure(page, "F1")).to_have_text("0.667")
    expect(rows(page, "left_out")).to_contain_text(["no recording '<b>gone</b>'"])
    expect(rows(page, "set")).to_contain_text(["MIT-BIH AF", "thesis"])
    click_row(page, "worst", 0)
    expect(page.locator(".banner")).to_contain_text("sinus.json")
    page.go_back()
    expect(figure(page, "F1")).to_have_text("0.667")


def test_evaluation_opens_on_pictures_and_shows_the_saved_scores(page, site):
    saved = json.loads((ROOT / "models/rhythm-unet/evaluation.json").read_text())["sets"]["afdb"]
    page.goto(f"{site}/Evaluation")
    plots = page.locator(".js-plotly-plot")
    expect(plots).to_have_count(3)
    expect(plots.first).to_be_in_viewport(ratio=1)
    expect(plots.first.get_by_text("MIT-BIH Arrhythmia")).to_have_css("font-size", "20px")
    expect(plots.nth(1)).to_contain_text("A cardiologist (reported)")
    expect(plots.nth(2)).to_contain_text("Sinus rhythm")
    expect(part(page, "sensors")).to_contain_text(re.compile("AD8232.*Bedside alarms", re.S))
    open_tab(page, "One detector")
    expect(figure(page, "F1")).to_have_text(f"{saved['metrics']['f1']:.3f}")
    expect(page.locator(".js-plotly-plot")).to_have_count(6)
    expect(page.get_by_role("button", name="CSV")).to_have_count(
        page.locator(".grid:visible").count()
    )
    with page.expect_download() as event:
        part(page, "set").get_by_role("button", name="CSV").click()
    assert event.value.suggested_filename == "set.csv"
    assert "\nMIT-BIH AF," in event.value.path().read_text()
    part(page, "roc").hover()
    with page.expect_download() as event:
        part(page, "roc").get_by_role("button", name="Save as a picture").click()
    picture = event.value.path().read_text()
    assert "MIT-BIH AF · Detector: afcore" in picture and "The one in use" in picture
    open_tab(page, "Leaderboard")
    expect(page.locator(".js-plotly-plot")).to_have_count(8)


@needs_shared
def test_worst_record_opens_at_its_first_error(page, site):
    worst = json.loads((ROOT / "models/rhythm-unet/evaluation.json").read_text())["sets"]["afdb"][
        "worst_records"
    ][0]
    page.goto(f"{site}/Evaluation?detector=rhythm-unet")
    expect(figure(page, "F1")).to_be_visible()
    heading = part(page, "worst").get_by_role("button", name="AF missed")
    heading.click()
    missed = [
        int(row.split("\t")[1].replace(",", "")) for row in rows(page, "worst").all_inner_texts()
    ]
    assert missed == sorted(missed, reverse=True)
    click_row(page, "worst", worst["path"])
    expect(page.locator(".banner")).to_contain_text(worst["path"])
    assert f"t={max(0, worst['first_error_s'] - 3):.1f}" in page.url
