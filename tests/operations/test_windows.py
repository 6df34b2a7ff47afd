"""The faults of asyncio on Windows, simulated. Each test first shows that the stock loop suffers from its fault."""

import socket
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest
import uvicorn
from click.testing import CliRunner

from api.cli import serve
from api.server.windows import AcceptingInThreads
from tests.support import windows
from tests.support.server import free_port

resource = pytest.importorskip("resource", reason="the simulation is for other systems")


class Loop(AcceptingInThreads, windows.ProactorLoop):
    pass


async def app(_scope, _receive, send):
    await send({"type": "http.response.start", "status": 204})
    await send({"type": "http.response.body"})


@contextmanager
def serving(loop, listener):
    config = uvicorn.Config(app, lifespan="off", log_config=None, timeout_keep_alive=60, timeout_graceful_shutdown=1)
    config.get_loop_factory = lambda: loop
    server = uvicorn.Server(config)

    def run():
        with suppress(ValueError):
            server.run([listener])

    # Read first, since the stock loop may close the socket at once.
    port = listener.getsockname()[1]
    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield port
    finally:
        server.should_exit = True
        thread.join(10)


def answered(port, count, patience):
    """How many clients, each of which stays connected, get an answer."""
    with ExitStack() as clients:
        for number in range(count):
            try:
                client = clients.enter_context(socket.create_connection(("127.0.0.1", port), patience))
                client.sendall(b"GET / HTTP/1.1\r\nHost: bidui\r\n\r\n")
                if not client.recv(1000).startswith(b"HTTP/1.1 204"):
                    return number
            except OSError:
                return number
    return count


@pytest.mark.parametrize(("loop", "answers"), [(windows.ProactorLoop, 0), (Loop, 3)])
def test_a_client_that_resets_while_connecting(loop, answers, monkeypatch):
    windows.fail_accepts_of_reset_connections(monkeypatch)
    listener = socket.create_server(("127.0.0.1", 0))
    windows.reset(listener.getsockname()[1])
    with serving(loop, listener) as port:
        assert answered(port, 3, 20) == answers


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(("loop", "patience", "all_served"), [(windows.SelectorLoop, 0.5, False), (Loop, 20, True)])
def test_600_clients_at_once(loop, patience, all_served):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    with serving(loop, socket.create_server(("127.0.0.1", 0))) as port:
        assert (answered(port, 600, patience) == 600) == all_served


@pytest.mark.parametrize("workers", ["1", "2"])
def test_serve_chooses_that_loop_on_windows(workers, tmp_path, monkeypatch):
    chosen = {}
    monkeypatch.setattr(uvicorn, "run", lambda _app, **options: chosen.update(options))
    monkeypatch.setattr("api.server.windows.sys", type(sys.implementation)(platform="win32"))
    settings = {"BIDUI_DATABASE_URL": f"sqlite:///{tmp_path / 'bidui.db'}"}
    CliRunner().invoke(serve.command, ["--port", str(free_port()), "--workers", workers], env=settings)
    assert chosen["loop"] == "api.server.windows:Loop"
