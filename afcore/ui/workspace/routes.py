"""The viewer's HTTP routes: the document, tiles of signal, beats, edits, the view and exports.

The panels' routes are here too.
"""

from collections.abc import Callable

from plotly.offline import get_plotlyjs
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from afcore.export import ReportOptions, beat_data, export_files, viewer_data
from afcore.export.viewer_data import TILE_S, Json
from afcore.presentation.description import Description
from afcore.review.edits import Review
from afcore.ui.frame.routing import route, under_prefix
from afcore.ui.panels.panel import PANELS, Panel
from afcore.ui.viewer.view import View
from afcore.ui.workspace.opened import BY_TOKEN, Change, OpenRecording

MAX_NAME = 120
REVIEW_ENDING = "review.json"
# The kind of export, by how its file's name ends. Any other is a table.
EXPORT_KINDS = {"pdf": "pdf", "html": "html", "analysis.json": "json", "af": "wfdb"}


def _document(opened: OpenRecording, asked: Json) -> Json:
    return opened.document()


def _tile(opened: OpenRecording, asked: Json) -> Json:
    level, start, trace = asked["key"].split()
    analysis = opened.description.analysis
    if level not in TILE_S or not 0 <= float(start) <= analysis.recording.duration_s:
        raise ValueError("there is no such tile")
    return viewer_data.tile(analysis, level, float(start), filtered=trace != "raw")


def _families(opened: OpenRecording, asked: Json) -> Json:
    return beat_data.families_document(opened.description.analysis)


def _members(opened: OpenRecording, asked: Json) -> Json:
    return beat_data.members_document(opened.description.analysis, int(asked["family"]))


def _average(opened: OpenRecording, asked: Json) -> Json:
    return beat_data.average_document(opened.description.analysis)


def conclusion_state(description: Description) -> Json:
    """`id` names the reviewer's own conclusion, and is empty while the draft stands."""
    conclusion, edit = description.conclusion, description.review.conclusion
    return {
        "draft": conclusion.draft,
        "written": conclusion.written,
        "isCurrent": conclusion.is_current,
        "id": edit.id if edit else "",
    }


def _conclusion(opened: OpenRecording, asked: Json) -> Json:
    return conclusion_state(opened.refresh())


def _conclude(opened: OpenRecording, asked: Json) -> Json:
    """An empty text brings the draft back. One that another tab wrote meanwhile is left alone."""
    text = str(asked["text"]).strip()

    def step(review: Review) -> Review:
        is_unseen = review.conclusion is not None and review.conclusion.id != asked["replaces"]
        return review if is_unseen else review.concluded(text)

    opened.review_file.change(step)
    return conclusion_state(opened.refresh())


def _changes(opened: OpenRecording, asked: Json) -> Json:
    changes = [
        Change(str(row["id"]), list(map(dict, row["add"])), list(map(str, row["remove"])))
        for row in asked["changes"]
    ]
    opened.save(changes)
    return opened.document()


def _view(opened: OpenRecording, asked: Json) -> Json:
    if asked["jump"] == str(opened.jumps):  # a view from before the last jump would undo it
        opened.view = View.from_json(asked["view"])
    return {}


def _export(opened: OpenRecording, asked: Json) -> bytes:
    patient, reviewer = (str(asked[name])[:MAX_NAME] for name in ("patient", "reviewer"))
    options = ReportOptions(patient, reviewer, bool(asked["disclosure"]))
    now, ending = opened.refresh(), asked["ending"]
    if ending == REVIEW_ENDING:
        return now.review.to_bytes()
    files = export_files(now.model, "ecg", [EXPORT_KINDS.get(ending, "csv")], now.review, options)
    return files[f"ecg.{ending}"]


def _contents(panel: Panel, asked: Json) -> Json:
    return panel.contents(asked.get("since"))


def _plotly_script(request: Request) -> Response:
    headers = {"Cache-Control": "max-age=3600"}
    return Response(get_plotlyjs(), headers=headers, media_type="text/javascript")


def route_of(opened: OpenRecording) -> str:
    """Relative to a page's address, so that it holds under any path prefix."""
    return f"viewer/{opened.token}/"


def viewer_routes() -> list[Route]:
    answers: list[tuple[str, str, Callable[[OpenRecording, Json], Json | bytes]]] = [
        ("document", "GET", _document),
        ("tile", "GET", _tile),
        ("families", "GET", _families),
        ("members", "GET", _members),
        ("average", "GET", _average),
        ("conclusion", "GET", _conclusion),
        ("conclusion", "POST", _conclude),
        ("changes", "POST", _changes),
        ("view", "POST", _view),
        ("export", "POST", _export),
    ]
    return [
        *(
            route(f"viewer/{{token}}/{name}", method, answer, BY_TOKEN)
            for name, method, answer in answers
        ),
        Route(under_prefix("panel/plotly.js"), _plotly_script),
        route("panel/{token}", "GET", _contents, PANELS),
    ]
