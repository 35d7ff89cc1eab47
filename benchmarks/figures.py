"""Measure everything, then rewrite the figures in README.md and docs/.

python -m benchmarks.figures DATA [PART...]

A PART is a detector, one of TIMINGS or PEERS, or one of GROUPS. With none, all run.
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
from afcore.evaluation import leaderboard
from afcore.evaluation.results import RESULTS_FILE
from benchmarks import browsing, load, measurements, onboard, peer, picture, refusals, speed, tables

RESULTS = ROOT / "benchmarks" / "results.json"
PICTURE = ROOT / "docs" / "images" / "statuses.png"
TIMINGS = {
    "long": speed.long_records,
    "measuring": speed.measuring_cost,
    "strip": speed.short_strip,
    "twelve-lead": speed.twelve_leads,
    "text": speed.text_reading,
    "cohort": speed.cohort,
    "live": speed.live_day,
    "browsing": browsing.moving,
    "month": browsing.month,
    "library": browsing.library,
    "collection": browsing.collection,
    "refusals": refusals.past_limits,
    "crowd": load.crowd,
    "memory": load.text_memory,
    "openecg-speed": peer.compare_speed,
}
PEERS = {"onboard": onboard.measure, "openecg": peer.compare, "measurements": measurements.measure}
GROUPS = {
    "default": [DEFAULT_DETECTOR],
    "methods": [name for name in DETECTORS if name != DEFAULT_DETECTOR],
    "timing": list(TIMINGS),
    "peers": list(PEERS),
    "docs": [],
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


def expanded(asked: list[str]) -> list[str]:
    """The parts to run, each once, with every group replaced by its members."""
    known = [*GROUPS, *DETECTORS, *TIMINGS, *PEERS]
    if unknown := [part for part in asked if part not in known]:
        raise SystemExit(f"Unknown part {unknown[0]!r}. Choose among: {', '.join(known)}.")
    parts = [part for name in asked or GROUPS for part in GROUPS.get(name, [name])]
    return list(dict.fromkeys(parts))


def _evaluate(data: Path, detector: str) -> None:
    """Score a detector; the default one also on the development and vfdb data beside `data`."""
    arguments = ["evaluate", "--data", str(data), "--detector", detector]
    if detector == DEFAULT_DETECTOR:
        arguments += ["--dev", str(data.parent / "dev")]
        arguments += ["--held-out", str(data.parent / "train" / "vfdb")]
    (ROOT / "models" / detector / RESULTS_FILE).unlink(missing_ok=True)  # or old sets would stay
    subprocess.run([*speed.AFCORE, *arguments], check=True)


def _measure(data: Path, part: str) -> None:
    """Run one benchmark, and save its figures among the others."""
    with tempfile.TemporaryDirectory() as scratch:
        figures = (TIMINGS | PEERS)[part](data, Path(scratch))
    measured = {name: round(float(value), 4) for name, value in figures.items()}
    print(part, measured, flush=True)
    saved = json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}
    results = saved | measured | {"machine": _machine()}
    RESULTS.write_text(json.dumps(results, indent=1) + "\n", "utf-8")


def main(data: Path, asked: list[str]) -> None:
    parts = expanded(asked)
    os.environ["AFCORE_MODELS"] = str(ROOT / "models")  # these scores are the shipped ones
    # As an install does, and has done for the yardsticks; a checkout may hold no bytecode.
    compileall.compile_dir(ROOT / "afcore", quiet=1)
    for part in parts:
        (_evaluate if part in DETECTORS else _measure)(data, part)
    for path in documents():
        path.write_text(with_figures(path.read_text("utf-8")), "utf-8")
    picture.draw_statuses(leaderboard.all_results()[DEFAULT_DETECTOR], PICTURE)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
