"""A PDF that can set users' text in any script."""

from typing import Any

from fpdf import FPDF

from afcore.export import fonts


class Typeset(FPDF):
    """`users_text` is all that may need a font of its own. The font's name is "text"."""

    def __init__(self, users_text: str, **page: Any) -> None:
        super().__init__(**page)
        self.add_font("text", "", fonts.REGULAR)
        self.add_font("text", "B", fonts.BOLD)
        extra, self.unprintable = fonts.fallback_fonts(users_text)
        for index, path in enumerate(extra):
            self.add_font(f"extra{index}", "", path)
        self.set_fallback_fonts([f"extra{index}" for index in range(len(extra))], exact_match=False)
        self.c_margin = 0
        self.alias_nb_pages("")  # or "{nb}" in a note would become the page count

    def printable(self, text: str) -> str:
        return "".join(
            f"[U+{ord(c):04X}]" if c in self.unprintable else c for c in text.replace("\t", " ")
        )

    def wrapped(self, text: str, width: float, line_height: float, **options: Any) -> Any:
        """Set text in lines, in the current font. `options` are those of `multi_cell`."""
        text = self.printable(text)
        # Joined and right-to-left scripts need shaping, which is slow, so only they get it.
        self.set_text_shaping(any("\u0590" <= c < "\u2000" for c in text))
        result = self.multi_cell(width, line_height, text, align="L", **options)
        self.set_text_shaping(False)
        return result
