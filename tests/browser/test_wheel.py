"""The wheel, in a new environment outside the checkout, with only what it declares."""

import json
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.browser.actions import drawn, expect_verdict
from tests.support import ROOT, free_port, serving


def declared(name, extras=(), found=None):
    """The distributions that installing `name` brings."""
    found = {} if found is None else found
    for requirement in map(Requirement, metadata.requires(name) or []):
        wanted = not requirement.marker or any(
            requirement.marker.evaluate({"extra": extra}) for extra in ("", *extras)
        )
        if wanted and (requirement.name, *requirement.extras) not in found:
            found[requirement.name, *requirement.extras] = metadata.distribution(requirement.name)
            declared(requirement.name, requirement.extras, found)
    return found.values()


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Dependencies are linked from this environment, since tests have no network."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True
    )
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    packages = next((folder / "env").glob("lib/*/site-packages"))
    for distribution in declared("afcore"):
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(Path(distribution.locate_file(top)))
    pip = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python"]
    subprocess.run(
        [*pip, "install", "--no-index", next(folder.glob("*.whl"))],
        check=True,
        env=clean_environment(),
    )
    return folder, packages


def clean_environment():
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def test_wheel_analyses_and_serves_without_tensorflow(installed, page):
    folder, packages = installed
    afcore, options = (
        folder / "env/bin/afcore",
        {"cwd": folder, "env": clean_environment() | {"PYTHONDONTWRITEBYTECODE": "1"}},
    )
    before = set((packages / "afcore").rglob("*"))
    sample = packages / "afcore/bundled/sample_data/simulated-af.json"
    output = subprocess.check_output(
        [afcore, "analyze", sample, "--json", "--out", "out", "--export", "pdf,csv,wfdb"], **options
    )
    assert json.loads(output)["verdict"] == "af"
    assert (
        b"[train]"
        in subprocess.run(
            [afcore, "train", "rr-cnn", "--data", "."], capture_output=True, check=False, **options
        ).stderr
    )
    assert not list(packages.glob("tensorflow*"))
    port = free_port()
    with serving([afcore, "dashboard", "--no-browser", "--port", str(port)], port, **options):
        page.goto(f"http://127.0.0.1:{port}")
        expect_verdict(page, "af")
        drawn(page)
        assert (
            page.evaluate("getComputedStyle(document.documentElement).fontSize") == "15px"
        )  # the theme
        page.get_by_role("link", name="Evaluation").click()
        page.get_by_text("How well afcore finds AF").wait_for()
    assert set((packages / "afcore").rglob("*")) == before
