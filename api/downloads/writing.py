"""Writing a paper once, however many ask for it, with no transaction open and none of the server's threads waiting."""

import asyncio
import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from functools import partial

from fastapi import Response
from starlette.types import Receive, Scope, Send

from api.callers import Visitor
from api.downloads.responses import Format, named
from comparison.workflow.documents import renderings
from comparison.workflow.documents.renderings import DocumentKey
from reports import worker

# One of the functions of `reports`, with all of its arguments.
Job = partial[bytes]

MOST_RECENT_BYTES = 32 * 2**20

_lock = threading.Lock()
_under_way: dict[Hashable, Future[bytes]] = {}
_recent: OrderedDict[bytes, bytes] = OrderedDict()
# A crowd that asks for its notices must not take all of the database's connections.
gathering = threading.Semaphore(2)


def _once(key: Hashable, write: Callable[[], bytes]) -> Future[bytes]:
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


def _render(job: Job) -> bytes:
    return worker.run(job.func, *job.args, **job.keywords)


def _unless_recent(job: Job) -> Future[bytes]:
    """Write what is not stored. Only a recent job of the very same content is spared, so no copy goes astray."""
    key = hashlib.sha256(pickle.dumps(job)).digest()

    def write() -> bytes:
        with _lock:
            if key in _recent:
                return _recent[key]
        content = _render(job)
        with _lock:
            _recent[key] = content
            while sum(map(len, _recent.values())) > MOST_RECENT_BYTES:
                _recent.popitem(last=False)
        return content

    return _once(key, write)


def unstored(stem: str, format: Format, job: Job) -> Response:
    """A paper that follows the records as they are now."""
    return Awaited(_unless_recent(job), lambda content: named(stem, content, format))


def stored(visitor: Visitor, stem: str, format: Format, key: DocumentKey, write: Callable[[], bytes]) -> Response:
    """A paper that `write` writes and keeps. The caller has checked that this reader may have that copy."""

    def kept() -> bytes | None:
        with visitor.reading() as seat:
            return renderings.fetch(seat, key)

    def unless_kept() -> bytes:
        with gathering:
            content = kept()
        return content or write()

    if content := kept():
        return named(stem, content, format)
    return Awaited(_once((visitor.comparison_id, key), unless_kept), lambda content: named(stem, content, format))
