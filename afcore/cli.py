"""The `afcore` command. Each subcommand imports what it needs when it runs."""

import atexit
import gc
import io
import os
import sys

import typer

from afcore.base.errors import AfcoreError
from afcore.base.wording import DISCLAIMER
from afcore.commands import analyze, devices, models, web
from afcore.commands.terminal import complain

app = typer.Typer(
    help=f"Find atrial fibrillation (AF) in ECGs. {DISCLAIMER}",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    analyze.analyze,
    web.dashboard,
    web.download,
    devices.monitor,
    devices.serve,
    models.evaluate,
    models.train,
):
    app.command()(command)


def main() -> None:
    """Run the command line; an AfcoreError becomes a sentence and exit status 2."""
    # afcore has its own threads and workers; those of OpenBLAS would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # a last collection would take a tenth of a short run
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page cannot show every name
            stream.reconfigure(errors="replace")
    try:
        app()
    except AfcoreError as error:
        complain(str(error))
        sys.exit(2)
    except OSError as error:
        complain(
            f"{error.filename or 'A file'} cannot be used ({error.strerror}). Check the path, its"
            " permissions and the free space."
        )
        sys.exit(2)
