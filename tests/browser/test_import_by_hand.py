import json

from playwright.sync_api import expect

from tests.browser.actions import choose, download, expect_verdict, press, rows, upload
from tests.support import counts


def write_log(path, rhythm):
    """Milliseconds that are called seconds, and an ECG that is named for another sensor."""
    rows = [f"{7 + 4 * i},{v},{v % 7}" for i, v in enumerate(counts(rhythm))]
    path.write_text("\n".join(["<b>rig</b> *2*", "s,pulse,resp", *rows]))
    return path


def test_a_layout_is_set_by_hand_saved_and_read_by_the_command_line(page, site, cli, tmp_path):
    (folder := tmp_path / "logs").mkdir()
    first, second = write_log(folder / "a.txt", "af"), write_log(folder / "b.txt", "sinus")
    page.goto(f"{site}/Upload")
    upload(page, first)
    expect(page.get_by_text("The file holds no ECG waveform")).to_contain_text("Import by hand.")
    expect(page.locator(".first-lines")).to_contain_text("<b>rig</b> *2*")
    expect(page.locator(".first-lines")).to_contain_text("1 · Time (our guess)")
    choose(page, "Column 2", "ECG")
    expect(page.get_by_text("0.25 Hz is too slow")).to_be_visible()
    choose(page, "Unit of the time", "ms")
    expect(page.get_by_text("Preview: 250 Hz")).to_contain_text("beats at")
    saved = download(page, "Save the layout")
    rate = page.get_by_label("Rate (Hz)")
    rate.fill("500")
    with page.expect_download() as event:  # straight from the field
        page.get_by_role("button", name="Save the layout").click()
    assert json.loads(event.value.path().read_bytes())["fs"] == 500
    rate.fill("250")
    page.get_by_role("button", name="Use this layout").click()
    expect_verdict(page, "af")
    expect(page.get_by_text("250 Hz (as you gave it)")).to_be_visible()
    expect(page.locator(".first-lines")).to_have_count(0)
    upload(page, second)  # which the same layout serves
    expect_verdict(page, "no_af")
    expect(rows(page, "uploads")).to_contain_text(["a.txt", "b.txt"])

    output = cli("analyze", folder, "--json", "--layout", saved)[1]
    assert [json.loads(line)["verdict"] for line in output.splitlines()] == ["af", "no_af"]

    page.goto(f"{site}/Upload")
    upload(page, second, saved.rename(tmp_path / "rig.layout"))
    expect(page.get_by_text("Read by your layout")).to_be_visible()
    expect_verdict(page, "no_af")

    saved = tmp_path / "rig.layout"
    page.goto(f"{site}/Upload")
    upload(page, second)
    press(page, "Load a saved layout")
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(saved)
    expect(page.get_by_text("Preview: 250 Hz")).to_be_visible()
