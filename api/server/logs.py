"""The server's log, on standard error. It holds no token, password or result."""

import logging
import queue
import re
import sys
import threading
import time
from contextlib import suppress
from types import TracebackType

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from reports.faults import trace_of

log = logging.getLogger("bidui.access")

# The words of our own addresses, and ids. The secret of a one-time link is neither.
_HARMLESS = re.compile(r"[a-z.-]{0,32}|v1|[0-9a-f]{24}")


class DiscreetFormatter(logging.Formatter):
    def formatException(self, ei: tuple[type[BaseException] | None, BaseException | None, TracebackType | None]) -> str:
        return trace_of(ei[1]) if ei[1] else ""


class UnhurriedHandler(logging.Handler):
    """Leaves the writing to a thread, since a Windows console takes no output while text in it is selected.

    Past `capacity` waiting lines, new ones are counted and dropped.
    """

    def __init__(self, capacity: int = 50_000) -> None:
        super().__init__()
        self._lines: queue.Queue[str] = queue.Queue(capacity)
        self._dropped = 0
        threading.Thread(target=self._write, name="log", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        gap = f"({self._dropped} lines of the log were dropped)\n" if self._dropped else ""
        try:
            self._lines.put_nowait(f"{gap}{self.format(record)}\n")
            self._dropped = 0
        except queue.Full:
            self._dropped += 1
        except Exception:
            self.handleError(record)

    def flush(self) -> None:
        """Give the last lines a second, at the end of the process."""
        deadline = time.monotonic() + 1
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.01)

    def _write(self) -> None:
        while True:
            line = self._lines.get()
            with suppress(OSError, ValueError):
                sys.stderr.write(line)
                sys.stderr.flush()
            self._lines.task_done()


# For uvicorn, which applies it in each worker. Its own access log would hold whole addresses.
CONFIG: dict[str, object] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"()": DiscreetFormatter, "fmt": "%(asctime)s %(levelname)s %(message)s"}},
    "handlers": {"stderr": {"()": UnhurriedHandler, "formatter": "discreet"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "uvicorn.error": {"level": "INFO"},
        "uvicorn.access": {"level": "WARNING"},
        log.name: {"level": "INFO"},
        "bidui.backups": {"level": "INFO"},
    },
}


def _path(scope: Scope) -> str:
    if "endpoint" not in scope:
        return "*"
    return "/".join(step if _HARMLESS.fullmatch(step) else "*" for step in scope["path"].split("/"))


class AccessLog:
    """One line for each request: address, method, path with no query, status and time."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not log.isEnabledFor(logging.INFO):
            return await self.app(scope, receive, send)
        started, status = time.perf_counter(), 500

        async def noting(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self.app(scope, receive, noting)
        finally:
            address, taken = (scope.get("client") or "-")[0], time.perf_counter() - started
            log.info("%s %s %s %d %.0f ms", address, scope["method"], _path(scope), status, taken * 1000)
