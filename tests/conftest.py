import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from afcore.cli import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """No test sees the settings, the cache or the reviews of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("AFCORE_")]:
        monkeypatch.delenv(name)
    for name in ("CACHE", "HOME", "MODELS"):
        monkeypatch.setenv(f"AFCORE_{name}", str(tmp_path / f".{name.lower()}"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs `afcore ARGUMENTS` in this process; returns its status, output and error output."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["afcore", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def pytest_collection_modifyitems(items):
    """Slow folders first, so that the workers end together."""
    rank = {"training": 0, "browser": 1, "devices": 2}
    items.sort(key=lambda item: rank.get(item.path.parent.name, len(rank)))


def pytest_collection_finish():
    gc.freeze()  # or each collection of garbage would walk through all the libraries


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter.stats.get("skipped"):
        reporter.write_line("\nIn CI no test may be skipped.")
        session.exitstatus = 1
