"""Run the tasks of a cohort: in this process, in workers, or on a Dask cluster."""

import logging
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial

from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.base.errors import AfcoreError
from afcore.cohort.output import Output
from afcore.cohort.tasks import Options, Result, Task, part_stem
from afcore.export import export_files, result_document
from afcore.io.digest import part_digest, path_digest
from afcore.io.reading import header_of, read_all
from afcore.presentation.description import Description
from afcore.review.edits import Review

Outcome = tuple[int, list[Result], dict[str, bytes]]


def _review_by_digest(text: str | None, digests: list[str]) -> dict[str, Review]:
    """A review belongs to one of a file's recordings."""
    if text is None:
        return {}
    digest = next((digest for digest in digests if digest in text), digests[0])
    return {digest: Review.from_bytes(text.encode(), digest)}


def _library_result(analysis: Analysis, digest: str, task: Task) -> Result:
    from afcore.cohort.library_row import library_row  # it loads the scoring

    description = Description(analysis, Review(digest))
    return asdict(library_row(description, analysis.recording.source, task.path.parent.name))


def _results(task: Task, options: Options) -> tuple[list[Result], dict[str, bytes]]:
    recordings, results = read_all(task.path, options.fs, options.channel, options.layout), []
    files: dict[str, bytes] = {}
    needs_digest = options.library or options.review is not None
    digest = (
        path_digest(header_of(task.path) or task.path, options.fs, options.layout)
        if needs_digest
        else ""
    )
    digests = [
        part_digest(digest, number, len(recordings)) for number in range(1, len(recordings) + 1)
    ]
    reviews = _review_by_digest(options.review, digests)
    for number, (recording, own) in enumerate(zip(recordings, digests, strict=True), 1):
        recording = replace(recording, source=task.source + f"#{number}" * (len(recordings) > 1))
        analysis = analyze(recording, options.detector, beat_detector=options.beat_detector)
        if options.library:
            results.append(_library_result(analysis, own, task))
            continue
        review = reviews.get(own)
        results.append(result_document(analysis, review, options.beats))
        stem = part_stem(task.stem, number, len(recordings))
        files |= export_files(analysis, stem, options.exports, review, options.report)
    return results, files


def run_task(task: Task, options: Options) -> Outcome:
    """A bad file gives a result with an "error". Files come back as bytes: workers never write."""
    try:
        if task.error:
            raise AfcoreError(task.error)
        return task.index, *_results(task, options)
    except AfcoreError as error:
        if options.library:
            from afcore.cohort.library_row import LibraryRow

            return task.index, [asdict(LibraryRow.refused(task.source, error))], {}
        message = str(error)
    except Exception as error:  # one strange file must not end a run of thousands
        logging.getLogger("afcore").debug("%s failed", task.source, exc_info=True)
        message = f"afcore failed on this file ({type(error).__name__}: {error}). Please report it."
    return task.index, [{"source": task.source, "error": message}], {}


def _run_here(tasks: list[Task], options: Options, jobs: int) -> Iterator[Outcome]:
    if jobs == 1 or len(tasks) < 2:
        yield from (run_task(task, options) for task in tasks)
        return
    from joblib import delayed
    from joblib.externals.loky import BrokenProcessPool

    from afcore.base.processes import workers

    try:
        yield from workers(jobs, "generator_unordered")(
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
                    error_text = "Every worker that took this file died. Run it alone."
                    yield task.index, [{"source": task.source, "error": error_text}], {}
                except ImportError as error:
                    raise AfcoreError(
                        "A Dask worker lacks afcore. Install the same version on each."
                    ) from error


def _saved(
    output: Output, task: Task, results: list[Result], files: dict[str, bytes]
) -> list[Result]:
    """`results` once their files are saved, or else the reason why they could not be."""
    try:
        if files:
            output.save(task, files)
            return results
    except AfcoreError as error:
        results = [{"source": task.source, "error": str(error)}]
    output.withdraw(task)
    return results


def run(
    tasks: list[Task],
    options: Options,
    output: Output | None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[tuple[Task, list[Result]]]:
    """Each task with its results, in the tasks' order; results are saved as soon as they exist."""
    done = {task.index for task in tasks if output and output.is_done(task)}
    todo = [task for task in tasks if task.index not in done]
    outcomes = (
        _run_on_cluster(todo, options, scheduler)
        if scheduler and todo
        else _run_here(todo, options, jobs)
    )
    early: dict[int, list[Result]] = {}
    for task in tasks:
        if output and task.index in done:
            early[task.index] = output.saved_results(task, options.beats)
        while task.index not in early:
            index, result, files = next(outcomes)
            early[index] = _saved(output, tasks[index], result, files) if output else result
        yield task, early.pop(task.index)
    next(outcomes, None)  # lets the pool or the client close
