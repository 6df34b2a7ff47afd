"""Rendering in a process of its own, so that a server neither stalls nor grows.

The process is a plain child that reads jobs from a pipe. It needs no fork and no importable `__main__`, and it ends
when the pipe closes, so it cannot outlive a server that is killed.
"""

import atexit
import contextlib
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from queue import LifoQueue
from typing import ParamSpec, TypeVar, cast

from comparison.errors import Refusal, Unavailable
from comparison.language import translator

__all__ = ["Pool", "Worker", "run", "shutdown"]

_ = translator("reports")
_log = logging.getLogger(__name__)
P = ParamSpec("P")
T = TypeVar("T")

# A job this large, pickled, takes several seconds: a report of about 50 labs at 10 points.
LARGE_JOB_BYTES = 2**20


class Worker:
    """Runs one job at a time.

    A job is given up after `timeout` seconds. The process is replaced once it has worked for `lifetime` seconds of
    processor time, which returns the memory that a large report took.
    """

    def __init__(self, timeout: float = 300, lifetime: float = 30) -> None:
        self.timeout, self.lifetime = timeout, lifetime
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return cast(T, self.answer(pickle.dumps((function, args, kwargs))))

    def answer(self, job: bytes) -> object:
        with self._turn:
            result, fault = self._exchange(job)
        if isinstance(fault, Refusal):
            raise fault
        if fault:
            _log.error("Rendering failed:\n%s", fault)
            raise Unavailable(_("The document could not be written. The server's log has the cause."))
        return result

    def warm(self) -> None:
        """Start the process if it is not running, so that it has loaded its libraries when a job comes."""
        if self._turn.acquire(blocking=False):
            try:
                with contextlib.suppress(OSError):
                    self._process = self._process or _start()
            finally:
                self._turn.release()

    def shutdown(self) -> None:
        """End the process. A job that is running gets `Unavailable`. A later one starts a new process."""
        if process := self._process:
            process.kill()
        with self._turn:
            self._retire()

    def _exchange(self, job: bytes) -> tuple[object, Refusal | str | None]:
        """Have the process do a job, and give its unpickled result and its refusal or trace."""
        try:
            if self._process is None or self._process.poll() is not None:
                self._retire()
                self._process = _start()
            result, fault, worked = self._ask(self._process, job)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._retire()
            _log.error("The rendering process ended or was stopped after %g s: %r", self.timeout, error)
            raise Unavailable(_("Writing the document was interrupted or took too long. Try again.")) from None
        except BaseException:
            self._retire()  # Its answer would otherwise go to the next caller.
            raise
        if worked >= self.lifetime:
            self._retire()
        return result, fault

    def _ask(self, process: subprocess.Popen[bytes], job: bytes) -> tuple[object, Refusal | str | None, float]:
        assert process.stdin and process.stdout
        watchdog = threading.Timer(self.timeout, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            result, fault, worked = pickle.load(process.stdout)
            return result, fault, worked
        finally:
            watchdog.cancel()

    def _retire(self) -> None:
        process, self._process = self._process, None
        if process:
            # Leaving the block closes the pipes and waits.
            with contextlib.suppress(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "reports.worker_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
    )


class Pool:
    """Workers that no one kind of job can take all of, so that neither long reports nor a crowd hold up the rest.

    A job's kind is its function, but all large jobs are of one kind. At most `queue` callers wait.
    """

    def __init__(self, size: int = 3, queue: int = 500) -> None:
        self._workers = [Worker() for _each in range(size)]
        # The one that worked last is taken first, so the others are started only when they are needed.
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._places = threading.Semaphore(size + queue)
        self._shares: dict[object, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(size - 1))
        self._lock = threading.Lock()

    def run(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Call `function(*args, **kwargs)` in a worker. It blocks, and any thread may call it."""
        job = pickle.dumps((function, args, kwargs))
        is_large = len(job) > LARGE_JOB_BYTES
        with self._lock:
            share = self._shares[None if is_large else function]
        if not self._places.acquire(blocking=False):
            raise Unavailable(_("Too many documents are being written. Try again in a moment."))
        try:
            with share, self._taken(warm_next=is_large) as worker:
                return cast(T, worker.answer(job))
        finally:
            self._places.release()

    @contextlib.contextmanager
    def _taken(self, *, warm_next: bool) -> Iterator[Worker]:
        worker = self._idle.get()
        try:
            if warm_next:
                for spare in self._idle.queue[-1:]:
                    spare.warm()
            yield worker
        finally:
            self._idle.put(worker)

    def shutdown(self) -> None:
        for worker in self._workers:
            worker.shutdown()


_shared = Pool()


def run(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """Call `function(*args, **kwargs)` in the shared pool."""
    return _shared.run(function, *args, **kwargs)


@atexit.register
def shutdown() -> None:
    _shared.shutdown()
