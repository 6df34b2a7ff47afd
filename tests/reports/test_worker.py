import operator
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import reports
from comparison.errors import InputError, Unavailable
from reports import worker
from tests.reports.dossiers import case
from tests.support.server import until


@pytest.fixture
def start():
    started = []
    yield lambda kind=worker.Worker, **settings: started.append(kind(**settings)) or started[-1]
    for each in started:
        each.shutdown()


def test_the_shared_worker_writes_what_this_process_would_and_passes_refusals_whole():
    try:
        assert worker.run(reports.render_summary, case("huge"), "pdf", "zh") == reports.render_summary(
            case("huge"), "pdf", "zh"
        )
        with pytest.raises(InputError) as refusal:
            worker.run(reports.render_summary, case("huge"), "rtf", language="zh")
        assert refusal.value.text("zh") == "format: 格式应为以下之一：html、pdf、docx、xlsx"
    finally:
        worker.shutdown()


@pytest.mark.long
def test_a_process_serves_until_its_time_is_up(start):
    lasting, brief = start(), start(lifetime=0)
    assert lasting.run(os.getpid) == lasting.run(os.getpid) != os.getpid()
    assert brief.run(os.getpid) != brief.run(os.getpid)


@pytest.mark.long
def test_after_a_death_a_hang_or_a_bug_the_next_job_works(start, caplog):
    own = start()
    with pytest.raises(Unavailable):
        own.run(os._exit, 3)
    assert own.run(print, "a stray line", flush=True) is None
    with pytest.raises(Unavailable):
        own.run(operator.truediv, 1, 0)
    assert "ZeroDivisionError" in caplog.text
    own.timeout = 0.2
    with pytest.raises(Unavailable):
        own.run(time.sleep, 600)
    own.timeout = 60
    assert own.run(operator.add, 1, 2) == 3


def test_threads_get_their_own_answers_and_a_long_queue_is_refused(start):
    own = start(worker.Pool, size=2, queue=2)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda number: own.run(operator.neg, number), range(40))) == list(range(0, -40, -1))
    with ThreadPoolExecutor(5) as pool:
        faults = [job.exception() for job in [pool.submit(own.run, time.sleep, 0.3) for _each in range(5)]]
    assert [type(fault) for fault in faults if fault] == [Unavailable]


@pytest.mark.parametrize("padding", [[0] * 4, [2**20 + each for each in range(4)]], ids=["a crowd", "large ones"])
def test_no_kind_of_job_takes_every_worker(start, tmp_path, padding):
    own, gate = start(worker.Pool), tmp_path / "gate"
    wait = f"__import__('pathlib').Path({str(gate)!r})"
    code = f"{wait}.with_name('busy').touch() or [__import__('time').sleep(0.05) for _ in iter({wait}.exists, True)]"
    # Large jobs are of one kind, whatever their functions.
    functions = [eval, exec] * 2 if padding[0] else [eval] * 4
    with ThreadPoolExecutor(4) as pool:
        held = [
            pool.submit(own.run, run, code, {"": bytes(size)}) for run, size in zip(functions, padding, strict=True)
        ]
        try:
            until((tmp_path / "busy").exists)
            assert own.run(operator.neg, 1) == -1 and not any(job.done() for job in held)
        finally:
            gate.touch()
    assert [job.exception() for job in held] == [None] * 4


@pytest.mark.long
def test_a_busy_worker_ends_when_its_server_is_killed():
    job = "import sys, time; print('busy', file=sys.stderr, flush=True); time.sleep(60)"
    code = f"from reports import worker; worker.run(exec, {job!r}, {{}})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr.readline() == "busy\n"
        server.kill()
        # The worker shares this pipe, which closes only when it is gone too.
        assert server.communicate(timeout=20)[1] == ""
