"""The PDF report."""

import numpy as np

from afcore import __version__
from afcore.analysis.measurements.trends import DAY_S
from afcore.base.errors import AfcoreError
from afcore.base.wording import DISCLAIMER
from afcore.detectors import model_version
from afcore.export import MAX_DISCLOSURE_S, ReportOptions, charts, drawing
from afcore.export.paper import INK, ROW, WIDTH, Paper
from afcore.presentation.banner import Banner
from afcore.presentation.description import Description
from afcore.presentation.figures import Figure, beat_figures
from afcore.presentation.hours import hourly_table, hourly_texts
from afcore.presentation.names import facts, record_name
from afcore.presentation.strips import Strip, strips_of

MAX_ROWS = 300
OVERVIEW_A_DAY, OVERVIEW_HEIGHTS = 16, (44, 75)  # mm


def _banner(pdf: Paper, banner: Banner) -> None:
    pdf.ln(1.5)
    pdf.set_fill_color(banner.colour)
    pdf.set_text_color(255)
    pdf.set_font("text", "B", 15)
    # A long headline is set smaller, so that it stays on its one line.
    pdf.set_font_size(15 * min(1, (WIDTH - 8) / pdf.get_string_width(banner.title)))
    pdf.cell(WIDTH, 10, f"  {banner.title}", fill=True, new_x="LMARGIN", new_y="NEXT")
    pdf.set_text_color(INK)
    pdf.ln(1.5)


def _figures(pdf: Paper, figures: list[Figure]) -> None:
    if not figures:
        return
    pdf.ln(2)
    labels, texts = [f.label for f in figures], [f.text for f in figures]
    for words, style, size in ((labels, "", 7.5), (texts, "B", 11)):
        pdf.set_font("text", style, size)
        for text in words:
            pdf.cell(WIDTH / 7, size * 0.48, text)
        pdf.ln()


def _overview(pdf: Paper, description: Description) -> None:
    days = description.recording.duration_s / DAY_S
    height = float(np.clip(OVERVIEW_A_DAY * days, *OVERVIEW_HEIGHTS))
    pdf.heading("Heart rate (bpm)", height)
    drawing.draw_legend(pdf, description, pdf.y - 1.5)
    drawing.draw_overview(pdf, description, height)


def _signature(pdf: Paper, options: ReportOptions) -> None:
    if pdf.will_page_break(14):
        pdf.add_page()
    left, y = pdf.l_margin, pdf.y + 9
    for start, end, text in ((0, 90, "Reviewer"), (100, 190, "Signature"), (200, WIDTH, "Date")):
        pdf.rule(left + start, y, left + end, y, INK)
        pdf.label(left + start, y + 3, text, 0)
    pdf.users_label(left, y - 3.5, options.reviewer[:50])
    pdf.set_y(y + 5)


def _conclusion(pdf: Paper, description: Description) -> None:
    """A draft is afcore's own statement, so that is printed apart only beside a reviewer's."""
    conclusion = description.conclusion
    if conclusion.written:
        pdf.columns(description.banner.lines, 8)
    pdf.heading(conclusion.title, 10)
    if conclusion.written:
        pdf.paragraph(conclusion.text)
    else:
        pdf.columns(conclusion.text.splitlines())


def _strip(pdf: Paper, description: Description, strip: Strip) -> None:
    if strip.titles:
        room = drawing.strip_room(description.analysis) + ROW * (len(strip.titles) - 1)
        pdf.heading("\n".join(strip.titles), room)
    drawing.draw_strip(pdf, description, strip)
    for note in strip.notes:
        pdf.paragraph(note, 10)


def _small_print(pdf: Paper, description: Description) -> None:
    version = f"afcore {__version__}, model {model_version(description.model.detector)}"
    remarks = [*description.remarks, f"{version}. {DISCLAIMER}"]
    if pdf.unprintable:
        remarks.append(
            "Characters that no installed font has are shown by number. Install Noto Sans for them."
        )
    pdf.ln(1.5)
    for remark in remarks:
        pdf.paragraph(remark, 7)


def _summary(pdf: Paper, description: Description) -> None:
    pdf.heading("Measurements", charts.CHART_HEIGHT + 20)
    pdf.paragraph("\n".join(description.measurement_lines))
    charts.draw_charts(pdf, description.analysis)
    titles, *rows = hourly_texts(hourly_table(description.analysis))
    pdf.heading("Hour by hour" if len(rows) > 1 else "Counts", min(ROW * (len(rows) + 2), 150))
    pdf.rows([[title.replace(" ", "\n", 1) for title in titles], *rows])


def _items(pdf: Paper, description: Description) -> None:
    pdf.heading("Episodes and findings, the most serious first")
    pdf.rows(description.item_table.texts()[: 1 + MAX_ROWS])
    if len(description.items) > MAX_ROWS:
        pdf.paragraph(f"The CSV export lists the other {len(description.items) - MAX_ROWS:,}.")


def _changes(pdf: Paper, description: Description) -> None:
    """What the table of items and the notes do not already tell."""
    told, at = {i.edit.id for i in description.items if i.edit}, description.recording.time_text
    edits = [edit for edit in description.review.corrections if edit.id not in told]
    if edits:
        pdf.heading("Other changes by the reviewer")
        rows = [[f"{e.title} {e.text}", at(e.start_s), at(e.end_s)] for e in edits[:MAX_ROWS]]
        pdf.rows([["Change", "From", "To"], *rows])


def _disclosure(pdf: Paper, description: Description) -> None:
    duration_s = description.recording.duration_s
    if duration_s > MAX_DISCLOSURE_S:
        raise AfcoreError(
            "Full disclosure is limited to 3 days. Leave it out, or split the recording."
        )
    for start_s in np.arange(0, duration_s, 60 * drawing.DISCLOSURE_ROWS):
        pdf.add_page()
        pdf.heading("Full disclosure: one minute a row, not to scale")
        drawing.draw_disclosure(pdf, description, start_s)


def _titled_paper(description: Description, options: ReportOptions) -> Paper:
    recording = description.recording
    name, about = record_name(recording), [*facts(recording), *options.facts]
    texts = [name, *about, *description.analysis.warnings]
    texts += [*(lead.name for lead in recording.leads), *(e.text for e in description.review.edits)]
    pdf = Paper(name, options.patient, " ".join(texts))
    pdf.set_title(f"AF report: {name}")
    pdf.paragraph(f"AF report: {name}", 14, "B")
    pdf.paragraph(" · ".join(about))
    return pdf


def report_bytes(description: Description, options: ReportOptions) -> bytes:
    """Page one answers the question, and the pages after it give the evidence."""
    analysis, pdf = description.analysis, _titled_paper(description, options)
    _banner(pdf, description.banner)
    _conclusion(pdf, description)
    _figures(pdf, description.figures)
    _figures(pdf, beat_figures(analysis))
    if analysis.is_holter:
        _overview(pdf, description)
    else:
        pdf.ln(1.5)
        pdf.paragraph(" ".join(description.measurement_lines), 8)
    _small_print(pdf, description)
    _signature(pdf, options)
    if analysis.is_holter:
        _summary(pdf, description)
    for strip in strips_of(analysis, description.review):
        _strip(pdf, description, strip)
    if description.items:
        _items(pdf, description)
    _changes(pdf, description)
    if options.full_disclosure:
        _disclosure(pdf, description)
    return bytes(pdf.output())
