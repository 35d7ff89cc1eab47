"""Measure everything, then rewrite the figures in README.md and docs/.

python -m benchmarks.figures DATA [PART...]   With no PART, all run; "docs" only rewrites.
"""

import compileall
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from afcore.base.locations import ROOT
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from benchmarks import browsing, chaos, load, onboard, peer, refusals, speed, tables

RESULTS = ROOT / "benchmarks" / "results.json"
TIMINGS = {
    "long": speed.long_records,
    "strip": speed.short_strip,
    "text": speed.text_reading,
    "cohort": speed.cohort,
    "live": speed.live_day,
    "browsing": browsing.moving,
    "month": browsing.month,
    "library": browsing.library,
    "refusals": refusals.past_limits,
    "chaos": chaos.held_out_strips,
    "onboard": onboard.measure,
    "crowd": load.crowd,
    "memory": load.text_memory,
    "openecg": peer.compare,
    "openecg-speed": peer.compare_speed,
}
BLOCK = re.compile(r"(<!-- figures:([\w-]+) -->\n).*?(<!-- /figures -->)", re.S)


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8"))
    return f"{os.cpu_count()} cores of {model[1] if model else 'an unknown processor'}, Linux"


def with_figures(text: str) -> str:
    blocks = tables.blocks(json.loads(RESULTS.read_text("utf-8")))
    return BLOCK.sub(lambda found: f"{found[1]}{blocks[found[2]]}\n{found[3]}", text)


def documents() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def main(data: Path, parts: list[str]) -> None:
    # As an install does, and has done for the yardsticks; a checkout may hold no bytecode.
    compileall.compile_dir(ROOT / "afcore", quiet=1)
    for part in parts or [*DETECTORS, *TIMINGS]:
        if part in DETECTORS:
            dev = ["--dev", str(data.parent / "dev")] * (part == DEFAULT_DETECTOR)
            arguments = ["evaluate", "--data", str(data), "--detector", part, *dev]
            subprocess.run([*speed.AFCORE, *arguments], check=True)
        elif part != "docs":
            with tempfile.TemporaryDirectory() as scratch:
                measured = {
                    k: round(float(v), 4) for k, v in TIMINGS[part](data, Path(scratch)).items()
                }
            print(part, measured, flush=True)
            saved = json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}
            RESULTS.write_text(
                json.dumps(saved | measured | {"machine": _machine()}, indent=1) + "\n", "utf-8"
            )
    for path in documents():
        path.write_text(with_figures(path.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
