"""The viewer's modules as one script, for a page that can load no files."""

import re
from functools import cache
from pathlib import Path

VIEWER = Path(__file__).resolve().parents[1] / "ui" / "viewer"
_IMPORT = re.compile(r'^import [^;]*? from "(\.[./\w]+\.js)";\n', re.M)


@cache
def script(entry: str, folder: Path = VIEWER) -> str:
    """`entry` after all that it imports. Names at the top of the modules must not clash."""
    texts: dict[Path, str] = {}

    def take(path: Path) -> None:
        text = path.read_text("utf-8")
        for name in _IMPORT.findall(text):
            if (other := (path.parent / name).resolve()) not in texts:
                take(other)
        texts[path] = re.sub(
            r"/\*\*.*?\*/|^export (?!default)", "", _IMPORT.sub("", text), flags=re.M | re.S
        )

    take(folder / entry)
    return "\n".join(texts.values())


@cache
def style() -> str:
    return (VIEWER / "viewer.css").read_text("utf-8")
