"""The viewer and the library in a real browser: time, traffic and memory."""

import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, Response, sync_playwright

from afcore.io.details import Details
from afcore.io.digest import path_digest
from afcore.io.reading import files_of
from afcore.keeping.kept import ID_LETTERS, Entry, KeptFile
from afcore.keeping.rows import kept_rows
from afcore.keeping.store import THIS_COMPUTER, Store
from benchmarks.speed import joined_record
from tests.browser.actions import drawn, point_at, settle
from tests.browser.conftest import QUIET, chromium_path, dashboard

# Keeps a promise of the time from the next key or click until the strip is painted whole.
TIMER = """viewer => {
    const was = viewer.dataset.start;
    let began;
    for (const name of ["keydown", "pointerdown"]) {
        addEventListener(name, (event) => (began ??= event.timeStamp), {capture: true, once: true});
    }
    window.moved = new Promise((done) => new MutationObserver((_, watch) => {
        if (viewer.dataset.start === was || viewer.dataset.complete !== "true") return;
        watch.disconnect();
        setTimeout(() => done(performance.now() - began));
    }).observe(viewer, {attributes: true}));
}"""
PANNING = """canvas => new Promise((done) => {
    const began = performance.now();
    let frames = 0;
    const turn = () => {
        canvas.dispatchEvent(new WheelEvent("wheel", {deltaX: 15}));
        const seconds = (performance.now() - began) / 1000;
        seconds > 5 ? done(frames / seconds) : requestAnimationFrame(() => turn(++frames));
    };
    turn();
})"""


def _move_ms(page: Page, to_s: float | None) -> float:
    """By an arrow key, or by a click on the timeline."""
    spot = point_at(page, to_s or 0, "timeline", (0, 86_667))
    page.wait_for_timeout(900)
    page.locator(".viewer").evaluate(TIMER)
    page.keyboard.press("ArrowRight") if to_s is None else page.mouse.click(*spot)
    return page.evaluate("window.moved")


def _heap_mb(page: Page, jumps: int) -> float:
    for to_s in np.random.default_rng(jumps).uniform(0, 86_000, jumps):
        page.mouse.click(*point_at(page, to_s, "timeline", (0, 86_667)))
        for _ in range(4):
            page.keyboard.press("ArrowRight")
        drawn(page)
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    usage = tools.send("Runtime.getHeapUsage")
    return (usage["usedSize"] + usage["backingStorageSize"]) / 1024**2


def _first_view(page: Page, address: str, record: str) -> tuple[float, float]:
    """Seconds until it is drawn, and megabytes sent by then."""
    received: list[int] = []
    page.on("websocket", lambda ws: ws.on("framereceived", lambda f: received.append(len(f))))
    answers: list[Response] = []
    page.on("response", lambda answer: answers.append(answer))
    began = time.perf_counter()
    page.goto(f"{address}/Records?db=local&record={record}")
    page.locator('.viewer[data-complete="true"]').wait_for(timeout=900_000)
    seconds = time.perf_counter() - began
    received += [len(answer.body()) for answer in list(answers) if "/viewer/" in answer.url]
    return seconds, sum(received) / 1024**2


def _families_s(page: Page) -> float:
    """From the key until every card and example is drawn."""
    began = time.perf_counter()
    page.keyboard.press("y")
    page.locator('.viewer[data-complete="true"] .card.family').first.wait_for()
    seconds = time.perf_counter() - began
    page.keyboard.press("y")
    drawn(page)
    return seconds


def _measured(data: Path, scratch: Path, days: int, leads: int) -> dict[str, float]:
    (scratch / "day").mkdir()
    record = joined_record(data, scratch / "day", days, leads)
    with dashboard(scratch, "--data", scratch / "day") as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET).new_page()
        seconds, megabytes = _first_view(page, address, record.name)
        if days > 1:
            return {"month_view_s": seconds, "month_view_mb": megabytes}
        families_s = _families_s(page)
        near = [_move_ms(page, None) for _ in range(15)]
        far = [_move_ms(page, to_s) for to_s in range(4000, 86_000, 5500)]
        frames = page.locator("canvas.strip").evaluate(PANNING)
        full_mb = _heap_mb(page, 40)  # by then the viewer keeps all the tiles that it may
        return {
            "first_view_mb": megabytes,
            "families_s": families_s,
            "near_move_ms": float(np.median(near)),
            "slowest_near_move_ms": max(near),
            "jump_ms": float(np.median(far)),
            "slowest_jump_ms": max(far),
            "frames_per_s": frames,
            "browser_growth_mb": _heap_mb(page, 100) - full_mb,
        }


def moving(data: Path, scratch: Path) -> dict[str, float]:
    return _measured(data, scratch, days=1, leads=2)


def month(data: Path, scratch: Path) -> dict[str, float]:
    return _measured(data, scratch, days=30, leads=1)


def library(data: Path, scratch: Path) -> dict[str, float]:
    """From a click on Records, in a running dashboard, until 2,000 new records are listed."""
    headers = sorted((data / "cinc2017").glob("*.hea"))[:1000]
    for copy in "ab":
        (folder := scratch / "records" / copy).mkdir(parents=True)
        for file in (file for header in headers for file in data.glob(f"cinc2017/{header.stem}.*")):
            (folder / file.name).symlink_to(file)
    return {"library_s": _listing_s(scratch, headers[0].stem, "--data", folder.parent)}


def collection(data: Path, scratch: Path) -> dict[str, float]:
    """The same for 1,000 kept strips, which have been listed before."""
    store = Store(scratch / "home" / "kept" / THIS_COMPUTER)
    headers = sorted((data / "cinc2017").glob("*.hea"))[:1000]
    for header in headers:
        contents = {file.name: file.read_bytes() for file in files_of(header)}
        digest, entries = path_digest(header), (Entry(1, header.stem, "Strips", Details()),)
        size = sum(map(len, contents.values()))
        file = KeptFile(digest[:ID_LETTERS], header.name, tuple(contents), size, digest, 1, entries)
        store.keep(file, contents)
    kept_rows(store, store.listing().recordings)
    return {"collection_s": _listing_s(scratch, headers[0].stem)}


def _listing_s(scratch: Path, first: str, *arguments: object) -> float:
    with dashboard(scratch, *arguments) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET).new_page()
        page.goto(address)
        drawn(page)
        settle(page)
        began = time.perf_counter()
        page.get_by_role("link", name="Records").first.click()
        page.locator("tbody tr", has_text=first).first.wait_for()
        return time.perf_counter() - began
