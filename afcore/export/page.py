"""One HTML file with the viewer, the result and the signal, which opens offline."""

import json
from collections.abc import Iterable
from html import escape
from pathlib import Path
from string import Template

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base.files import safe_stem
from afcore.base.wording import DISCLAIMER
from afcore.export import ReportOptions, viewer_code, viewer_data
from afcore.export.viewer_data import TILE_S, Json
from afcore.presentation.description import Description
from afcore.presentation.hours import hourly_table, hourly_texts
from afcore.presentation.leads import shown_leads
from afcore.presentation.names import facts, record_name
from afcore.presentation.strips import LEAD_IN_S, note_title

# The most tiles of each level, which keeps the file under about 15 MB for two leads.
MOST_TILES = {"fine": 200, "coarse": 6, "glimpse": 600}
MOST_INTERVAL_TILES = 300
AROUND_S = (-6, 0, 12)


def _tile_starts(analysis: Analysis, onsets_s: list[float]) -> dict[str, list[int]]:
    """Around each onset, the most serious first; and all the rest, if there is room for it."""
    duration_s, starts = analysis.recording.duration_s, {}
    leads = len(shown_leads(analysis.recording))
    limits = (
        MOST_TILES | {"fine": MOST_TILES["fine"] * 2 // max(2, leads)}
        if leads
        else {"coarse": MOST_INTERVAL_TILES}
    )
    for level, most in limits.items():
        size = TILE_S[level]
        if level == "glimpse":
            wanted = [max(0, int(onset_s - 2)) for onset_s in onsets_s]
        else:
            near = np.clip(
                [at + shift for at in (*onsets_s, 0) for shift in AROUND_S], 0, duration_s - 1e-6
            )
            everything = np.arange(0, duration_s, size)[: None if duration_s <= most * size else 0]
            wanted = (np.r_[near, everything] // size * size).astype(int).tolist()
        starts[level] = list(dict.fromkeys(wanted))[:most]
    return starts


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _summary(description: Description) -> str:
    """The reviewer's conclusion, the measurements and the counts by hour, as HTML."""
    conclusion = description.conclusion
    parts = {conclusion.title: conclusion.written} if conclusion.written else {}
    parts["Measurements"] = "\n".join(description.measurement_lines)
    text = "".join(_tagged("h2", [title]) + _tagged("p", [words]) for title, words in parts.items())
    if not description.analysis.is_holter:
        return text
    titles, *rows = hourly_texts(hourly_table(description.analysis))
    lines = [_tagged("th", titles), *(_tagged("td", row) for row in rows)]
    return f"{text}<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _message(description: Description) -> Json:
    """What the viewer is told, with all the signal that it will get."""
    analysis, items = description.analysis, description.items
    notes_s = [note.start_s + LEAD_IN_S for note in description.review.notes]
    onsets_s = [*notes_s, *(item.start_s for item in items)]
    return {
        "id": "file",
        "revision": "file",
        "mode": "read",
        "name": safe_stem(record_name(description.recording)),
        "doc": viewer_data.document(description, marks={"Note": np.sort(notes_s)}),
        "view": {"start": items[0].start_s - LEAD_IN_S if items else 0, "width": 0},
        "jump": "0",
        "tiles": {
            f"{level} {start_s} filtered": viewer_data.tile(analysis, level, start_s)
            for level, starts_s in _tile_starts(analysis, onsets_s).items()
            for start_s in starts_s
        },
    }


def page_bytes(description: Description, options: ReportOptions) -> bytes:
    """Users' text enters only through `escape`, or as JSON in which no tag can close."""
    recording, banner = description.recording, description.banner
    notes = [
        f"{note_title(description.analysis, note.start_s)}: {note.text}"
        for note in description.review.notes
    ]
    figures = (_tagged("dt", [f.label]) + _tagged("dd", [f.text]) for f in description.figures)
    page = Template(Path(__file__).with_suffix(".html").read_text("utf-8")).substitute(
        name=escape(record_name(recording)),
        facts=escape(" · ".join([*facts(recording), *options.facts])),
        colour=banner.colour,
        title=escape(f"{banner.icon} {banner.title}"),
        items=_tagged("li", banner.items),
        minor=escape(banner.minor),
        figures="".join(f"<div>{figure}</div>" for figure in figures),
        summary=_summary(description),
        notes=_tagged("p", [*notes, *description.remarks, DISCLAIMER]),
        style=viewer_code.style(),
        message=json.dumps(_message(description), separators=(",", ":")).replace("<", "\\u003c"),
        script=viewer_code.script("offline.js"),
    )
    return page.encode(errors="replace")
