"""The event loop for Windows, where neither of asyncio's own can be left to serve.

The proactor loop closes its listening socket for good on any error in accepting, such as a client that resets its
connection (CPython issue 93821), and workers cannot share a listening socket under it. The selector loop fails above
512 sockets. So a thread accepts, and the proactor loop does the rest.
"""

import asyncio
import errno
import logging
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

log = logging.getLogger(__name__)

# How soon the thread notices that the server has closed.
POLL_SECONDS = 0.2
# Out of sockets or memory. The last is Winsock's WSAEMFILE.
_EXHAUSTED = (errno.EMFILE, errno.ENOBUFS, errno.ENOMEM, 10024)
ProtocolFactory = Callable[[], asyncio.BaseProtocol]


class AcceptingInThreads(asyncio.BaseEventLoop):
    """A loop whose servers, which speak no TLS, each accept in a thread."""

    async def create_server(
        self, protocol_factory: ProtocolFactory, *address: Any, backlog: int = 100, **options: Any
    ) -> asyncio.Server:
        server: asyncio.Server = await super().create_server(protocol_factory, *address, start_serving=False, **options)
        for bound in server.sockets:
            listener = bound.dup()
            listener.listen(backlog)
            listener.settimeout(POLL_SECONDS)
            arguments = (server, listener, protocol_factory)
            threading.Thread(target=self._accept_all, args=arguments, name="accepting", daemon=True).start()
        return server

    def _accept_all(self, server: asyncio.Server, listener: socket.socket, protocol_factory: ProtocolFactory) -> None:
        with listener:
            while server.sockets and not self.is_closed():
                try:
                    connection, _address = listener.accept()
                except OSError as error:
                    # Any other error is a timeout or one client's own, and must not delay the next.
                    if error.errno in _EXHAUSTED:
                        log.warning("a connection was not accepted: %s", error)
                    time.sleep(1 if error.errno in _EXHAUSTED else 0.001)
                    continue
                # The loop may have closed meanwhile.
                with suppress(RuntimeError):
                    self.call_soon_threadsafe(self._start_adopting, protocol_factory, connection)

    def _start_adopting(self, protocol_factory: ProtocolFactory, connection: socket.socket) -> None:
        def close_if_failed(task: asyncio.Task[Any]) -> None:
            if task.cancelled() or task.exception():
                connection.close()

        self.create_task(self.connect_accepted_socket(protocol_factory, connection)).add_done_callback(close_if_failed)


def loop_name() -> str:
    """The loop that uvicorn is to use on this system."""
    return "api.server.windows:Loop" if sys.platform == "win32" else "auto"


if sys.platform == "win32":

    class Loop(AcceptingInThreads, asyncio.ProactorEventLoop):
        pass
