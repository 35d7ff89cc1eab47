"""What tells that a saved result still holds."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

from afcore import __version__
from afcore.cohort.tasks import Options
from afcore.detectors import weight_digests
from afcore.io.reading import files_of

RULES_VERSION = 6  # raise it when the same weights come to give another result, or other keys


class Fingerprints:
    """Of a recording's files, with the options, the weights, the rules and afcore's version."""

    def __init__(self, options: Options) -> None:
        self._settings = json.dumps(
            [asdict(options), weight_digests(options.detector), __version__, RULES_VERSION]
        )

    def of_settings(self) -> str:
        """For a file that cannot change."""
        return hashlib.sha256(self._settings.encode()).hexdigest()

    def of(self, path: Path, source: str = "") -> str:
        """Take it before the analysis: a file that changes meanwhile must not look done."""
        try:
            states = [
                (f.name, (s := f.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns)
                for f in files_of(path)
            ]
        except OSError:  # reading it will give the message
            states = []
        return hashlib.sha256(
            f"{json.dumps([source, states])}{self._settings}".encode()
        ).hexdigest()
