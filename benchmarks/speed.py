"""Time and memory, each beside its yardstick in the same run. Needs Linux and an idle machine."""

import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
import psutil
import wfdb

import afcore
from afcore.analysis import pipeline, result
from afcore.base.limits import MAX_DURATION_S
from afcore.base.locations import SAMPLES
from afcore.devices.live import LiveVerdict
from afcore.io.samples import simulate
from afcore.recording import Signal

AFCORE = [sys.executable, "-m", "afcore"]
NEUROKIT = (
    "import sys, wfdb, neurokit2 as nk; ecg = wfdb.rdrecord(sys.argv[1]).p_signal[:, 0]; "
    "nk.ecg_peaks(nk.ecg_clean(ecg, sampling_rate=360), sampling_rate=360)"
)
SLEEPECG = (
    "import sys, wfdb, sleepecg; ecg = wfdb.rdrecord(sys.argv[1], channels=[0]).p_signal[:, 0]; "
    "sleepecg.detect_heartbeats(ecg, 360)"
)
# A child inherits its parent's peak memory, so a small process in between starts the real one.
METER = (
    "import resource, subprocess, sys, time; began = time.perf_counter();"
    " subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL,"
    " stderr=subprocess.DEVNULL); used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    " print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)"
)
REPEATS = 3
TWELVE_LEAD_STRIPS = 40


class Cost(NamedTuple):
    """Of a whole process: seconds by the clock and of all cores together, and peak megabytes."""

    s: float
    cpu_s: float
    mb: float


def joined_record(data: Path, folder: Path, days: int, leads: int = 1) -> Path:
    """The 48 mitdb records end to end make 24 hours at 360 Hz."""
    records = [afcore.read(header) for header in sorted((data / "mitdb").glob("*.hea"))]
    day = np.vstack(
        [np.column_stack([s.read(0, s.length) for s in r.leads[:leads]]) for r in records]
    )
    counts, name = np.round(200 * day).astype("<i2"), f"days{days}" + f"-{leads}" * (leads > 1)
    frames = min(days * len(day), MAX_DURATION_S * 360)
    # A file of the longest record would pass the limit on size, so it comes in segments.
    (folder / f"{name}_day.dat").write_bytes(counts.tobytes())
    lines = [f"{name}_day.dat 16 200/mV 11 0 0 0 0 {lead}" for lead in ("MLII", "V1")[:leads]]
    sizes = [min(len(day), frames - first) for first in range(0, frames, len(day))]
    for size in set(sizes):
        part = name if days == 1 else f"{name}_{size}"
        (folder / f"{part}.hea").write_text(
            "\n".join([f"{part} {leads} 360 {size}", *lines]), "ascii"
        )
    if days > 1:
        parts = [f"{name}/{len(sizes)} {leads} 360 {frames}", *(f"{name}_{n} {n}" for n in sizes)]
        (folder / f"{name}.hea").write_text("\n".join(parts), "ascii")
    return folder / name


def process(*arguments: object) -> Cost:
    """Run a command, and measure it."""
    output = subprocess.check_output([sys.executable, "-c", METER, *map(str, arguments)])
    seconds, cpu_s, kilobytes = map(float, output.split())
    return Cost(seconds, cpu_s, kilobytes / 1024)


def _median_s(work: Callable[[], object], repeats: int = REPEATS) -> float:
    return float(np.median(timeit.repeat(work, number=1, repeat=repeats)))


def long_records(data: Path, scratch: Path) -> dict[str, float]:
    day, two_leads = joined_record(data, scratch, 1), joined_record(data, scratch, 1, leads=2)
    work = {
        "day": [*AFCORE, "analyze", day, "--json"],
        "neurokit": [sys.executable, "-c", NEUROKIT, day],
        "sleepecg": [sys.executable, "-c", SLEEPECG, day],
        "two_leads": [*AFCORE, "analyze", two_leads, "--json"],
    }
    turns = [[process(*arguments) for arguments in work.values()] for _ in range(REPEATS)]
    results = dict(zip(work, np.median(turns, axis=0), strict=True))
    results["ten_days"] = process(*AFCORE, "analyze", joined_record(data, scratch, 10), "--json")
    return {
        f"{name}_{unit}": value
        for name, cost in results.items()
        for unit, value in zip(Cost._fields, cost, strict=True)
    }


