import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import SHARED, board, command, free_port, paroxysmal, serving, write_record

UNWANTED = [
    # Chromium's own address bar takes over a second to load for each new context.
    *("InitialWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIReloadButton"),
    # Our list replaces Playwright's, so those that use the network or delay a page are repeated.
    *("AimEnabled", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "LensOverlay"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "PaintHolding"),
]
QUIET = [
    f"--disable-features={','.join(UNWANTED)}",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",  # which would only be emulated
]
NIGHT = "/Records?db=local&record=night"
PATIENCE_MS = int(os.environ.get("BROWSER_PATIENCE_MS", 45_000))  # lower it while writing a test
expect.set_options(timeout=PATIENCE_MS)


def chromium_path():
    """The headless shell is the same engine without a browser around it, and so is quicker."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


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
def data(tmp_path_factory):
    """A simulated night, and real records if they are there."""
    folder = tmp_path_factory.mktemp("data")
    rhythms = [(0, "N"), (60, "AFIB"), (150, "N"), (200, "AFIB"), (300, "N")]
    write_record(folder, "night", {"II": paroxysmal()}, rhythms=rhythms)
    for files in ("test/mitdb/*", "test/afdb/*", "train/vfdb/426.*"):
        for path in SHARED.glob(files):
            (folder / path.parent.name).mkdir(exist_ok=True)
            (folder / path.parent.name / path.name).symlink_to(path)
    return folder


@pytest.fixture(scope="package")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("site")


@pytest.fixture(scope="package")
def alerts():
    with board() as running:
        yield running


@pytest.fixture(scope="package")
def site(home, data, alerts):
    with dashboard(home, "--data", data, "--alert", alerts[0]) as address:
        yield address


@pytest.fixture
def fresh(site, home):
    """The address of the shared dashboard, whose reviews are forgotten afterwards."""
    yield site
    for path in home.glob("home/reviews/*.json"):
        path.unlink()


@pytest.fixture(scope="package")
def browser():
    if not chromium_path():
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


@pytest.fixture
def visitor(browser):
    """Makes a page with cookies of its own. No page may fail, or reach beyond loopback."""
    contexts, outside = [], []

    def make():
        contexts.append(browser.new_context(viewport={"width": 1280, "height": 720}))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: outside.append(error.message))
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
