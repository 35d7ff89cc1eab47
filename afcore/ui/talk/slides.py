"""A talk: a list of pinned views with captions, and its file."""

import json
import math
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from afcore.base.errors import AfcoreError
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.ui.viewer.view import View

FORMAT, FORMAT_VERSION = "afcore-talk", 3
MAX_BYTES, MAX_CAPTION = 1024**2, 160
TOUR = Path(__file__).with_name("tour.json")
VIEWS = {
    "strip": "The verdict and the strip",
    "signal": "The signal alone",
    "beats": "The signal and its beats",
    "mask": "The AF mask",
    "why": "Why this verdict",
    "compare": "Compare methods",
    "reference": "Against the reference",
    "chart": "A chart",
    "leaderboard": "The leaderboard",
}


def new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Slide:
    """It names what it shows, and holds no signal. `width_s` 0 is the usual speed.

    `settings` is the rest of the viewer's view, such as its leads and calipers. `with_minor` says
    whether minor findings were among the items, as in a pinned gallery.
    """

    view: str
    caption: str = ""
    database: str = ""
    record: str = ""
    start_s: float = 0
    width_s: float = 0
    detector: str = DEFAULT_DETECTOR
    beat_detector: str = BEAT_DETECTORS[0]
    settings: dict[str, Any] = field(default_factory=dict, hash=False)
    test_set: str = ""
    chart: str = ""
    with_minor: bool = False
    id: str = field(default_factory=new_id, compare=False)

    def __post_init__(self) -> None:
        texts = (self.caption, self.database, self.record, self.test_set, self.chart, self.id)
        sane = all(isinstance(t, str) for t in texts) and all(
            0 <= s < math.inf for s in (self.start_s, self.width_s)
        )
        known = self.detector in DETECTORS and self.beat_detector in BEAT_DETECTORS
        sane = sane and isinstance(self.with_minor, bool)
        if not sane or not known or self.view not in VIEWS:
            raise ValueError("a slide has an unknown view or detector, or an impossible value")
        self.shown()  # refuses settings that are no view

    def shown(self, usual_width_s: float = 0) -> View:
        """What the viewer is to show."""
        place = {"start": self.start_s, "width": self.width_s or usual_width_s}
        return View.from_json(self.settings | place)

    @property
    def subject(self) -> str:
        return ": ".join(filter(None, [VIEWS[self.view], self.record, self.chart, self.test_set]))


def talk_bytes(slides: list[Slide]) -> bytes:
    rows = [{key: value for key, value in vars(slide).items() if value} for slide in slides]
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "slides": rows}
    return json.dumps(document, ensure_ascii=False, indent=1).encode(errors="replace")


def parse_talk(data: bytes) -> list[Slide]:
    """Refuses a talk that is damaged or too new."""
    try:
        document = json.loads(data[:MAX_BYTES])
        if document["format"] != FORMAT:
            raise ValueError("it is another kind of file")
        if document["format_version"] not in range(1, FORMAT_VERSION + 1):
            raise AfcoreError("This talk was saved by a newer afcore. Upgrade to open it.")
        # Version 1 has no ids. Each slide gets one that is the same at every opening.
        return [Slide(**{"id": f"old{at}"} | row) for at, row in enumerate(document["slides"])]
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError) as error:
        raise AfcoreError(
            "This file is damaged, over 1 MB or not a talk. Use another copy."
        ) from error
