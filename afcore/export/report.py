"""The PDF report."""

from pathlib import Path

import numpy as np
from fpdf import FPDF

from afcore import __version__
from afcore.analysis import summary
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.wording import (
    BANNER_COLOURS,
    DISCLAIMER,
    duration_text,
    percent_text,
    rate_text,
    time_text,
)
from afcore.detectors import model_version
from afcore.export import drawing, fonts
from afcore.review.edits import Review

MAX_STRIPS = 12
MAX_ROWS = 300


class _Report(FPDF):
    def __init__(self, users_text: str) -> None:
        super().__init__(orientation="landscape", format="A4")
        self.set_margins((self.w - drawing.WIDTH) / 2, 13)
        self.set_auto_page_break(True, 14)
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
        self.set_font("text", size=7)
        self.text(self.w - self.r_margin - 10, self.h - 7, f"Page {self.page_no()}")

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
        if self.will_page_break(room + 9):
            self.add_page()
        self.ln(2)
        self.paragraph(text, 10.5, "B")
        self.ln(1.5)
        self.set_font("text", size=9)

    def rows(self, rows: list[list[str]]) -> None:
        self.set_font("text", size=8.5)
        self.set_draw_color("#c9ced4")
        self.set_fill_color(255)
        with self.table(
            rows,
            width=drawing.WIDTH,
            line_height=5,
            text_align="LEFT",
            borders_layout="HORIZONTAL_LINES",
        ):
            pass


def _verdict(pdf: _Report, analysis: Analysis) -> None:
    pdf.ln(2)
    pdf.set_fill_color(BANNER_COLOURS[analysis.headline[0]])
    pdf.set_text_color(255)
    pdf.set_font("text", "B", 16)
    pdf.cell(
        drawing.WIDTH,
        11,
        f"  {analysis.headline[1]}",
        fill=True,
        new_x="LMARGIN",
        new_y="NEXT",
    )
    pdf.set_text_color(drawing.INK)
    pdf.ln(2)
    pdf.paragraph(analysis.reason, 10.5)


def _figures(pdf: _Report, analysis: Analysis) -> None:
    figures = summary.key_figures(analysis)
    pdf.ln(3)
    for texts, style, size in ((figures.keys(), "", 8), (figures.values(), "B", 12)):
        pdf.set_font("text", style, size)
        for text in texts:
            pdf.cell(drawing.WIDTH / len(figures), size * 0.5, text)
        pdf.ln()


def _strips(pdf: _Report, analysis: Analysis) -> None:
    longest = sorted(analysis.episodes, key=lambda episode: episode.start_s - episode.end_s)[
        :MAX_STRIPS
    ]
    wanted = [
        (f"Onset of episode {number} at {time_text(episode.start_s)}", episode.start_s - 4)
        for number, episode in enumerate(analysis.episodes, 1)
        if episode in longest
    ]
    readable_s = analysis.beat_times_s[analysis.af if analysis.af.any() else analysis.readable]
    first_s = float(np.floor(readable_s[0])) if len(readable_s) else 0
    for title, start_s in wanted or [("Sample strip", first_s)]:
        pdf.heading(title, room=drawing.STRIP_HEIGHT + 10)
        last_s = analysis.recording.duration_s - drawing.STRIP_S
        drawing.draw_strip(pdf, analysis, max(0, min(int(start_s), last_s)))


def _episodes(pdf: _Report, analysis: Analysis, review: Review | None) -> None:
    confirmed = arrays.coverage(analysis.confirmed, analysis.episode_spans) > 0
    rows = [
        [
            str(number),
            time_text(e.start_s),
            duration_text(e.end_s - e.start_s),
            rate_text(e.heart_rate_bpm),
            percent_text(e.confidence, 0),
            "accepted" if sure else "not reviewed",
        ]
        for number, (e, sure) in enumerate(zip(analysis.episodes, confirmed, strict=True), 1)
    ]
    pdf.heading("AF episodes of 30 s or more")
    pdf.rows(
        [["Episode", "Onset", "Length", "Rate", "Model's confidence", "Review"], *rows[:MAX_ROWS]]
    )
    if len(rows) > MAX_ROWS:
        pdf.paragraph(f"The CSV export lists the other {len(rows) - MAX_ROWS:,} episodes.")


def report_bytes(model: Analysis, analysis: Analysis, review: Review | None) -> bytes:
    """`analysis` is `model` with the review applied."""
    recording, edits = analysis.recording, review.edits if review else ()
    lead = f"signal: {recording.signal.name}" if recording.signal else "beat times only"
    name = Path(recording.source).name.encode(errors="replace").decode()
    pdf = _Report(" ".join([name, lead, *analysis.warnings, *(edit.text for edit in edits)]))
    pdf.set_title(f"AF report: {name}")
    pdf.paragraph("AF report", 9, "B")
    pdf.paragraph(name, 15)
    pdf.paragraph(
        f"{duration_text(recording.duration_s)}, {lead}, {recording.fs:.6g} Hz"
        f" ({recording.fs_source})"
    )
    pdf.paragraph(
        f"afcore {__version__}, model {model_version(analysis.detector)}. {DISCLAIMER}", 8
    )
    _verdict(pdf, analysis)
    if review:
        pdf.paragraph(
            f"Corrected by a review. The model alone: {model.headline[1]}. {model.reason}"
        )
    for warning in analysis.warnings:
        pdf.paragraph(f"Note: {warning}", 8)
    if pdf.unprintable:
        pdf.paragraph(
            "Characters that no installed font has are shown by number. Install Noto Sans for their"
            " script.",
            8,
        )
    _figures(pdf, analysis)
    pdf.heading("Heart rate (bpm), AF and unreadable time", room=42)
    drawing.draw_timeline(pdf, analysis)
    if recording.signal is not None:
        _strips(pdf, analysis)
    if analysis.episodes:
        _episodes(pdf, analysis, review)
    if analysis.findings:
        pdf.heading("Other findings")
        rows = [
            [f.text, time_text(f.start_s), duration_text(f.end_s - f.start_s)]
            for f in analysis.findings
        ]
        pdf.rows([["Finding", "Onset", "Length"], *rows[:MAX_ROWS]])
    if edits:
        pdf.heading("Review")
    for edit in edits:
        until = f" to {time_text(edit.end_s)}" if edit.end_s > edit.start_s else ""
        pdf.paragraph(f"{edit.title} {time_text(edit.start_s)}{until}")
        if edit.text:
            pdf.paragraph(edit.text, 10)
    return bytes(pdf.output())
