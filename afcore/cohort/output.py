"""A folder of results, with the journal that lets a run resume."""

import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from afcore.base.files import write_atomically
from afcore.cohort.tasks import Options, Result, Task
from afcore.detectors import weight_digests
from afcore.io.formats.wfdb_header import named_files
from afcore.io.reading import header_of

RESULT_ENDING = ".analysis.json"
JOURNAL = ".afcore"  # one small file a finished recording; written last, so it proves the rest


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
