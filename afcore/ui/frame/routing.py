"""How the dashboard's own HTTP routes are served.

A request names an open recording, a panel or a talk by its token, and never a file.
"""

import json
import logging
import secrets
from collections.abc import Callable, Mapping
from typing import Protocol, TypeVar
from urllib.parse import urlsplit

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from afcore.base.errors import AfcoreError
from afcore.devices.patience import blocks
from afcore.export.viewer_data import Json
from afcore.ui.frame.visitor import COOKIE

MAX_BODY_BYTES = 1024**2
VISITOR_HEADER = "Afcore-Visitor"
NO_SECRET = (
    "An upload is shown only to the browser that sent it, and nothing says which this is. Allow"
    f" cookies here, and let any proxy pass on the cookie {COOKIE} or the header {VISITOR_HEADER}."
)


class Owned(Protocol):
    owner: str | None  # the secret of the only browser that may ask, if any


Named = TypeVar("Named", bound=Owned)


def under_prefix(path: str) -> str:
    """Streamlit's `server.baseUrlPath` comes before every address."""
    return "/" + f"{st.get_option('server.baseUrlPath').strip('/')}/{path}".lstrip("/")


def _named(request: Request, by_token: Mapping[str, Named]) -> Named:
    """An upload needs its owner's secret as well as its token."""
    named = by_token.get(request.path_params["token"])
    visitor = request.cookies.get(COOKIE) or request.headers.get(VISITOR_HEADER, "")
    if named and named.owner and not visitor:
        raise HTTPException(404, NO_SECRET)
    if not named or (
        named.owner and not secrets.compare_digest(named.owner.encode(), visitor.encode())
    ):
        raise HTTPException(404, "This recording is no longer open. Reload the page.")
    return named


def _is_same_origin(request: Request) -> bool:
    """Browsers say so themselves, except over plain HTTP to another computer."""
    if site := request.headers.get("sec-fetch-site"):
        return site == "same-origin"
    return urlsplit(request.headers.get("origin", "")).netloc == request.headers.get("host")


async def _body(request: Request, max_bytes: int) -> bytes:
    if not _is_same_origin(request):
        raise HTTPException(403, "Only the dashboard's own pages may send this.")
    body = bytearray()
    async for block in blocks(request):
        body += block
        if len(body) > max_bytes:
            raise HTTPException(413, f"The request is over the limit of {max_bytes >> 20} MB.")
    return bytes(body)


def route(
    path: str,
    method: str,
    answer: Callable[[Named, Json], Json | bytes],
    by_token: Mapping[str, Named],
    max_bytes: int = MAX_BODY_BYTES,
) -> Route:
    async def endpoint(request: Request) -> Response:
        named = _named(request, by_token)
        try:
            is_post = request.method == "POST"
            asked = (
                json.loads(await _body(request, max_bytes))
                if is_post
                else dict(request.query_params)
            )
            result = await run_in_threadpool(answer, named, asked)
        except ClientDisconnect:
            return Response(status_code=400)  # which nobody hears
        except AfcoreError as error:
            return PlainTextResponse(str(error), 409)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            logging.getLogger("afcore").exception("A request to %s failed", path)
            return PlainTextResponse("afcore did not understand the request.", 400)
        headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        if isinstance(result, bytes):
            return Response(result, headers=headers, media_type="application/octet-stream")
        return Response(json.dumps(result), headers=headers, media_type="application/json")

    return Route(under_prefix(path), endpoint, methods=[method])
