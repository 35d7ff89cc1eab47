"""`afcore evaluate` and `afcore train`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from afcore.base.errors import AfcoreError
from afcore.base.locations import models_folder
from afcore.commands.terminal import (
    DEFAULT_DETECTOR,
    Detector,
    check_choice,
    complain,
    print_table,
    say,
)

# Not taken from ecg.networks, which is too slow to load for --help. A test holds them equal.
DEFAULT_PATH = ("signal-unet", "beat-judge", "rhythm-unet")
FORMER_NAMES = ("beat-finder", "wave-reader", "beat-labeller")
TRAINABLE = (*DEFAULT_PATH, "beat-unet", "rr-cnn", "minute-cnn", "hrv-ann", "dash", "dash-dbn")
Data = Annotated[Path, typer.Option(metavar="DIR", help="A folder with one subfolder a database.")]


def _print_scores(sets: dict[str, Any]) -> None:
    from afcore.evaluation import report

    for rows in (
        report.set_rows(sets),
        report.status_rows(sets),
        report.confusion_rows(sets),
        report.detail_rows(sets, intervals=False),
    ):
        print_table(rows)
    for name, result in sets.items():
        for rows in (report.label_rows(result), report.finding_rows(result)):
            if len(rows) > 1:
                say(name)
                print_table(rows)
    say("Brackets are 95% intervals. Flutter, unreadable and inconclusive count as not AF.")
    for name, result in sets.items():
        if result["note"]:
            say(f"{name}: {result['note']}")


def evaluate(
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Recordings with a labels.csv, or one subfolder a database."
        ),
    ] = None,
    detector: Detector = DEFAULT_DETECTOR,
    validation: Annotated[
        bool,
        typer.Option(
            "--validation",
            help=(
                "On training data: score only the patients that training leaves out, and save"
                " nothing."
            ),
        ),
    ] = False,
    dev: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also score these, marked as development figures."),
    ] = None,
    held_out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also score the patients of this training data that training leaves out.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a set.")] = False,
    collection: Annotated[
        str | None, typer.Option(metavar="NAME", help="Score kept recordings, in place of --data.")
    ] = None,
) -> None:
    """Score a detector on labelled recordings, and save the results for the dashboard."""
    from afcore.evaluation import report, runner
    from afcore.evaluation.results import save_results
    from afcore.keeping.labelled import labelled_set
    from afcore.keeping.store import Store

    if data and not collection:
        results = runner.evaluate(data, detector, validation)
    elif collection and not data:
        found = {collection: labelled_set(Store.of(), collection)}
        results = runner.evaluate_sets(found, Path(), detector)
    else:
        raise AfcoreError("Give either --data DIR or --collection NAME.")
    results = runner.with_development(results, dev) if dev else results
    results = runner.with_validation(results, held_out) if held_out else results
    for line in (*results.pop("left_out", ()), *report.left_out_lines(results["sets"])):
        complain(f"Left out of {line}")
    if not results["sets"]:
        raise AfcoreError(
            f"{data or collection} holds no record that {detector} can be scored on. It may need"
            " labels or waveforms."
        )
    if as_json:
        say("\n".join(map(json.dumps, report.json_rows(results))))
    else:
        _print_scores(results["sets"])
    if not validation:
        (complain if as_json else say)(f"Saved to {save_results(results)}")


def train(
    name: Annotated[
        str,
        typer.Argument(
            help=f"{', '.join(TRAINABLE)}; or all, for the first three."
            f" {', '.join(FORMER_NAMES)} train the network that now does their work."
        ),
    ],
    data: Data,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write to DIR/NAME, to be used with AFCORE_MODELS=DIR."),
    ] = None,
    seed: int = 0,
    steps: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Fewer training steps, for a trial.")
    ] = None,
    hold_out: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DATABASE", help="Use a database for validation only; may be repeated."
        ),
    ] = None,
    warm_start: Annotated[
        bool,
        typer.Option("--warm-start", help="Go on from the weights in use; for the first three."),
    ] = False,
) -> None:
    """Train a model, and write its Keras weights, its ONNX export and its card.

    After an interruption, the same command carries on.
    """
    from afcore.ecg.networks import SUCCESSORS

    check_choice("model", name, (*TRAINABLE, *FORMER_NAMES, "all"))
    if name in SUCCESSORS:
        say(f"{name} is now part of {SUCCESSORS[name]}, which is trained in its place.")
    names = DEFAULT_PATH if name == "all" else (SUCCESSORS.get(name, name),)
    if warm_start and names[0] not in DEFAULT_PATH:
        raise AfcoreError(f"{name} is always trained from scratch. Leave out --warm-start.")
    try:
        from afcore.training.run import Run, carry_out

        folder = out or models_folder()
        carry_out(Run(names, data, folder, seed, steps, hold_out or [], warm_start), say)
    except ModuleNotFoundError as error:
        raise AfcoreError(
            f'Training needs {error.name}. In afcore\'s folder, run: pip install ".[train]"'
        ) from error
