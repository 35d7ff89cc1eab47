"""One run of `afcore train`: it resumes after a kill, and replaces weights only when it is done."""

import hashlib
import importlib
import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from afcore import __version__
from afcore.base.files import file_digest
from afcore.ecg import networks
from afcore.training import fitting
from afcore.training.data import corpus

UNFINISHED = ".unfinished"


@dataclass(frozen=True)
class Run:
    """What was asked for. Only the same request takes up an interrupted run."""

    names: tuple[str, ...]
    data: Path
    out: Path
    seed: int
    steps: int | None
    hold_out: Sequence[str]
    warm_start: bool = False

    @property
    def workshop(self) -> Path:
        """The folder that holds the run's models until all are finished."""
        request = (__version__, self.names, self.data.resolve(), self.seed, self.steps)
        options = (sorted(self.hold_out), self.warm_start)
        key = hashlib.sha256(repr((request, options)).encode()).hexdigest()
        return self.out / UNFINISHED / key[:12]


@contextmanager
def _models_from(folder: Path) -> Iterator[None]:
    before = os.environ.get("AFCORE_MODELS", "")
    os.environ["AFCORE_MODELS"] = str(folder)
    try:
        yield
    finally:
        os.environ["AFCORE_MODELS"] = before


def _train(run: Run, name: str) -> None:
    package = "networks" if name in networks.PRODUCT_NETWORKS else "reference_methods"
    module = importlib.import_module(f"afcore.training.{package}.{name.replace('-', '_')}")
    excerpts = corpus.load_corpus(
        run.data, run.hold_out, getattr(module, "DATABASES", corpus.DATABASES)
    )
    (run.workshop / name).mkdir(parents=True, exist_ok=True)
    module.train(excerpts, run.workshop / name, run.seed, run.steps)


def _install(made: Path, folder: Path, say: Callable[[str], None]) -> None:
    """Move a finished model into place. Weights from before `signal-unet` are kept beside it."""
    if networks.is_outdated(folder):
        digest = file_digest(folder / networks.NETWORK_FILE)
        kept = folder.with_name(f"{folder.name}-older-{digest[:8]}")
        shutil.copytree(folder, kept, dirs_exist_ok=True)
        say(f"The older weights of {folder.name} are kept in {kept}")
    shutil.copytree(made, folder, dirs_exist_ok=True)
    say(f"Saved to {folder}")


def _set_out_starts(run: Run) -> None:
    """Give each network that has not begun the weights that are in use."""
    for name in run.names:
        if not (run.workshop / name).exists():
            (folder := run.workshop / name / fitting.CHECKPOINTS).mkdir(parents=True)
            in_use = networks.model_folder(name, fitting.KERAS_FILE) / fitting.KERAS_FILE
            shutil.copy(in_use, folder / fitting.START_FILE)


def carry_out(run: Run, say: Callable[[str], None]) -> None:
    """Train each model that an earlier try of this run has not finished, then install them all."""
    if run.warm_start:
        _set_out_starts(run)
    for name in run.names:
        if (run.workshop / name / networks.CARD_FILE).exists():
            say(f"{name} was finished before the run was interrupted.")
        elif len(run.names) == 1:
            _train(run, name)
        else:
            with _models_from(run.workshop):  # so that each learns from the new ones before it
                _train(run, name)
    for name in run.names:
        _install(run.workshop / name, run.out / name, say)
    networks.open_session.cache_clear()
    shutil.rmtree(run.workshop)
    with suppress(OSError):  # another run is still unfinished
        run.workshop.parent.rmdir()
