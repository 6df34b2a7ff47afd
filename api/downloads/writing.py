"""Writing a stored document once, however many ask for it at the same time."""

import asyncio
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future

from fastapi import Response
from starlette.types import Receive, Scope, Send

_lock = threading.Lock()
_under_way: dict[Hashable, Future[bytes]] = {}


def once(key: Hashable, write: Callable[[], bytes]) -> Future[bytes]:
    """Start `write` in a thread of its own, or join the one that is under way for this key."""
    with _lock:
        if key in _under_way:
            return _under_way[key]
        future = _under_way[key] = Future()
        future.set_running_or_notify_cancel()  # So a caller that goes away cannot cancel it for the others.

    def run() -> None:
        try:
            try:
                content = write()
            finally:
                with _lock:
                    del _under_way[key]
            future.set_result(content)
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


class Awaited(Response):
    """A response whose file is still being written. Waiting for it takes none of the server's threads."""

    def __init__(self, future: Future[bytes], respond: Callable[[bytes], Response]) -> None:
        super().__init__()
        self.future, self.respond = future, respond

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.respond(await asyncio.wrap_future(self.future))(scope, receive, send)
