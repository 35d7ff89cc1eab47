"""The viewer's HTTP routes: the document, tiles of signal, beats, edits, the view and exports.

The panels' routes are here too. A request names an open recording or a panel by its token, and
never a file.
"""

import json
import logging
import secrets
from collections.abc import Callable, Mapping
from typing import TypeVar
from urllib.parse import urlsplit

from plotly.offline import get_plotlyjs
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from afcore.base.errors import AfcoreError
from afcore.export import ReportOptions, beat_data, export_files, viewer_data
from afcore.export.viewer_data import TILE_S, Json
from afcore.presentation.description import Description
from afcore.review.edits import Review
from afcore.ui.frame.visitor import COOKIE
from afcore.ui.panels.panel import PANELS, Panel
from afcore.ui.viewer.view import View
from afcore.ui.workspace.opened import BY_TOKEN, Change, OpenRecording

MAX_BODY_BYTES = 1024**2
MAX_NAME = 120
REVIEW_ENDING = "review.json"
# The kind of export, by how its file's name ends. Any other is a table.
EXPORT_KINDS = {"pdf": "pdf", "html": "html", "analysis.json": "json", "af": "wfdb"}
Named = TypeVar("Named", OpenRecording, Panel)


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


def _named(request: Request, by_token: Mapping[str, Named]) -> Named:
    """An upload needs its owner's cookie as well as its token."""
    named = by_token.get(request.path_params["token"])
    visitor = request.cookies.get(COOKIE, "").encode()
    if not named or (named.owner and not secrets.compare_digest(named.owner.encode(), visitor)):
        raise HTTPException(404, "This recording is no longer open. Reload the page.")
    return named


def _is_same_origin(request: Request) -> bool:
    """Browsers say so themselves, except over plain HTTP to another computer."""
    if site := request.headers.get("sec-fetch-site"):
        return site == "same-origin"
    return urlsplit(request.headers.get("origin", "")).netloc == request.headers.get("host")


async def _body(request: Request) -> bytes:
    if not _is_same_origin(request):
        raise HTTPException(403, "Only the dashboard's own pages may send this.")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise HTTPException(413, "The request is over the limit of 1 MB.")
    return bytes(body)


def _route(
    path: str,
    method: str,
    answer: Callable[[Named, Json], Json | bytes],
    by_token: Mapping[str, Named],
) -> Route:
    async def endpoint(request: Request) -> Response:
        named = _named(request, by_token)
        try:
            is_post = request.method == "POST"
            asked = json.loads(await _body(request)) if is_post else dict(request.query_params)
            result = await run_in_threadpool(answer, named, asked)
        except AfcoreError as error:
            return PlainTextResponse(str(error), 409)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            logging.getLogger("afcore").exception("A request to %s failed", path)
            return PlainTextResponse("afcore did not understand the request.", 400)
        headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        if isinstance(result, bytes):
            return Response(result, headers=headers, media_type="application/octet-stream")
        return Response(json.dumps(result), headers=headers, media_type="application/json")

    return Route(path, endpoint, methods=[method])


def route_of(opened: OpenRecording) -> str:
    """Relative to a page's address, so that it holds under any path prefix."""
    return f"viewer/{opened.token}/"


def viewer_routes(prefix: str) -> list[Route]:
    """`prefix` is Streamlit's `server.baseUrlPath`."""
    base = f"/{prefix.strip('/')}".rstrip("/")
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
            _route(f"{base}/viewer/{{token}}/{name}", method, answer, BY_TOKEN)
            for name, method, answer in answers
        ),
        Route(f"{base}/panel/plotly.js", _plotly_script),
        _route(f"{base}/panel/{{token}}", "GET", _contents, PANELS),
    ]
