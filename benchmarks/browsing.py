"""How long a move takes in a real browser with a 24 h record open, and how much it sends."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.speed import joined_record
from tests.browser.actions import point_at
from tests.browser.conftest import QUIET, chromium_path, dashboard

Gesture = Callable[[], None]
STRIP_START = "document.querySelector('.st-key-strip .js-plotly-plot')?._fullLayout?.xaxis.range[0]"
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def _typed(page: Page, start_s: int) -> Gesture:
    page.get_by_label("Go to time").fill(str(start_s))
    return partial(page.keyboard.press, "Enter")


def _clicked(page: Page, start_s: int) -> Gesture:
    spot = point_at(page, "timeline", start_s)
    page.mouse.move(*spot)
    return partial(page.mouse.click, *spot)


def _stepped(page: Page, start_s: int) -> Gesture:
    page.evaluate("document.activeElement.blur()")
    return partial(page.keyboard.press, "ArrowRight")


def _milliseconds(page: Page, gesture: Gesture) -> float:
    was_s = page.evaluate(STRIP_START)
    began = time.perf_counter()
    gesture()
    page.wait_for_function(
        f"was => ({STRIP_START} ?? was) != was && {PAINTED}.then(() => 1)", arg=was_s
    )
    return 1000 * (time.perf_counter() - began)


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
        page.wait_for_function(f"{STRIP_START} != undefined", timeout=120_000)
        figures, every, sizes = {}, [], []
        for name, prepare in (("typed", _typed), ("clicked", _clicked), ("stepped", _stepped)):
            moves = []
            for start_s in range(4000, 86_000, 8000):
                gesture = prepare(page, start_s)
                page.wait_for_timeout(1000)
                received.clear()
                moves.append(_milliseconds(page, gesture))
                page.wait_for_timeout(500)
                sizes.append(sum(received))
            figures[f"{name}_move_ms"] = float(np.median(moves))
            every += moves
    return figures | {"slowest_move_ms": max(every), "move_kb": max(sizes) / 1024}
