"""A folder of results, in which a run resumes and no result outlives what it was made from."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.base.files import file_digest, remove_abandoned_parts, write_atomically
from afcore.cohort.fingerprint import Fingerprints
from afcore.cohort.journal import JOURNAL, Entry, entry_path, read_entry, write_entry
from afcore.cohort.tasks import Options, Result, Task
from afcore.io.reading import files_of

RESULT_ENDING = ".analysis.json"


def _result_names(names: list[str]) -> list[str]:
    return [name for name in names if name.endswith(RESULT_ENDING)]


class Output:
    """A results folder, which remembers what was finished, from which input and by which model."""

    def __init__(self, folder: Path, options: Options) -> None:
        self.folder = folder
        self._fingerprints = Fingerprints(options)
        self._seen: dict[int, str] = {}
        # The journal has a folder for each folder of results, so the user's others need no search.
        journal = folder / JOURNAL
        for place in {journal, *journal.glob("**/")}:
            remove_abandoned_parts(place)
            remove_abandoned_parts(folder / place.relative_to(journal))

    def _entry(self, task: Task) -> Entry:
        return read_entry(self.folder, task.stem)

    def _digest(self, name: str) -> str | None:
        path = self.folder / name
        return file_digest(path) if path.is_file() else None

    def with_own_stems(self, tasks: list[Task]) -> list[Task]:
        """No two recordings may share a name, in this run or with an earlier one."""
        taken, named = set(), []
        for task in tasks:
            if task.stem.casefold() in taken or self._entry(task).path not in ("", str(task.path)):
                mark = hashlib.sha256(str(task.path).encode(errors="replace")).hexdigest()[:8]
                task = replace(task, stem=f"{task.stem}-{mark}")
            taken.add(task.stem.casefold())
            named.append(task)
        return named

    def is_done(self, task: Task) -> bool:
        """Whether the results that a run like this one saved are all there, and unaltered.

        Also notes the state of the task's files, as they are before any analysis.
        """
        self._seen[task.index] = self._fingerprints.of(task.path, task.source)
        entry = self._entry(task)
        results = _result_names(entry.files)
        return (
            entry.fingerprint == self._seen[task.index]
            and bool(results)
            and all((self.folder / name).is_file() for name in entry.files)
            and all([self._digest(name)] == entry.digests.get(name) for name in results)
        )

    def saved_results(self, task: Task, beats: bool) -> list[Result]:
        """The results of a task that `is_done`."""
        names = _result_names(self._entry(task).files)
        left_out = {"format_version"} if beats else {"format_version", "beats"}
        results = (json.loads((self.folder / name).read_bytes()) for name in names)
        return [{k: v for k, v in result.items() if k not in left_out} for result in results]

    def _own_files(self, task: Task, entry: Entry) -> dict[str, str]:
        """The digests, by name, of the entry's files that are still as afcore wrote them."""
        present = {name: digest for name in entry.files if (digest := self._digest(name))}
        if entry.digests or not present:
            return {
                n: digest for n, digest in present.items() if digest in entry.digests.get(n, ())
            }
        # An entry without digests was written just after its files.
        written_ns = entry_path(self.folder, task.stem).stat().st_mtime_ns
        return {
            name: digest
            for name, digest in present.items()
            if (self.folder / name).stat().st_mtime_ns <= written_ns
        }

    def _check_free(self, entry: Entry, own: dict[str, str], digests: dict[str, str]) -> None:
        """Refuse to write the files of `digests` over one that afcore did not write."""
        results = _result_names(list(digests))
        if not entry.digests and any((self.folder / name).exists() for name in results):
            return  # the journal was deleted or is of an early release: the result vouches for all
        for name in sorted(digests.keys() - own.keys() - set(results)):
            if self._digest(name) not in (None, digests[name]):
                raise AfcoreError(
                    f"{self.folder / name} is in the way: afcore did not write it, or it was "
                    "changed since. Move it, or choose another --out."
                )

    def save(self, task: Task, files: dict[str, bytes]) -> None:
        """Write a task's files. Its earlier exports stay only if the result is the same."""
        entry = self._entry(task)
        own = self._own_files(task, entry)
        new = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
        self._check_free(entry, own, new)
        before = {name: entry.digests.get(name) for name in _result_names(entry.files)}
        after = {name: [new[name]] for name in _result_names(list(new))}
        is_same = bool(entry.fingerprint) and before == after
        final = new | {name: own[name] for name in own if is_same and name not in new}
        # First an entry without a fingerprint: no run may take a killed one's files for its own.
        either = {
            name: sorted({known[name] for known in (own, new) if name in known})
            for name in own | new
        }
        write_entry(self.folder, task.stem, Entry(str(task.path), "", list(either), either))
        for name in own.keys() - final.keys():
            (self.folder / name).unlink(missing_ok=True)
        for name, data in files.items():
            write_atomically(self.folder / name, data)
        digests = {name: [digest] for name, digest in final.items()}
        finished = Entry(str(task.path), self._seen[task.index], list(final), digests)
        write_entry(self.folder, task.stem, finished)

    def withdraw(self, task: Task) -> None:
        """Remove the files of a task that now fails, if its input has changed since they were made.

        A mistyped option, or a drive that is away, costs no results.
        """
        journal = entry_path(self.folder, task.stem)
        try:
            states = [file.stat() for file in files_of(task.path)]
            written_ns = journal.stat().st_mtime_ns
        except OSError:
            return
        if any(max(state.st_mtime_ns, state.st_ctime_ns) > written_ns for state in states):
            for name in self._own_files(task, self._entry(task)):
                (self.folder / name).unlink(missing_ok=True)
