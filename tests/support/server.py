"""A real `bidui serve` on loopback, and the real command beside it."""

import contextlib
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx2

from api.settings import Settings, open_database
from tests.support.site import Site

ROOT = Path(__file__).parents[2]
BIDUI = [sys.executable, "-m", "api.cli"]
# Set by `--full`: the `long` tests run, and the others in their long versions.
FULL = bool(os.environ.get("BIDUI_TEST_FULL"))


def environment(database_url, **settings):
    outer = {name: value for name, value in os.environ.items() if not name.startswith("BIDUI_")}
    ours = {f"BIDUI_{name.upper()}": str(value) for name, value in {"database_url": database_url, **settings}.items()}
    return outer | ours | {"LC_ALL": "C.UTF-8"}


def bidui(database_url, *arguments):
    command = [*BIDUI, *map(str, arguments)]
    return subprocess.run(command, env=environment(database_url), capture_output=True, encoding="utf-8", timeout=120)


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """Serves inside a `with` block. It may be killed and started again, on the same port."""

    def __init__(self, database_url, folder, workers=1, program=(*BIDUI, "serve"), **settings):
        self.database_url, self.port = database_url, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx2.Client(base_url=self.url, timeout=300, trust_env=False)
        self._log = folder / f"server-{self.port}.log"
        self._command = [*program, "--port", str(self.port), "--workers", str(workers)]
        self._environment = environment(database_url, **settings)
        self._workers, self._cleanup = workers, contextlib.ExitStack()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_error):
        self.kill()
        self.client.close()
        self._cleanup.close()

    @property
    def log(self):
        return self._log.read_text("utf-8") if self._log.exists() else ""

    def start(self):
        ready = "Application startup complete"
        awaited = self.log.count(ready) + self._workers
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command, env=self._environment, cwd=ROOT, stdout=log, stderr=log, start_new_session=True
            )
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(httpx2.TransportError):
                if self.log.count(ready) >= awaited and self.client.get("/healthz").is_success:
                    return
            time.sleep(0.05)
        self.kill()
        raise AssertionError(f"the server did not start:\n{self.log}")

    def kill(self):
        """With its workers, and with no chance to tidy up."""
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.process.pid)], capture_output=True)
        elif self.process.returncode is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def site(self):
        database = open_database(Settings(database_url=self.database_url))
        self._cleanup.callback(database.close)
        return Site(self.client, database)

    def post(self, path, token, body, key=None):
        """Status and JSON, on a connection of its own and at little cost to the machine. `body` is bytes."""
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("POST", "/api/v1" + path, body, headers | ({"Idempotency-Key": key} if key else {}))
            answer = connection.getresponse()
            return answer.status, json.loads(answer.read())
