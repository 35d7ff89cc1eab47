"""The report's paper: its fonts, its footer, and its paragraphs and tables."""

from fpdf import FPDF

from afcore.export import drawing, fonts


class Paper(FPDF):
    """`users_text` is all that may need a font of its own."""

    def __init__(self, name: str, users_text: str) -> None:
        super().__init__(orientation="landscape", format="A4")
        self._name = name if len(name) < 90 else f"{name[:89]}…"
        self.set_margins((self.w - drawing.WIDTH) / 2, 11)
        self.set_auto_page_break(True, 13)
        self.add_font("text", "", fonts.REGULAR)
        self.add_font("text", "B", fonts.BOLD)
        extra, self.unprintable = fonts.fallback_fonts(users_text)
        for index, path in enumerate(extra):
            self.add_font(f"extra{index}", "", path)
        self.set_fallback_fonts([f"extra{index}" for index in range(len(extra))], exact_match=False)
        self.set_text_color(drawing.INK)
        self.c_margin = 0
        self.alias_nb_pages("")  # or "{nb}" in a note would become the page count
        self.add_page()

    def footer(self) -> None:
        self.set_y(-10)
        self.set_text_color(drawing.INK)
        self.paragraph(f"{self._name} · Page {self.page_no()}", 7)

    def paragraph(self, text: str, size: float = 9, style: str = "") -> None:
        text = "".join(
            f"[U+{ord(c):04X}]" if c in self.unprintable else c for c in text.replace("\t", " ")
        )
        self.set_font("text", style, size)
        # Joined and right-to-left scripts need shaping, which is slow, so only they get it.
        self.set_text_shaping(any("\u0590" <= c < "\u2000" for c in text))
        self.multi_cell(drawing.WIDTH, size * 0.5, text, align="L", new_x="LMARGIN", new_y="NEXT")
        self.set_text_shaping(False)

    def heading(self, text: str, room: float = 20) -> None:
        """On a new page, unless `room` (mm) is left below it."""
        if self.will_page_break(room + 7):
            self.add_page()
        self.ln(1.5)
        self.paragraph(text, 10, "B")

    def rows(self, rows: list[list[str]]) -> None:
        """A table of our own words, whose first row holds the titles and returns on each page."""
        longest = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
        widths = [drawing.WIDTH * size / sum(longest) for size in longest]
        self.set_draw_color(drawing.RULE)
        for row in rows:
            for line in (rows[0], row) if self.will_page_break(5) else (row,):
                self.set_font("text", "B" * (line is rows[0]), 8)
                for text, width in zip(line, widths, strict=True):
                    self.cell(width, 5, text, border="B")
                self.ln()
