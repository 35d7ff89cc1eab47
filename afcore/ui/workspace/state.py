"""An open recording as one run of the page sees it: its analysis, its review and its place."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.recording import Recording
from afcore.review.edits import Review
from afcore.review.queue import Item
from afcore.review.storage import ReviewFile, stored_review
from afcore.ui.frame.address import from_url, go_to
from afcore.ui.frame.page import VISIT
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.panels.panel import EDITED, MOVED, Panel, show_panel
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, own_memory
from afcore.ui.viewer.view import View
from afcore.ui.workspace.opened import LEAD_IN, OpenRecording, Reviewed

WITH_MINOR = "minor"  # in the address, when minor findings are in the queue too
MOST_OPEN = 6  # the last few stay open, to keep their place and take edits that are under way


def review_file_of(source: Source) -> ReviewFile:
    """An upload's review is kept under a secret of the browser."""
    if not source.private:
        return stored_review(source.digest, source.digest)
    if (visitor := known_visitor()) is None:
        st.stop()  # the page runs again when the browser has answered
    name = hashlib.sha256(f"{visitor}{source.digest}".encode()).hexdigest()
    return stored_review(name, source.digest)


def _go_to_address(opened: OpenRecording) -> None:
    """Once for each arrival: Streamlit repeats an address that the viewer has moved on from."""
    start = st.query_params.get("t", "")
    arrival = (st.session_state[VISIT], opened.token, start)
    is_new = st.session_state.get("arrival") != arrival
    st.session_state["arrival"] = arrival
    # The click that sends the viewer somewhere may come with the address of where it was.
    if st.session_state.pop("sent_on", None) != opened.token and is_new:
        with suppress(ValueError):
            opened.view = View.from_json(vars(opened.view) | {"start": max(float(start), 0)})


@dataclass(frozen=True, eq=False)
class Workspace:
    """`address` is the page's own, without the place."""

    source: Source
    opened: OpenRecording
    reviewed: Reviewed
    beat_detector: str
    address: dict[str, str]

    @classmethod
    def open(
        cls, source: Source, detector: str = "", beat_detector: str = "", unreviewed: bool = False
    ) -> "Workspace":
        """A detector that is not given comes from the address."""
        beat_detector = beat_detector or from_url("beats", BEAT_DETECTORS)
        detector = detector or from_url("detector", DETECTORS, DEFAULT_DETECTOR)
        model, file = source.timed_analysis(detector, beat_detector)[0], review_file_of(source)
        if unreviewed:  # a review that nobody writes
            file = stored_review(f"unreviewed-{source.digest}", source.digest)
        owner = known_visitor() if source.private else None
        with_minor = WITH_MINOR in st.query_params
        opened = own_memory("opened", MOST_OPEN).get(
            (file.path, source.channel), lambda: OpenRecording(file, owner, model, with_minor)
        )
        opened.model, opened.with_minor = model, with_minor
        _go_to_address(opened)
        address = {name: value for name, value in st.query_params.items() if name != "t"}
        return cls(source, opened, opened.refresh(), beat_detector, address)

    def follow(
        self,
        key: str,
        describe: Callable[["Workspace"], Iterable[Part]],
        moves: bool = False,
        **layout: Any,
    ) -> None:
        """Show parts that follow the review, and with `moves` the strip's place too."""
        opened = self.opened

        def parts() -> Iterable[Part]:
            return describe(replace(self, reviewed=opened.refresh()))

        def stamp() -> str:
            place = f"{self.start_s} {self.width_s}" if moves else ""
            return f"{opened.refresh().revision} {bool(opened.review_fault)} {place}"

        events = [EDITED, MOVED] if moves else [EDITED]
        show_panel(key, Panel(parts, stamp, events, opened.owner), **layout)

    @property
    def model(self) -> Analysis:
        return self.reviewed.model

    @property
    def analysis(self) -> Analysis:
        return self.reviewed.analysis

    @property
    def items(self) -> list[Item]:
        return self.reviewed.items

    @property
    def review(self) -> Review:
        return self.reviewed.review

    @property
    def recording(self) -> Recording:
        return self.model.recording

    @property
    def identity(self) -> str:
        """The same in every session, unlike the token."""
        return f"{self.opened.review_file.path.stem[:24]} {self.source.channel or ''}".strip()

    @property
    def width_s(self) -> float:
        return self.opened.view.width

    @property
    def start_s(self) -> float:
        return max(0.0, min(self.opened.view.start, self.recording.duration_s - self.width_s))

    def change_address(self, **changes: str | None) -> NoReturn:
        """End a callback. Streamlit has not seen the viewer's moves, so the place is added."""
        go_to(t=f"{self.start_s:.1f}".removesuffix(".0"), **changes)

    def show(self, onset_s: float) -> None:
        """Send the viewer to an onset."""
        start_s = max(0.0, round(float(onset_s) - LEAD_IN * self.width_s, 1))
        self.opened.jumps += 1
        view = self.opened.view
        layout = view.layout if view.layout in ("rows", "gallery") else "strip"
        self.opened.view = replace(view, start=start_s, layout=layout)
        self.opened.chosen = {}
        st.session_state["sent_on"] = self.opened.token

    def show_all(self, name: str, times_s: Floats) -> None:
        """Send the strip to the first of some places, and have Next go to the others."""
        if len(times_s):
            self.show(times_s[0])
            self.opened.chosen = {name: times_s}
            self.opened.view = replace(self.opened.view, layout="strip")

    def show_average_beat(self) -> None:
        self.opened.jumps += 1
        self.opened.view = replace(self.opened.view, layout="average")

    def change(self, step: Callable[[Review], Review]) -> bool:
        """For callbacks. Returns whether the change is saved; if not, the Review tab says why."""
        try:
            self.opened.review_file.change(step)
        except AfcoreError as error:
            st.session_state["review_error"] = error
            return False
        return True
