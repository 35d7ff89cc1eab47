"""The state of one open recording: its analysis, its review and the place in view."""

import hashlib
import math
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import streamlit as st

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.base.locations import data_folder
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.beats import BEAT_DETECTORS
from afcore.recording import Recording
from afcore.review.edits import Edit, Review
from afcore.review.storage import ReviewFile
from afcore.ui.common.page import DRAWN, faults_in_words, redraw_page
from afcore.ui.common.sources import Source, own_memory

PAPER_WIDTH_MM = 250
LEAD_IN = 0.3  # the share of the strip that is shown before an onset
COOKIE = "afcore_visitor"
PLACE = "place"


@st.fragment(key=PLACE)
def follow_place(show: Callable[..., None], *arguments: object) -> None:
    """Show something that depends on the place in view. A move redraws only such parts."""
    with faults_in_words():
        show(*arguments)


def from_url(name: str, options: tuple[str, ...], default: str) -> str:
    return value if (value := st.query_params.get(name, "")) in options else default


def _visitor() -> str:
    """A secret of this browser, which keeps its reviews of uploads apart from everyone else's."""
    known = st.context.cookies.get(COOKIE)
    if not (isinstance(known, str) and re.fullmatch("[0-9a-f]{32}", known)):
        known = st.session_state.setdefault("visitor", secrets.token_hex(16))
        script = f'document.cookie = "{COOKIE}={known}; max-age=34560000; path=/; samesite=strict"'
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
    return known


def _review_file(source: Source) -> ReviewFile:
    name = (
        hashlib.sha256(f"{_visitor()}{source.digest}".encode()).hexdigest()
        if source.private
        else source.digest
    )
    return ReviewFile(data_folder() / "reviews" / f"{name}.json", source.digest)


@dataclass(frozen=True, eq=False)
class Workspace:
    """`analysis` is `model` with the review applied."""

    source: Source
    model: Analysis
    analysis: Analysis
    review: Review
    review_file: ReviewFile
    review_fault: str
    beat_detector: str

    @classmethod
    def open(cls, source: Source) -> "Workspace":
        beat_detector = from_url("beats", BEAT_DETECTORS, BEAT_DETECTORS[0])
        model, _ = source.timed_analysis(
            from_url("detector", DETECTORS, DEFAULT_DETECTOR), beat_detector
        )
        file = _review_file(source)
        try:
            review, fault = file.load(), ""
        except AfcoreError as error:
            review, fault = Review(source.digest), str(error)
        analysis = own_memory("reviewed", 2).get((model, review), lambda: review.apply(model))
        return cls(source, model, analysis, review, file, fault, beat_detector)

    @property
    def recording(self) -> Recording:
        return self.model.recording

    @property
    def mm_per_s(self) -> float:
        return st.session_state.get("speed") or 25

    @property
    def width_s(self) -> float:
        """Without a waveform the strip shows intervals, which need more time to tell anything."""
        return PAPER_WIDTH_MM / self.mm_per_s * (1 if self.recording.signal else 6)

    def places(self, onsets_s: Floats) -> Floats:
        """Where the strip must start to show each onset."""
        last_s = max(0.0, self.recording.duration_s - self.width_s)
        return np.clip(np.round(onsets_s - LEAD_IN * self.width_s, 1), 0, last_s)

    @property
    def start_s(self) -> float:
        try:
            asked = float(st.query_params.get("t", ""))
        except ValueError:
            asked = math.nan
        if math.isfinite(asked):
            return max(0.0, min(asked, self.recording.duration_s - self.width_s))
        onsets_s = np.r_[
            self.model.episode_spans[:1, 0],
            [f.start_s for f in self.model.findings[:1]],
            self.model.beat_times_s[self.model.readable][:1],
            0,
        ]
        return float(self.places(onsets_s)[0])

    @property
    def end_s(self) -> float:
        return self.start_s + self.width_s

    @property
    def episode_in_view(self) -> int | None:
        seen = arrays.coverage(
            arrays.as_spans([self.start_s, self.end_s]), self.analysis.episode_spans
        )
        return int(np.flatnonzero(seen)[-1]) if seen.any() else None

    def _keep_place(self, start_s: float) -> None:
        st.query_params["t"] = f"{max(0.0, start_s):.1f}".removesuffix(".0")

    # The methods below are for widgets' callbacks, and end them.

    def go_to(self, start_s: float) -> NoReturn:
        self._keep_place(start_s)
        # A click can cut the drawing of the page short, and the rest must not stay out of date.
        st.rerun(PLACE if st.session_state.get(DRAWN) else "app")

    def show(self, onset_s: float) -> NoReturn:
        self.go_to(float(self.places(np.array([onset_s]))[0]))

    def change(self, step: Callable[[Review], Review], start_s: float | None = None) -> NoReturn:
        """Save a changed review and redraw the page, with the strip at `start_s` if given."""
        self._keep_place(self.start_s if start_s is None else start_s)
        try:
            self.review_file.change(step)
        except AfcoreError as error:
            st.session_state["review_error"] = error
        redraw_page()

    def edit(self, edit: Edit, start_s: float | None = None) -> NoReturn:
        self.change(lambda review: review.adding(edit), start_s)
