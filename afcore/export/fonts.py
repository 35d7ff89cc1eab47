"""Fonts for the report: DejaVu Sans, and whichever installed fonts cover the rest of its text."""

from functools import cache
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont
from matplotlib import font_manager

BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
REGULAR, BOLD = BUNDLED / "DejaVuSans.ttf", BUNDLED / "DejaVuSans-Bold.ttf"


@cache
def _characters(path: Path) -> frozenset[int]:
    try:
        with TTFont(path, lazy=True, fontNumber=0) as font:
            has_outlines = "glyf" in font or "CFF " in font
            return frozenset(font.getBestCmap() or ()) if has_outlines else frozenset()
    except Exception:  # any installed font may be broken in its own way
        return frozenset()


def _plainest_first(path: Path) -> tuple[bool, bool, str]:
    name = path.name.lower()
    styled = any(
        word in name for word in ("bold", "italic", "oblique", "light", "thin", "black", "mono")
    )
    return styled, "serif" in name, name


def fallback_fonts(text: str) -> tuple[list[Path], set[str]]:
    """Fonts for the characters that DejaVu lacks, and the characters that no font has."""
    lacking = {ord(c) for c in text if not c.isspace()} - _characters(REGULAR)
    chosen = []
    for path in sorted(
        map(Path, font_manager.findSystemFonts() if lacking else []), key=_plainest_first
    ):
        if lacking & _characters(path):
            chosen.append(path)
            lacking -= _characters(path)
        if not lacking:
            break
    return chosen, set(map(chr, lacking))
