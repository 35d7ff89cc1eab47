"""How long our servers wait for a request. Uvicorn itself would wait for ever for half of one."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from uvicorn.protocols.http.h11_impl import H11Protocol

STALL_S, LONGEST_UPLOAD_S = 10.0, 120.0


class ImpatientProtocol(H11Protocol):
    """Closes a connection on which the next request's head is not whole within STALL_S."""

    _deadline: asyncio.TimerHandle | None = None

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._await_head()

    def on_response_complete(self) -> None:
        self._await_head()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        super().connection_lost(exc)

    def handle_websocket_upgrade(self, event: Any) -> None:
        self._stop_waiting()
        super().handle_websocket_upgrade(event)

    def _stop_waiting(self) -> None:
        if self._deadline:
            self._deadline.cancel()

    def _await_head(self) -> None:
        last = self.cycle  # each whole head starts a new one

        def give_up() -> None:
            if self.cycle is last:
                self.transport.close()

        self._stop_waiting()
        self._deadline = self.loop.call_later(STALL_S, give_up)


async def blocks(request: Request) -> AsyncIterator[bytes]:
    """A request's body as it arrives; or HTTP 408 if it stalls."""
    stream, clock = request.stream(), asyncio.get_running_loop().time
    deadline_s = clock() + LONGEST_UPLOAD_S
    try:
        while block := await asyncio.wait_for(anext(stream), min(STALL_S, deadline_s - clock())):
            yield block
    except TimeoutError:
        raise HTTPException(
            408, "The body stopped arriving. Send it again.", {"Connection": "close"}
        ) from None
