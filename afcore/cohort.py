"""Analyse many recordings, here or on a Dask cluster, so that a killed run can resume."""

import hashlib
import json
import logging
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from afcore.analysis import analyze
from afcore.detectors import weight_digests
from afcore.errors import AfcoreError
from afcore.export import export_files
from afcore.files import safe_stem, write_atomically
from afcore.io.headers import named_files
from afcore.reading import find_recordings, header_of, read

Result = dict[str, Any]
Outcome = tuple[int, Result, dict[str, bytes]]
RESULT_ENDING = ".analysis.json"
JOURNAL = ".afcore"  # one small file a finished recording; written last, so it proves the rest
COLUMNS = (
    *("source", "verdict", "af_burden", "episodes", "heart_rate_bpm", "duration_s"),
    *("readable_fraction", "fs", "detector", "reason", "warnings", "result_file", "error"),
)


@dataclass(frozen=True)
class Options:
    detector: str
    beat_detector: str
    fs: float | None = None
    channel: str | None = None
    beats: bool = False
    exports: tuple[str, ...] = ()


@dataclass(frozen=True)
class Task:
    """`source` is the path as the user wrote it, and `stem` names its files in the output."""

    index: int
    source: str
    path: Path
    stem: str = ""
    error: str = ""


def list_tasks(paths: list[str], out: Path | None) -> list[Task]:
    tasks: list[Task] = []
    for given in paths:
        folder = Path(given)
        if not folder.is_dir() or header_of(folder):
            tasks.append(Task(len(tasks), given, folder.absolute(), safe_stem(given)))
            continue
        if out and out.resolve() == folder.resolve():
            raise AfcoreError(
                "--out is the folder that is being read. Choose another, or a subfolder of it."
            )
        inside = out and out.resolve().is_relative_to(folder.resolve())
        found = [
            p
            for p in find_recordings(folder)
            if not (out and inside and p.resolve().is_relative_to(out.resolve()))
        ]
        for path in found:
            stem = "/".join(
                [
                    *(safe_stem(f"{part}.") for part in path.relative_to(folder).parts[:-1]),
                    safe_stem(path.name),
                ]
            )
            tasks.append(Task(len(tasks), str(path), path.absolute(), stem))
        if not found:
            error = (
                "The folder holds no recordings. afcore looks for .hea, .edf, .json, .csv and .txt"
                " files."
            )
            tasks.append(Task(len(tasks), given, folder, error=error))
    return tasks


def run_task(task: Task, options: Options) -> Outcome:
    """A bad file gives a result with an "error". Files come back as bytes: workers never write."""
    try:
        if task.error:
            raise AfcoreError(task.error)
        recording = replace(read(task.path, options.fs, options.channel), source=task.source)
        analysis = analyze(recording, options.detector, beat_detector=options.beat_detector)
        return (
            task.index,
            analysis.to_dict(options.beats),
            export_files(analysis, task.stem, options.exports),
        )
    except AfcoreError as error:
        message = str(error)
    except Exception as error:  # one strange file must not end a run of thousands
        logging.getLogger("afcore").debug("%s failed", task.source, exc_info=True)
        message = f"afcore failed on this file ({type(error).__name__}: {error}). Please report it."
    return task.index, {"source": task.source, "error": message}, {}


def _run_here(tasks: list[Task], options: Options, jobs: int) -> Iterator[Outcome]:
    if jobs == 1 or len(tasks) < 2:
        yield from (run_task(task, options) for task in tasks)
        return
    from joblib import Parallel, delayed
    from joblib.externals.loky import BrokenProcessPool

    try:
        yield from Parallel(jobs, return_as="generator_unordered")(
            delayed(run_task)(task, options) for task in tasks
        )
    except BrokenProcessPool as error:
        raise AfcoreError(
            "A worker was killed, perhaps for lack of memory. Run again with fewer --jobs."
        ) from error


