"""Bounds on what the HTTP route takes in at once."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request

from afcore.devices.patience import blocks

MAX_BODY_BYTES = 32 * 1024**2
MAX_HELD_BYTES = 96 * 1024**2  # of all bodies that are arriving, waiting or being analysed
MAX_REQUESTS = 64
LARGE_BYTES = 2 * 1024**2  # such bodies take turns, and leave the other worker to strips
WORKERS = 2
RETRY_S = 2
Answer = TypeVar("Answer")


def _too_large() -> HTTPException:
    return HTTPException(
        413, f"The body is over the limit of {MAX_BODY_BYTES // 1024**2} MB. Send a shorter signal."
    )


async def _blocks(request: Request) -> AsyncIterator[bytes]:
    size = 0
    async for block in blocks(request):
        if (size := size + len(block)) > MAX_BODY_BYTES:
            raise _too_large()
        yield block


class Admission:
    """Runs in the event loop alone, so its counts need no lock."""

    def __init__(self) -> None:
        self._requests = self._held_bytes = 0
        self._workers, self._large = asyncio.Semaphore(WORKERS), asyncio.Lock()

    @asynccontextmanager
    async def _body(self, request: Request) -> AsyncIterator[bytes]:
        stated, held = int(request.headers.get("content-length", 0)), 0
        if stated > MAX_BODY_BYTES:
            raise _too_large()
        body = bytearray()
        admitted = self._requests < MAX_REQUESTS
        self._requests += admitted
        try:
            # A refused body is read too, and dropped: a client still sending would miss the 503.
            async for block in _blocks(request):
                more = max(stated, len(body) + len(block)) - held
                spare = LARGE_BYTES * 4 * (held + more > LARGE_BYTES)  # kept for strips
                if admitted and more and self._held_bytes + more + spare > MAX_HELD_BYTES:
                    self._requests, admitted = self._requests - 1, False
                if admitted:
                    self._held_bytes, held = self._held_bytes + more, held + more
                    body += block
            if not admitted:
                raise HTTPException(
                    503, "The server is busy. Try again shortly.", {"Retry-After": str(RETRY_S)}
                )
            whole = bytes(body)
            body.clear()
            yield whole
        finally:
            self._requests -= admitted
            self._held_bytes -= held

    async def run(self, request: Request, work: Callable[[bytes], Answer]) -> Answer:
        """`work` on the request's body, in its turn; or HTTP 408, 413 or 503."""
        async with self._body(request) as body:
            turn = self._large if len(body) > LARGE_BYTES else asyncio.Lock()
            async with turn, self._workers:
                return await run_in_threadpool(work, body)
