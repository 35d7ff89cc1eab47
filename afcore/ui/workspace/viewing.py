"""An open recording in the viewer, on its page or on a slide."""

from collections.abc import Sequence
from typing import Any

from afcore.base.files import safe_stem
from afcore.export.viewer_data import Json
from afcore.ui.viewer.component import show_viewer
from afcore.ui.viewer.view import View
from afcore.ui.workspace.routes import route_of
from afcore.ui.workspace.state import Workspace


def _message(space: Workspace, lanes: Sequence[Json]) -> dict[str, Any]:
    space.opened.lanes = lanes
    return {
        "id": space.identity,
        "name": safe_stem(space.recording.source),
        "route": route_of(space.opened),
        "revision": space.opened.revision(space.reviewed),
        "chosen": next(iter(space.opened.chosen), ""),
    }


def show_signal(space: Workspace, lanes: Sequence[Json] = (), presents: bool = False) -> None:
    """`lanes` are drawn below the recording's own."""
    opened = space.opened
    mode = "present" if presents else "read" if opened.review_fault else "review"
    message = _message(space, lanes) | {"address": space.address}
    show_viewer("viewer", opened.view, opened.jumps, mode=mode, **message)


def show_slide(space: Workspace, view: View, step: int, lanes: Sequence[Json], layers: str) -> None:
    """Show a pinned view, anew at each `step`."""
    show_viewer("slide", view, step, mode="present", layers=layers, **_message(space, lanes))
