"""What the server depends on fails: each call gets a clear 503, nothing is half-stored, and it recovers unaided."""

import errno
import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event

from api.settings import Settings, open_database
from comparison.store.database import Database
from reports import worker
from tests.support.databases import (
    ENGINES,
    POSTGRESQL,
    empty_database,
    engine_of,
    execute,
    locked,
    name_of,
)
from tests.support.server import FULL, bidui
from tests.support.site import Site, submission

# Random, so that it cannot be compressed into space that a table has to spare.
BULKY = submission("1.0", "2.0", **{name: os.urandom(9000).hex() for name in ("notes", "conditions", "standards")})


def assert_unavailable(answer, words):
    assert (answer.status_code, answer.headers["content-type"]) == (503, "application/problem+json")
    assert answer.headers["retry-after"]
    assert words in answer.json()["detail"]


def assert_refuses_then_recovers(site, outage):
    path = site.comparison("open") + "/submissions"
    with outage:
        assert_unavailable(site.alder.request("POST", path, BULKY), "locked, full or out of reach")
    assert site.alder.post(path, BULKY)["revision"] == 1
    assert [event["action"] for event in site.pilot.items(path.replace("submissions", "audit"))].count("submitted") == 1


def test_a_locked_database(site, database_url):
    @contextmanager
    def outage():
        with locked(database_url):
            yield
            assert site.pilot.items("/comparisons"), "reading goes on"

    with closing(Database(database_url, patience=0.2)) as site.client.app.state.database:
        assert_refuses_then_recovers(site, outage())


@contextmanager
def moved_away(url):
    if os.name != "posix":
        pytest.skip("an open file cannot be moved here")
    file = Path(name_of(url))
    away = file.rename(file.with_suffix(".away"))
    yield
    assert not file.exists()
    away.rename(file)


@contextmanager
def shut_out(url):
    name = name_of(url)
    execute(
        POSTGRESQL,
        f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    yield
    execute(POSTGRESQL, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


def test_an_absent_database(site, database_url):
    @contextmanager
    def absent():
        with (moved_away if engine_of(database_url) == "sqlite" else shut_out)(database_url):
            assert_unavailable(site.client.get("/healthz"), "out of reach")
            yield

    assert_refuses_then_recovers(site, absent())
    assert site.client.get("/healthz").json() == {"status": "ok"}


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_database_at_its_largest_size(site):
    def stop_growth(connection, *_record):
        connection.execute("PRAGMA max_page_count = 1")

    @contextmanager
    def full():
        event.listen(site.database.engine, "checkout", stop_growth)
        yield
        event.remove(site.database.engine, "checkout", stop_growth)
        site.database.engine.dispose()

    assert_refuses_then_recovers(site, full())


@pytest.fixture
def small_disk():
    if not FULL or not shutil.which("mount") or os.geteuid():
        pytest.skip("mounts a small disk, which is done only with --full and as root")
    with tempfile.TemporaryDirectory() as folder:
        if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]).returncode:
            pytest.skip("mounting is not allowed here")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk):
    with (disk / "ballast").open("wb", buffering=0) as ballast, pytest.raises(OSError) as error:
        for _block in range(2**13):
            ballast.write(bytes(2**12))
    assert error.value.errno == errno.ENOSPC
    yield
    (disk / "ballast").unlink()


@contextmanager
def database_on(disk, engine):
    with ExitStack() as stack:
        space = disk.name
        if engine == "postgresql":
            (disk / space).mkdir()
            shutil.chown(disk / space, "postgres")
            execute(POSTGRESQL, f"CREATE TABLESPACE {space} LOCATION '{disk / space}'")
            stack.callback(execute, POSTGRESQL, f"DROP TABLESPACE {space}")
        yield stack.enter_context(empty_database(engine, disk, f"ENCODING 'UTF8' TABLESPACE {space}"))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_full_disk(shared_app, small_disk, engine):
    with database_on(small_disk, engine) as url, closing(open_database(Settings(database_url=url))) as database:
        shared_app.state.database = database
        assert_refuses_then_recovers(Site(TestClient(shared_app), database), filled(small_disk))


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_an_upload_with_no_room_for_its_temporary_file(site, small_disk, monkeypatch):
    path, files = site.comparison("open") + "/attachments", {"file": ("scan.pdf", bytes(2**21))}
    site.alder.client = TestClient(site.client.app, raise_server_exceptions=False)
    monkeypatch.setattr(tempfile, "tempdir", str(small_disk))
    with filled(small_disk):
        assert_unavailable(site.alder.request("POST", path, files=files), "disk is full")
    assert site.alder.post(path, files=files)["size"] == 2**21


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_backup_to_a_full_disk_leaves_the_last_one_whole(site, database_url, small_disk):
    file = small_disk / "nightly.zip"
    assert bidui(database_url, "backup", file).returncode == 0
    kept = file.read_bytes()
    with filled(small_disk):
        assert "No space left" in bidui(database_url, "backup", file).stderr
    assert {path: path.read_bytes() for path in small_disk.iterdir()} == {file: kept}


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.long
def test_a_report_worker_that_dies(site):
    path = site.comparison("evaluated") + "/report?format=xlsx"
    worker.shutdown()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(site.pilot.request, "GET", path)
        while not (started := [each._process for each in worker._shared._workers if each._process]):
            assert not pending.done()
            time.sleep(0.005)
        for process in started:
            process.kill()
        assert_unavailable(pending.result(), "interrupted")
    assert site.pilot.get(path).startswith(b"PK")
