"""Processes that end with the one that started them, however that ends."""

import os
import threading
import time
from typing import Any

import psutil

WATCH_S = 0.5


def is_alive(process: int | psutil.Process) -> bool:
    """A killed process that nobody has waited for is not."""
    try:
        known = psutil.Process(process) if isinstance(process, int) else process
        return known.is_running() and known.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def end_with(parent_id: int) -> None:
    """End this process soon after that one.

    It polls. On Windows, a thread that waits on a pipe hangs a later import of SciPy (NumPy's
    issue 24290).
    """

    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)  # which also notices a new process with its id
            while is_alive(parent):
                time.sleep(WATCH_S)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def workers(jobs: int, return_as: str) -> Any:
    """joblib's `Parallel`, whose workers would otherwise outlive a killed run."""
    from joblib import Parallel

    return Parallel(jobs, return_as=return_as, initializer=end_with, initargs=(os.getpid(),))
