"""A folder of results, with the journal that lets a run resume."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from afcore.base.files import write_atomically
from afcore.cohort.fingerprint import Fingerprints
from afcore.cohort.tasks import Options, Result, Task

RESULT_ENDING = ".analysis.json"
JOURNAL = ".afcore"  # one small file a finished recording; written last, so it proves the rest


class Output:
    """A results folder, which remembers what was finished, from which input and by which model."""

    def __init__(self, folder: Path, options: Options) -> None:
        self.folder = folder
        self._fingerprints = Fingerprints(options)
        self._seen: dict[int, str] = {}

    def _entry_path(self, task: Task) -> Path:
        return self.folder / JOURNAL / f"{task.stem}.json"

    def _entry(self, task: Task) -> dict[str, Any]:
        try:
            return json.loads(self._entry_path(task).read_bytes())
        except (OSError, ValueError):
            return {}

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
        """Also notes the state of the task's files, as they are before any analysis."""
        entry, self._seen[task.index] = (
            self._entry(task),
            self._fingerprints.of(task.path, task.source),
        )
        return entry.get("fingerprint") == self._seen[task.index] and all(
            (self.folder / name).is_file() for name in entry["files"]
        )

    def saved_results(self, task: Task, beats: bool) -> list[Result]:
        names = [name for name in self._entry(task)["files"] if name.endswith(RESULT_ENDING)]
        left_out = {"format_version"} if beats else {"format_version", "beats"}
        results = (json.loads((self.folder / name).read_bytes()) for name in names)
        return [{k: v for k, v in result.items() if k not in left_out} for result in results]

    def save(self, task: Task, files: dict[str, bytes]) -> None:
        for name, data in files.items():
            write_atomically(self.folder / name, data)
        entry = {
            "format_version": 1,
            "path": str(task.path),
            "fingerprint": self._seen[task.index],
            "files": list(files),
        }
        write_atomically(self._entry_path(task), json.dumps(entry).encode())
