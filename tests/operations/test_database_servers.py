"""Databases as institutes have them: an old SQLite, PostgreSQL behind a pooler, and a host that vanishes."""

import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from sqlalchemy import event, make_url, text

from api.settings import Settings, open_database
from comparison.errors import InputError, NotFound
from comparison.store.database import Database
from comparison.workflow.accounts import logins, tokens
from tests.support.clients import client_of
from tests.support.databases import POSTGRESQL, empty_database, locked
from tests.support.server import FULL, ROOT, free_port
from tests.support.site import Site, submission

PGBOUNCER = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
needs_postgresql = pytest.mark.skipif(not POSTGRESQL, reason="needs BIDUI_TEST_POSTGRESQL")


def test_an_sqlite_without_returning_creates_its_administrator(tmp_path, monkeypatch):
    for module in (sqlite3, sqlite3.dbapi2):
        monkeypatch.setattr(module, "sqlite_version_info", (3, 26, 0))
    statements = []
    first = logins.FirstAdministrator(login="admin", password="correct horse", organisation="Office")
    with closing(open_database(Settings(database_url=f"sqlite:///{tmp_path / 'old.db'}"))) as database:
        event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
        with database.writing() as session:
            secret = logins.issue_setup_link(session).path.rpartition("/")[2]
            assert tokens.authenticate(
                session, logins.create_first_administrator(session, secret, first), "login"
            ).admin
    assert statements and not any("RETURNING" in statement for statement in statements)


def test_an_sqlite_that_is_too_old_is_refused_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.7.17")
    with pytest.raises(InputError, match=r"SQLite 3\.7\.17, and bidui needs"):
        Database(f"sqlite:///{tmp_path / 'old.db'}")


def test_a_link_that_many_spend_at_once_works_once(site):
    with site.database.writing() as session:
        secret = tokens.issue_link(session, "setup").path.rpartition("/")[2]

    def spend(_turn):
        with suppress(NotFound), site.database.writing() as session:
            tokens.find_link(session, secret, "setup", spend=True)
            time.sleep(0.1)
            return 1
        return 0

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(spend, range(4))) == 1


@pytest.fixture(params=["session", "transaction"])
def pooled(request, tmp_path):
    """The URLs of a database through PgBouncer, which lends its sessions in turn, and directly."""
    if not PGBOUNCER:
        pytest.skip("needs PgBouncer")
    with empty_database("postgresql", tmp_path) as url:
        real, port = make_url(url), free_port()
        login = f"user={real.username}" + (f" password={real.password}" if real.password else "")
        (tmp_path / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={real.host} port={real.port or 5432} {login}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            f"pool_mode = {request.param}\nserver_round_robin = 1\n"
        )
        user = [] if os.geteuid() else ["--user", "nobody"]
        with subprocess.Popen([PGBOUNCER, "--quiet", *user, tmp_path / "pgbouncer.ini"]) as bouncer:
            try:
                while bouncer.poll() is None:
                    with socket.socket() as probe:
                        if not probe.connect_ex(("127.0.0.1", port)):
                            break
                    time.sleep(0.02)
                yield real.set(host="127.0.0.1", port=port).render_as_string(hide_password=False), url
            finally:
                bouncer.kill()


@needs_postgresql
def test_a_comparison_runs_through_pgbouncer_and_locks_still_time_out(pooled, shared_app):
    url, direct = pooled
    with closing(open_database(Settings(database_url=url))) as database:
        with database.reading() as one, database.reading() as other:
            assert [each.scalar(text("SHOW lock_timeout")) for each in (one, other)] == ["20s", "20s"]
        shared_app.state.database = database
        site = Site(client_of(shared_app), database)
        assert site.pilot.get(site.comparison("evaluated"))["phase"] == "closed"
        path = site.comparison("open") + "/submissions"
        with closing(Database(url, patience=0.2)) as shared_app.state.database, locked(direct):
            site.alder.post(path, submission("1.0", "2.0"), status=503)


# In a network of its own, which has only a loopback: a real server, whose packets are then all lost.
VANISHING = """
import subprocess, sys, threading, time
from sqlalchemy import text
from comparison.errors import Unavailable
from comparison.store.database import Database

def run(*command, **options):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd="/", **options)

def ask(statement):
    try:
        with database.reading() as session:
            session.execute(text(statement))
        print("answered", flush=True)
    except Unavailable:
        print("unavailable", flush=True)

programs, folder = sys.argv[1:]
run("ip", "link", "set", "lo", "up")
run(f"{programs}/initdb", "-D", folder, "--auth=trust", "--encoding=UTF8", "--no-sync", user="postgres")
run(f"{programs}/pg_ctl", "-D", folder, "-w", "-o", "-c unix_socket_directories=", "start", user="postgres")
database = Database("postgresql://postgres@127.0.0.1/postgres")
with database.reading() as one, database.reading() as other:
    one.connection(), other.connection()
waiting = threading.Thread(target=ask, args=["SELECT pg_sleep(600)"])
waiting.start()
time.sleep(1)
run("ip", "link", "set", "lo", "down")
ask("SELECT 1")
waiting.join()
run("ip", "link", "set", "lo", "up")
ask("SELECT 1")
"""


@needs_postgresql
def test_a_host_that_vanishes_is_given_up_and_found_again(postgresql_folder):
    programs, folder = postgresql_folder
    # The server dies with the namespace of processes.
    apart = ["unshare", "--net", "--pid", "--fork", "--kill-child"]
    if subprocess.run([*apart, "true"]).returncode:
        pytest.skip("namespaces are not allowed here")
    command = [*apart, sys.executable, "-c", VANISHING, programs, folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert done.stdout.split() == ["unavailable", "unavailable", "answered"], done.stderr


@pytest.fixture
def postgresql_folder():
    """PostgreSQL's programs, and a folder that its user may fill."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
    if not FULL or not programs or not shutil.which("ip") or os.geteuid():
        pytest.skip("makes a network namespace, which is done only with --full and as root")
    with tempfile.TemporaryDirectory() as folder:
        shutil.chown(folder, "postgres")
        yield programs[-1], folder
