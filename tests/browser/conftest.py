import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import command, free_port, serving

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
expect.set_options(timeout=60_000)


def chromium_path():
    return (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )


@contextmanager
def dashboard(home, *arguments, port=None, **settings):
    """Our own dashboard, with its folders under `home` and no way to the real PhysioNet."""
    port = port or free_port()
    own = {
        "AFCORE_HOME": home / "home",
        "AFCORE_CACHE": home / "cache",
        "AFCORE_PHYSIONET_URL": f"http://127.0.0.1:{port}/none",
    }
    environment = {k: v for k, v in os.environ.items() if not k.startswith("AFCORE_")} | {
        k: str(v) for k, v in (own | settings).items()
    }
    home.mkdir(parents=True, exist_ok=True)
    with serving(
        command("dashboard", "--no-browser", "--port", port, *arguments),
        port,
        env=environment,
        cwd=home,
    ):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="package")
def browser():
    if not chromium_path():
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


@pytest.fixture
def visitor(browser):
    """Makes a page with cookies of its own. No page may reach beyond the loopback server."""
    contexts, outside = [], []

    def make():
        contexts.append(browser.new_context(viewport={"width": 1280, "height": 1400}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on(
            "request",
            lambda request: (
                request.url.startswith("http")
                and "//127.0.0.1" not in request.url
                and outside.append(request.url)
            ),
        )
        return page

    yield make
    for context in contexts:
        context.close()
    assert outside == []


@pytest.fixture
def page(visitor):
    return visitor()