def measuring_cost(data: Path, scratch: Path) -> dict[str, float]:
    """A day's analysis as JSON, with and without the wave limits and all that is measured."""
    day = joined_record(data, scratch, 1, leads=2)

    def analyse() -> object:
        return afcore.analyze(afcore.read(day)).to_dict()

    def unmeasured() -> object:
        with (
            mock.patch.object(result, "MEASUREMENTS", ()),
            mock.patch.multiple(pipeline, delineate=lambda *_: None, usual_beats=lambda _: []),
        ):
            return analyse()

    # Each goes first as often as the other, after a run that loads the networks and the file.
    analyse()
    order = [analyse, unmeasured, unmeasured, analyse] * (REPEATS + 1)
    seconds = np.array([_median_s(work, 1) for work in order])
    is_whole = np.array([work is analyse for work in order])
    return {
        "measured_s": np.median(seconds[is_whole]),
        "unmeasured_s": np.median(seconds[~is_whole]),
    }


def short_strip(data: Path, scratch: Path) -> dict[str, float]:
    values = wfdb.rdrecord(str(data / "mitdb/201"), sampto=30 * 360, channels=[0]).p_signal[:, 0]
    kinds = {
        "wfdb": min((data / "cinc2017").glob("*.hea")),
        "json": SAMPLES / "simulated-af.json",
        "csv": SAMPLES / "simulated-sinus.csv",
    }
    whole = {
        f"{kind}_process_s": float(
            np.median([process(*AFCORE, "analyze", path).s for _ in range(5)])
        )
        for kind, path in kinds.items()
    }
    return whole | {
        "strip_ms": (
            1000
            * _median_s(
                lambda: afcore.analyze(afcore.Recording.from_samples(values, 360)).to_dict(), 50
            )
        )
    }


def twelve_leads(data: Path, scratch: Path) -> dict[str, float]:
    """Processor time for a ten-second ECG that is in memory, and for its first lead alone."""
    wholes = []
    for header in sorted((data / "twelve-lead").glob("*.hea"))[:TWELVE_LEAD_STRIPS]:
        recording = afcore.read(header)
        leads = [Signal.from_array(s.read(0, s.length), s.fs, s.name) for s in recording.leads]
        wholes.append(recording.with_leads(leads))
    singles = [recording.with_leads(recording.leads[:1]) for recording in wholes]

    def mean_ms(recordings: list[afcore.Recording]) -> float:
        began = time.process_time()
        for recording in recordings:
            afcore.analyze(recording).to_dict()
        return 1000 * (time.process_time() - began) / len(recordings)

    turns = [(mean_ms(singles), mean_ms(wholes)) for _ in range(REPEATS)]
    return dict(zip(("one_lead_ms", "twelve_leads_ms"), np.median(turns, axis=0), strict=True))


def text_reading(data: Path, scratch: Path) -> dict[str, float]:
    """A simulated day at 250 Hz, with a second of "!" lines in every minute of afcore's copy."""
    lines = np.round(400 + 200 * simulate([("sinus", 60)])).astype(int).astype(str)
    (scratch / "clean.csv").write_bytes(("\r\n".join(lines) + "\r\n").encode() * 1440)
    lines[5000:5250] = "!"
    (scratch / "messy.csv").write_bytes(("\r\n".join(lines) + "\r\n").encode() * 1440)
    return {
        "csv_s": _median_s(lambda: afcore.read(scratch / "messy.csv", fs=250)),
        "pandas_s": _median_s(lambda: pd.read_csv(scratch / "clean.csv", header=None)),
    }


def cohort(data: Path, scratch: Path) -> dict[str, float]:
    """The cinc2017 strips twice over."""
    (scratch / "cohort").mkdir()
    for copy in "ab":
        (scratch / "cohort" / copy).mkdir()
        for file in (data / "cinc2017").glob("A*"):
            (scratch / "cohort" / copy / file.name).symlink_to(file.resolve())
    run = [*AFCORE, "analyze", scratch / "cohort", "--out"]
    pinned = ["taskset", "-c", min(os.sched_getaffinity(0))]
    one_core_s = process(*pinned, *run, scratch / "one").s
    two_jobs_s = process(*run, scratch / "two", "--jobs", 2).s
    return {
        "cohort_records": len(list((scratch / "cohort").rglob("*.hea"))),
        "one_core_s": one_core_s,
        "two_jobs_s": two_jobs_s,
    }


def live_day(data: Path, scratch: Path) -> dict[str, float]:
    """Every line of a simulated day passes through the live verdict, a minute at a time."""
    values = np.round(400 + 200 * simulate([("sinus", 30), ("af", 30)])).astype(int).tolist()
    live, megabytes = LiveVerdict("rhythm-unet"), []
    for minute in range(1440):
        live.feed(
            [
                b"ms:%d,ecg:%d,lead_off:0" % (60_000 * minute + 4 * i, v)
                for i, v in enumerate(values)
            ],
            time.monotonic(),
        )
        megabytes.append(psutil.Process().memory_info().rss / 1024**2)
    return {"live_growth_mb": max(megabytes[-60:]) - max(megabytes[60:120])}
