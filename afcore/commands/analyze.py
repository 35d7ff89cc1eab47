"""`afcore analyze`."""

import json
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from afcore.base.errors import AfcoreError
from afcore.base.wording import (
    DISCLAIMER,
    counted,
)
from afcore.commands.terminal import DEFAULT_DETECTOR, Detector, Rate, check_choice, complain, say

EXPORTS = ("pdf", "csv", "json", "wfdb", "html")


def _review_text(path: Path | None, recordings: int) -> str | None:
    from afcore.review.edits import MAX_BYTES

    if path is None:
        return None
    if recordings != 1:
        raise AfcoreError("A review belongs to one recording. Name only that one with --review.")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    return data.decode(json.detect_encoding(data), "replace")


def _export_kinds(export: str, out: Path | None) -> tuple[str, ...]:
    kinds = {kind.strip().lower() for kind in export.split(",") if kind.strip()}
    for kind in kinds:
        check_choice("export", kind, EXPORTS)
    if kinds and not out:
        raise AfcoreError("--export needs a place for its files. Add --out DIR.")
    return tuple(sorted(kinds | {"json"})) if out else ()


def analyze(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Recordings of any format, or folders."),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object a recording.")
    ] = False,
    beats: Annotated[bool, typer.Option("--beats", help="Add every beat to the JSON.")] = False,
    fs: Rate = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="The lead or column to use.")
    ] = None,
    layout: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read text files by this saved layout.")
    ] = None,
    detector: Detector = DEFAULT_DETECTOR,
    beat_detector: Annotated[
        str, typer.Option(metavar="NAME", help="beat-finder, neurokit, xqrs or pan-tompkins.")
    ] = "beat-finder",
    review: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Lay this saved review over the result.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save results and a summary table; a rerun resumes."),
    ] = None,
    export: Annotated[
        str, typer.Option(metavar="KINDS", help="Also save any of pdf,csv,wfdb,html.")
    ] = "",
    patient: Annotated[
        str, typer.Option(metavar="TEXT", help="For the report's patient field.")
    ] = "",
    reviewer: Annotated[str, typer.Option(metavar="TEXT", help="For its reviewer field.")] = "",
    full_disclosure: Annotated[
        bool, typer.Option("--full-disclosure", help="Print the whole signal in the PDF.")
    ] = False,
    table: Annotated[
        str, typer.Option(metavar="FORM", help="The summary's form: csv or parquet.")
    ] = "csv",
    jobs: Annotated[
        int, typer.Option(min=1, metavar="N", help="Recordings to analyse at once.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Give each recording a verdict. The exit status is 2 if any could not be read."""
    from afcore.cohort import runner
    from afcore.cohort.output import Output
    from afcore.cohort.table import summary_row, write_summary
    from afcore.cohort.tasks import Options, list_tasks, part_stem
    from afcore.detectors import DETECTORS
    from afcore.ecg.detection.beats import BEAT_DETECTORS
    from afcore.export import ReportOptions
    from afcore.export.text import result_text
    from afcore.io.layout import load_layout

    check_choice("detector", detector, DETECTORS)
    check_choice("beat detector", beat_detector, BEAT_DETECTORS)
    check_choice("table form", table, ("csv", "parquet"))
    tasks, output = list_tasks(paths, out), None
    kinds, edits = _export_kinds(export, out), _review_text(review, len(tasks))
    options = Options(
        detector,
        beat_detector,
        fs,
        channel,
        beats,
        kinds,
        edits,
        ReportOptions(patient, reviewer, full_disclosure),
        layout=load_layout(layout) if layout else None,
    )
    if out:
        out.mkdir(parents=True, exist_ok=True)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that no file is left in part
        output = Output(out, options)
        tasks = output.with_own_stems(tasks)
    listing = as_json or not out or len(tasks) == 1
    quiet = len(tasks) == 1 or (listing and (sys.stdout.isatty() or not sys.stderr.isatty()))
    columns, rows = (*Progress.get_default_columns(), MofNCompleteColumn()), []
    with Progress(
        *columns, console=Console(stderr=True), disable=quiet, redirect_stdout=False
    ) as bar:
        finished = runner.run(tasks, options, output, jobs, scheduler)
        for task, results in bar.track(finished, len(tasks), description="Analysing"):
            for number, result in enumerate(results, 1):
                rows.append(summary_row(part_stem(task.stem, number, len(results)), result))
                if as_json:
                    print(json.dumps(result), flush=True)
                elif "error" in result:
                    complain(f"{task.source}: {result['error']}")
                elif listing:
                    say(result_text(result))
    failed = sum(bool(row["error"]) for row in rows)
    if out:
        path, with_af = (
            write_summary(rows, out, table),
            sum(row["verdict"] == "af" for row in rows),
        )
        urgent = sum(row["status"] == "urgent" for row in rows)
        counts = [counted(len(rows), "recording"), *([f"{urgent} urgent"] if urgent else [])]
        (complain if as_json else say)(
            f"{', '.join(counts)}, {with_af} with AF, {failed} not read. See {path}"
        )
    if not as_json and failed < len(rows):
        say(DISCLAIMER)
    raise typer.Exit(2 if failed else 0)
