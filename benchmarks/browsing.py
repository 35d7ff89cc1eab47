"""How long a move takes in a real browser with a 24 h record open, and how much it sends."""

import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.speed import joined_record
from tests.browser.conftest import QUIET, chromium_path, dashboard

STRIP_STARTS_AT = (
    "t => document.querySelector('.st-key-strip"
    " .js-plotly-plot')?._fullLayout?.xaxis.range[0].toFixed() == t"
)


def moving(data: Path, scratch: Path) -> dict[str, float]:
    (scratch / "day").mkdir()
    joined_record(data, scratch / "day", 1)
    with dashboard(scratch, "--data", scratch / "day") as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET).new_page()
        received: list[int] = []
        page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda frame: received.append(len(frame))),
        )
        page.goto(f"{address}/Records?db=local&record=days1&t=0")
        page.wait_for_function(STRIP_STARTS_AT, arg=0, timeout=120_000)
        moves = []
        for start_s in range(4000, 86_000, 4000):
            page.get_by_label("Go to time").fill(str(start_s))
            page.wait_for_timeout(1000)
            moves.append([time.perf_counter(), sum(received)])
            page.keyboard.press("Enter")
            page.wait_for_function(STRIP_STARTS_AT, arg=start_s)
            moves[-1][0] = time.perf_counter() - moves[-1][0]
            page.wait_for_timeout(500)
            moves[-1][1] = sum(received) - moves[-1][1]
    seconds, sizes = np.transpose(moves)
    return {
        "move_ms": 1000 * np.median(seconds),
        "slowest_move_ms": 1000 * seconds.max(),
        "move_kb": sizes.max() / 1024,
    }
