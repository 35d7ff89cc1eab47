"""Take the pictures in docs/images, from the simulated samples."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from afcore.base.locations import ROOT
from tests.browser import actions
from tests.browser.conftest import QUIET, chromium_path, dashboard

IMAGES = ROOT / "docs" / "images"


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        dashboard(Path(home)) as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 720})

        def shoot(name: str, part: str = "body", wait_ms: int = 1500) -> None:
            actions.settle(page)
            page.mouse.move(0, 0)
            page.wait_for_timeout(wait_ms)
            (page if part == "body" else page.locator(part)).screenshot(path=IMAGES / f"{name}.png")

        page.goto(address)
        page.locator(".st-key-strip .js-plotly-plot").wait_for(timeout=60_000)
        shoot("home")
        page.goto(f"{address}/Records?t=47")
        actions.expect_strip_at(page, 47)
        actions.drag(page, 51.22, 52.0)
        shoot("review")
        page.set_viewport_size({"width": 1280, "height": 1300})
        page.goto(f"{address}/Records?t=60")
        actions.open_tab(page, "Why this verdict")
        shoot("why", "[data-testid=stTabs]")
        page = browser.new_page(viewport={"width": 1280, "height": 720}, color_scheme="dark")
        page.goto(f"{address}/Records?t=46")
        actions.expect_strip_at(page, 46)
        page.get_by_text("Present", exact=True).click()
        shoot("present", wait_ms=8500)


if __name__ == "__main__":
    main()
