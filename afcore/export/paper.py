"""The report's paper: its footer, and its text, tables and lines, in millimetres."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.export.typesetting import Typeset

WIDTH, ROW = 250, 5
INK, GREY, RULE = "#1b2430", "#8a929c", "#d5d9de"
MOST_IN_ONE_COLUMN = 5
LONGEST_NAME = 60  # in the footer


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"


class Paper(Typeset):
    def __init__(self, name: str, patient: str, users_text: str) -> None:
        super().__init__(users_text, orientation="landscape", format="A4")
        whose = f"Patient: {_shortened(patient)}" if patient else "Patient not named"
        self._name = " ".join(f"{whose} · {_shortened(name)}".split())
        self.set_margins((self.w - WIDTH) / 2, 11)
        self.set_auto_page_break(True, 13)
        self.set_text_color(INK)
        self.add_page()

    def footer(self) -> None:
        self.set_y(-10)
        self.set_text_color(INK)
        self.paragraph(f"{self._name} · Page {self.page_no()}", 7)

    def paragraph(self, text: str, size: float = 9, style: str = "") -> None:
        self.set_font("text", style, size)
        self.wrapped(text, WIDTH, size * 0.5, new_x="LMARGIN", new_y="NEXT")

    def columns(self, lines: Sequence[str], size: float = 9) -> None:
        """Short lines of our own words; many of them go side by side in two columns."""
        self.set_font("text", "", size)
        fit = all(self.get_string_width(line) < WIDTH / 2 - 4 for line in lines)
        if len(lines) <= MOST_IN_ONE_COLUMN or not fit:
            self.paragraph("\n".join(lines), size)
            return
        half = -(-len(lines) // 2)
        for pair in zip_longest(lines[:half], lines[half:], fillvalue=""):
            for line in pair:
                self.cell(WIDTH / 2, size * 0.5, line)
            self.ln()

    def heading(self, text: str, room: float = 20) -> None:
        """On a new page, unless `room` (mm) is left below it."""
        if self.will_page_break(room + 7):
            self.add_page()
        self.ln(1.5)
        self.paragraph(text, 10, "B")

    def rows(self, rows: list[list[str]]) -> None:
        """A table of our own words, whose first row holds the titles and returns on each page.

        A title may have a line break.
        """
        titles = list(zip_longest(*(title.split("\n") for title in rows[0]), fillvalue=""))
        longest = [max(map(len, column)) + 2 for column in zip(*titles, *rows[1:], strict=True)]
        widths = [WIDTH * size / sum(longest) for size in longest]
        self.set_draw_color(RULE)
        for at, row in enumerate(rows[1:]):
            if (is_full := self.will_page_break(ROW)) or at == 0:
                if is_full:
                    self.add_page()
                for line in titles:
                    self._row(line, widths, "B", is_ruled=line is titles[-1])
            self._row(row, widths)

    def _row(
        self, texts: Sequence[str], widths: list[float], style: str = "", is_ruled: bool = True
    ) -> None:
        self.set_font("text", style, 7.5)
        for text, width in zip(texts, widths, strict=True):
            self.cell(width, ROW if is_ruled else 3, text, border="B" if is_ruled else 0)
        self.ln()

    def label(
        self, x: float, y: float, text: str, share: float = 0.5, style: str = "", size: float = 6.5
    ) -> None:
        """Our own words, on the baseline `y`. `share` of them lies left of `x`."""
        self.set_font("text", style, size)
        self.text(x - share * self.get_string_width(text), y, text)

    def users_label(self, x: float, y: float, text: str) -> None:
        """Words from a file, which may need another font; `x` and `y` are their top left."""
        place = self.x, self.y
        self.set_font("text", "B", 6.5)
        self.set_xy(x, y)
        self.cell(WIDTH, text=self.printable(" ".join(text.split())))
        self.set_xy(*place)

    def rule(self, x: float, y: float, to_x: float, to_y: float, colour: str) -> None:
        with self.local_context(draw_color=colour, line_width=0.15):
            self.line(x, y, to_x, to_y)

    def curve(self, x: Floats, y: Floats, width: float) -> None:
        """The pen lifts where `y` is NaN."""
        with self.local_context(draw_color=INK, line_width=width, stroke_join_style="round"):
            for start, stop in arrays.runs(np.isfinite(y)):
                if stop - start > 1:
                    points = zip(x[start:stop].tolist(), y[start:stop].tolist(), strict=True)
                    self.polyline(list(points))
