"""Check that requirements.txt resolves to wheels on every platform and Python that we claim.

python scripts/check_wheels.py      It asks the package index, through uv, and installs nothing.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# A title, uv's name for it, the oldest macOS, and the Pythons.
PLATFORMS = (
    ("Linux, x86-64", "x86_64-manylinux_2_28", "", PYTHONS),
    ("Linux, 64-bit ARM", "aarch64-manylinux_2_28", "", PYTHONS),
    ("Windows, x86-64", "x86_64-pc-windows-msvc", "", PYTHONS),
    ("macOS 13, Intel", "x86_64-apple-darwin", "13.0", PYTHONS[:-1]),
    ("macOS 13, Apple silicon", "aarch64-apple-darwin", "13.0", PYTHONS[:-1]),
    ("macOS 14, Apple silicon", "aarch64-apple-darwin", "14.0", PYTHONS),
)
# What `make run` and `make test` install.
INSTALLS = {
    "run": ["pyproject.toml", "--constraint", "requirements.txt"],
    "test": ["pyproject.toml", "requirements-dev.txt"],
}


def fault(platform: str, macos: str, python: str, install: str) -> str:
    """Why it does not resolve, or nothing if it does."""
    target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    done = subprocess.run(
        [sys.executable, "-m", "uv", "pip", "compile", "--quiet", *INSTALLS[install], *target],
        cwd=ROOT,
        env=os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {}),
        capture_output=True,
        text=True,
        check=False,
    )
    return " ".join(done.stderr.split()) if done.returncode else ""


def main() -> int:
    cases = {
        f"{title}, Python {python}, make {install}": (platform, macos, python, install)
        for title, platform, macos, pythons in PLATFORMS
        for python in pythons
        for install in INSTALLS
    }
    with ThreadPoolExecutor(4) as pool:
        faults = list(pool.map(lambda case: fault(*case), cases.values()))
    for title, found in zip(cases, faults, strict=True):
        print(f"{title}: {found or 'wheels'}")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
