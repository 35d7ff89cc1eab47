"""The Live page, on a replay and on a stand-in for a serial port."""

import re
import shutil

from playwright.sync_api import expect

from tests.browser.actions import expect_verdict, figure, part, press, settle
from tests.devices.boards import logger_lines, plugged_in
from tests.support import counts, wait_until


def test_a_replay_goes_on_without_a_rerun_and_ends_in_a_summary(wire, site, kept):
    page = wire.page
    banner = page.locator(".banner")
    page.goto(f"{site}/Live?db=samples&record=simulated-af.json")
    expect(page.get_by_role("button", name="Start")).to_be_in_viewport()
    for typed, words in (("soon", "Give it as 250, 4:10 or 4m10s"), ("4m10s", "ends at 0m30s")):
        page.get_by_label("From").fill(typed)
        press(page, "Start")
        expect(page.get_by_test_id("stAlert")).to_contain_text(words)
    page.get_by_label("From").fill("0m02s")
    press(page, "Start")
    expect(banner).to_contain_text("Collecting")
    page.get_by_role("button", name="Pause").click()
    page.get_by_text("4×").click()
    expect(page.get_by_role("radio", name="4×")).to_be_checked()
    press(page, "Resume")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    wire.asks.hold()
    expect(figure(page, "Heart rate")).to_contain_text("bpm")
    expect(page.locator("canvas.strip")).to_be_visible()
    expect(banner).to_contain_text(re.compile("Ended.*The replay has ended.*AF detected"))
    expect(part(page, "heart-rate").locator(".js-line")).to_be_attached()
    assert wire.asks.held == []
    wire.asks.release()
    page.get_by_role("button", name="Stop").last.click()
    expect(banner).to_have_count(0)
    expect(page.get_by_text("Watched for")).to_contain_text("AF detected")
    expect(part(page, "live_log")).to_contain_text("AF detected")
    press(page, "Keep")
    press(page, "Keep in this collection")
    expect(page.get_by_text("1 recording kept in My recordings")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Open for review")
    expect(page.get_by_text("fitted to the time column")).to_be_visible()
    expect_verdict(page, "af")


def test_a_recording_outlives_a_reload_and_a_lost_port_and_is_its_browsers(visitor, site, home):
    page, other = visitor(), visitor()
    lines, banner = iter(logger_lines(counts("af", 400))), page.locator(".banner")

    def send_until(send, words):
        def is_shown():
            send([next(lines) for _ in range(60)])
            return words in banner.inner_text()

        wait_until(is_shown)

    with plugged_in(home / "port") as send:
        page.goto(f"{site}/Live")
        page.get_by_text("Serial port").click()
        page.get_by_text("Record to disk").click()
        press(page, "Start")
        expect(banner).to_contain_text("baud")  # so the port is open
        send_until(send, "AF detected")
        expect(banner).to_have_css("background-color", "rgb(198, 47, 62)")
    page.reload()
    expect(banner).to_contain_text("is unplugged")
    other.goto(f"{site}/Live")
    other.get_by_text("Serial port").click()
    expect(other.get_by_text("Another browser is watching this port")).to_be_visible()
    settle(other)
    expect(other.get_by_role("button", name=re.compile("Stop|Download|Watch"))).to_have_count(0)
    with plugged_in(home / "port") as send:
        expect(banner).to_contain_text("baud")
        send_until(send, "Collecting")
    page.get_by_role("button", name="Stop").last.click()
    expect(banner).to_have_count(0)
    expect(page.get_by_text("Watched for")).to_contain_text("AF detected")
    expect(page.get_by_role("button", name="Download it")).to_be_visible()
    shutil.rmtree(home / "home/recordings")