def _run_on_cluster(tasks: list[Task], options: Options, scheduler: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise AfcoreError(
            '--scheduler needs Dask. In afcore\'s folder, run: pip install ".[cluster]"'
        ) from error
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise AfcoreError(
            f"No Dask scheduler answers at {scheduler}. Check the address, and that it runs."
        ) from error
    with client:
        for first in range(0, len(tasks), 2000):  # bounds what the cluster holds at once
            batch = tasks[first : first + 2000]
            waiting = dict(
                zip(
                    client.map(partial(run_task, options=options), batch, pure=False),
                    batch,
                    strict=True,
                )
            )
            for future in as_completed(waiting):
                task = waiting.pop(future)
                try:
                    yield future.result()
                except KilledWorker:
                    yield (
                        task.index,
                        {
                            "source": task.source,
                            "error": "Every worker that took this file died. Run it alone.",
                        },
                        {},
                    )
                except ImportError as error:
                    raise AfcoreError(
                        "A Dask worker lacks afcore. Install the same version on each."
                    ) from error


class Output:
    """A results folder, which remembers what was finished, from which input and by which model."""

    def __init__(self, folder: Path, options: Options) -> None:
        self.folder = folder
        self._settings = [asdict(options), weight_digests(options.detector)]

    def _entry_path(self, task: Task) -> Path:
        return self.folder / JOURNAL / f"{task.stem}.json"

    def _entry(self, task: Task) -> dict[str, Any]:
        try:
            return json.loads(self._entry_path(task).read_bytes())
        except (OSError, ValueError):
            return {}

    def _fingerprint(self, task: Task) -> str:
        files = [task.path]
        if (header := header_of(task.path)) and header.is_file():
            named = [name for name in named_files(header.read_bytes()) if Path(name).name == name]
            files = [
                header,
                *map(header.with_suffix, (".atr", ".qrs")),
                *map(header.parent.joinpath, named),
            ]
        states = [
            (file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()
        ]
        return hashlib.sha256(
            json.dumps([task.source, states, self._settings]).encode()
        ).hexdigest()

    def with_own_stems(self, tasks: list[Task]) -> list[Task]:
        """No two recordings may share a name, in this run or with an earlier one."""
        taken, named = set(), []
        for task in tasks:
            if task.stem.casefold() in taken or self._entry(task).get(
                "path", str(task.path)
            ) != str(task.path):
                mark = hashlib.sha256(str(task.path).encode(errors="replace")).hexdigest()[:8]
                task = replace(task, stem=f"{task.stem}-{mark}")
            taken.add(task.stem.casefold())
            named.append(task)
        return named

    def is_done(self, task: Task) -> bool:
        entry = self._entry(task)
        return (
            bool(entry)
            and entry["fingerprint"] == self._fingerprint(task)
            and all((self.folder / name).is_file() for name in entry["files"])
        )

    def saved_result(self, task: Task, beats: bool) -> Result:
        result = json.loads((self.folder / f"{task.stem}{RESULT_ENDING}").read_bytes())
        return {
            key: value
            for key, value in result.items()
            if key != "format_version" and (beats or key != "beats")
        }

    def save(self, task: Task, files: dict[str, bytes]) -> None:
        for name, data in files.items():
            write_atomically(self.folder / name, data)
        entry = {
            "format_version": 1,
            "path": str(task.path),
            "fingerprint": self._fingerprint(task),
            "files": list(files),
        }
        write_atomically(self._entry_path(task), json.dumps(entry).encode())


def run(
    tasks: list[Task],
    options: Options,
    output: Output | None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[tuple[Task, Result]]:
    """Each task with its result, in the tasks' order; results are saved as soon as they exist."""
    done = {task.index for task in tasks if output and output.is_done(task)}
    todo = [task for task in tasks if task.index not in done]
    outcomes = (
        _run_on_cluster(todo, options, scheduler)
        if scheduler and todo
        else _run_here(todo, options, jobs)
    )
    early: dict[int, Result] = {}
    for task in tasks:
        if output and task.index in done:
            early[task.index] = output.saved_result(task, options.beats)
        while task.index not in early:
            index, result, files = next(outcomes)
            early[index] = result
            if output and files:
                output.save(tasks[index], files)
        yield task, early.pop(task.index)
    next(outcomes, None)  # lets the pool or the client close


def summary_row(task: Task, result: Result) -> Result:
    row = {name: result.get(name) for name in COLUMNS} | {
        "source": task.source.encode(errors="replace").decode()
    }
    if "error" in result:
        return row
    return row | {
        "episodes": len(result["episodes"]),
        "warnings": " ".join(result["warnings"]),
        "result_file": f"{task.stem}{RESULT_ENDING}",
    }


def write_summary(rows: list[Result], folder: Path, form: str) -> Path:
    import pandas as pd

    from afcore.export.tables import csv_bytes

    table = pd.DataFrame(rows, columns=COLUMNS).astype({"episodes": "Int64"})
    path = folder / f"summary.{form}"
    write_atomically(path, csv_bytes(table) if form == "csv" else table.to_parquet(index=False))
    return path
