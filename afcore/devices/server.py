"""POST /predict and GET /status, in the form that existing clients expect."""

import asyncio
import json
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.routing import Route

from afcore.analysis.evidence import AF_THRESHOLD
from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF, INCONCLUSIVE, NO_AF
from afcore.base.errors import AfcoreError
from afcore.detectors import load_detector
from afcore.devices.admission import Admission
from afcore.devices.alert import AlertBoard
from afcore.devices.patience import ImpatientProtocol
from afcore.io.tables.nested.document import UPLOAD_FS
from afcore.recording import Recording

SHUTDOWN_S = 3
ALERT_SCORE = 0.9
PREDICTIONS = {
    AF: "Atrial Fibrillation Detected",
    NO_AF: "Normal Rhythm",
    INCONCLUSIVE: "Inconclusive",
}
STATUSES = {AF: "DETECT", NO_AF: "UNDETECTED", INCONCLUSIVE: "INCONCLUSIVE"}
_FORM = 'Send {"signal": [numbers]}, with "fs" in Hz unless it is 250.'


def _recording(body: bytes) -> Recording:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise AfcoreError(f"The body is not valid JSON. {_FORM}") from error
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("signal"), list)
        or not document["signal"]
    ):
        raise AfcoreError(f'The body has no list of samples under "signal". {_FORM}')
    try:
        values, stated = np.array(document["signal"], dtype=float), document.get("fs")
        fs = UPLOAD_FS if stated is None else float(stated)
        if values.ndim != 1 or isinstance(stated, bool):
            raise ValueError
    except (ValueError, TypeError, OverflowError) as error:
        raise AfcoreError(
            f'"signal" must be a flat list of numbers, and "fs" a number. {_FORM}'
        ) from error
    recording = replace(Recording.from_samples(values, fs), source="request")
    if stated is None:
        return replace(
            recording, fs_source="assumed", warnings=(f"No fs was sent, so {fs:g} Hz was assumed.",)
        )
    return recording


def af_score(analysis: Analysis) -> float:
    """The median AF probability of the beats: above 0.5 exactly when the verdict is AF."""
    if analysis.verdict == INCONCLUSIVE:
        return 0.0
    probabilities, is_af = analysis.af_probability[analysis.readable], analysis.verdict == AF
    if (np.median(probabilities) > AF_THRESHOLD) != is_af:  # an episode in a longer signal
        probabilities = probabilities[(probabilities > AF_THRESHOLD) == is_af]
    return float(np.median(probabilities))


def _answer(body: bytes, detector: str, board: AlertBoard | None) -> dict[str, Any]:
    analysis = analyze(_recording(body), detector)
    verdict, score = analysis.verdict, af_score(analysis)
    doubtful = verdict == AF and score < ALERT_SCORE
    answer: dict[str, Any] = {
        "prediction": PREDICTIONS[verdict],
        "score": f"{score:.2%}",
        "esp32_status": STATUSES[NO_AF if doubtful else verdict],
        "analysis": analysis.to_dict(),
    }
    if board:
        status = analysis.status
        board.show(
            INCONCLUSIVE if doubtful and status == AF else status
        )  # no alarm, but never green
        answer["alert_fault"] = board.fault or None
    return answer


def build_app(detector: str, board: AlertBoard | None, local_only: bool) -> Starlette:
    """The routes; `local_only` refuses requests that name another host."""
    load_detector(detector)
    admission = Admission()

    async def predict(request: Request) -> JSONResponse:
        try:
            work = partial(_answer, detector=detector, board=board)
            return JSONResponse(await admission.run(request, work))
        except asyncio.CancelledError:  # the server is ending, and has waited SHUTDOWN_S
            raise HTTPException(503, "The server is stopping. Try again later.") from None
        except (AfcoreError, ClientDisconnect) as error:
            raise HTTPException(400, str(error)) from error

    async def status(request: Request) -> JSONResponse:
        return JSONResponse({"status": "running"})

    async def refuse(request: Request, error: Any) -> JSONResponse:
        text = (
            "Use POST /predict or GET /status." if error.status_code in (404, 405) else error.detail
        )
        return JSONResponse({"error": text}, error.status_code, error.headers)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        if board:  # no more verdicts will come
            board.show(INCONCLUSIVE)
            board.flush()

    # Checking the Host header stops a web page from reaching a local server under its own name.
    hosts = ["localhost", "127.0.0.1"] if local_only else ["*"]
    return Starlette(
        routes=[Route("/predict", predict, methods=["POST"]), Route("/status", status)],
        middleware=[Middleware(TrustedHostMiddleware, allowed_hosts=hosts)],
        lifespan=lifespan,
        exception_handlers={HTTPException: refuse},
    )


def run(app: Starlette, host: str, port: int, on_listening: Callable[[], object]) -> None:
    """Serve until a signal ends it."""
    try:
        listener = socket.create_server((host, port), backlog=1024)
    except OSError as error:
        raise AfcoreError(
            f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --port."
        ) from error
    on_listening()
    config = uvicorn.Config(
        app, http=ImpatientProtocol, log_level="warning", timeout_graceful_shutdown=SHUTDOWN_S
    )
    uvicorn.Server(config).run([listener])
