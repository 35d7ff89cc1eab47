"""The viewer's modules as one script, for a page that can load no files."""

import re
from functools import cache
from pathlib import Path

VIEWER = Path(__file__).resolve().parents[1] / "ui" / "viewer"
_IMPORT = re.compile(r'^import [^;]*? from "\./(\w+\.js)";\n', re.M)


@cache
def script(entry: str, folder: Path = VIEWER) -> str:
    """`entry` after all that it imports. Names at the top of the modules must not clash."""
    texts: dict[str, str] = {}

    def take(name: str) -> None:
        text = (folder / name).read_text("utf-8")
        for other in _IMPORT.findall(text):
            if other not in texts:
                take(other)
        texts[name] = re.sub(
            r"/\*\*.*?\*/|^export (?!default)", "", _IMPORT.sub("", text), flags=re.M | re.S
        )

    take(entry)
    return "\n".join(texts.values())


@cache
def style() -> str:
    return (VIEWER / "viewer.css").read_text("utf-8")
