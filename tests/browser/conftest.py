import os
import shutil
import socket
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.tabs import Tabs
from tests.support import (
    SHARED,
    command,
    free_port,
    loopback_server,
    paroxysmal,
    serving,
    write_record,
)

UNWANTED = [
    # Chromium's own address bar takes over a second to load for each new context.
    *("InitialWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIReloadButton"),
    # Our list replaces Playwright's, so those that use the network or delay a page are repeated.
    *("AimEnabled", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "LensOverlay"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "PaintHolding"),
]
HOSTED = "ecg.test"  # a name for our own proxy, on loopback
QUIET = [
    f"--disable-features={','.join(UNWANTED)}",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    f"--host-resolver-rules=MAP {HOSTED} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",  # which would only be emulated
    "--in-process-gpu",
    "--js-flags=--max-opt=1",  # no page lives long enough to repay optimised code
    "--enable-features=NetworkServiceInProcess2",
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
        "STREAMLIT_RUNNER_POST_SCRIPT_GC": "false",  # it only frees memory, at up to 0.1 s a click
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
def board_answers():
    """The alert board takes its next status from the first of these functions, if there is one."""
    return []


@pytest.fixture(scope="package")
def alerts(board_answers):
    def answer(path):
        return board_answers.pop(0)() if board_answers else 200, b""

    with loopback_server(answer) as running:
        yield running


@pytest.fixture(scope="package")
def mirror_port():
    """Where the shared dashboard looks for PhysioNet. It is offline until a test serves there."""
    with socket.socket() as held:  # bound, so that no other test is given it, but not listening
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="package")
def site(home, data, alerts, mirror_port):
    settings = {
        "AFCORE_PHYSIONET_URL": f"http://127.0.0.1:{mirror_port}",
        "AFCORE_SERIAL_PORT": home / "port",
    }
    with dashboard(home, "--data", data, "--alert", alerts[0], **settings) as address:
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


@pytest.fixture(scope="package")
def tabs(browser, site):
    return Tabs(browser, site, ("127.0.0.1", HOSTED), PATIENCE_MS)


@pytest.fixture
def visitor(tabs):
    """Gives a page with cookies of its own. No page may fail, or reach beyond loopback."""
    yield tabs.lend
    assert tabs.take_back() == []


@pytest.fixture
def page(visitor):
    return visitor()


@pytest.fixture
def wire(visitor, tabs):
    """Its `page` is one whose socket the test can hold up."""
    return tabs.lend_wired()


@pytest.fixture
def kept(site, home):
    """Where the shared dashboard keeps recordings. They and any scores are deleted afterwards."""
    yield home / "home/kept"
    for name in ("kept", "models"):
        shutil.rmtree(home / "home" / name, ignore_errors=True)
