"""Backups hold everything, from one moment, and restore whole or not at all."""

import hashlib
import io
import json
import shutil
import zipfile
from contextlib import closing
from importlib.resources import files

import pytest
from fastapi.testclient import TestClient

from api.settings import Settings, open_database
from comparison.errors import Conflict, InputError
from comparison.store import schema
from comparison.store.backup import restore_backup, write_backup
from comparison.store.database import Database
from comparison.workflow.accounts import logins
from tests.support.databases import ENGINES, contents, empty_database, execute
from tests.support.lifetime import use_everything
from tests.support.site import submission

LATER_MIGRATION = """
from alembic import op
revision, down_revision = "later", "{head}"
def upgrade():
    op.execute("ALTER TABLE users RENAME COLUMN login TO account")
"""


def backup_of(database, target=None):
    write_backup(database, target := target or io.BytesIO())
    return target.getvalue()


def restore(url, backup):
    with closing(Database(url)) as database:
        return restore_backup(database, io.BytesIO(backup))


def altered(backup, name, change):
    with zipfile.ZipFile(io.BytesIO(backup)) as source, zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        for member in source.namelist():
            archive.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return target.getvalue()


@pytest.fixture
def target(tmp_path, request):
    with empty_database(getattr(request, "param", ENGINES[-1]), tmp_path) as url:
        yield url


@pytest.mark.parametrize("target", ENGINES, indirect=True)
def test_every_row_arrives_on_either_engine_and_work_goes_on(site, database_url, target):
    home, running = use_everything(site), site.comparison("open")
    evidence = site.reviewer.get(home + "/outcome")
    before = contents(database_url)
    assert [name for name, rows in before.items() if not rows] == []
    restore(target, backup_of(site.database))
    assert contents(target) == before
    with closing(open_database(Settings(database_url=target))) as site.client.app.state.database:
        assert site.reviewer.get(home + "/outcome") == evidence
        assert site.alder.post(running + "/submissions", submission("1.0", "2.0"))["revision"] == 1


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(site, database_url, target):
    home = site.comparison("open")
    before = contents(database_url)

    class Interrupted(io.BytesIO):
        def write(self, content):
            # This comes after the audit events are saved, and before the revisions.
            if b"tables/revisions" in content and not site.alder.items(home + "/submissions"):
                site.alder.post(home + "/submissions", submission("1.0", "2.0"))
            return super().write(content)

    restore(target, backup_of(site.database, Interrupted()))
    assert len(contents(database_url)["revisions"]) == 1
    assert contents(target) == before


def test_a_database_in_use_is_not_restored_into(site, database_url):
    backup = backup_of(site.database)
    site.comparison()
    before = contents(database_url)
    with pytest.raises(Conflict, match="not empty"):
        restore(database_url, backup)
    assert contents(database_url) == before


@pytest.mark.parametrize("target", ENGINES, indirect=True)
def test_a_new_server_may_be_serving_the_empty_database(site, shared_app, target):
    home = site.comparison()
    backup = backup_of(site.database)
    with closing(open_database(Settings(database_url=target))) as shared_app.state.database:
        with shared_app.state.database.writing() as session:
            assert logins.issue_setup_link(session)
        # Often enough for PostgreSQL's driver to prepare the query against tables that are then dropped.
        for _attempt in range(8):
            assert TestClient(shared_app).get("/healthz").is_success
            site.pilot.get(home, status=401)
        restore(target, backup)
        assert site.pilot.get(home)["phase"] == "planning"
    assert "setup" not in {token["kind"] for token in contents(target)["tokens"]}


def test_a_damaged_backup_restores_nothing(site, target):
    site.comparison("submitted")
    backup = backup_of(site.database)
    middle = backup.index(b"tables/revisions.jsonl") + 200
    for damaged in (
        b"",
        backup[:-40],
        backup[:middle] + bytes(8) + backup[middle + 8 :],
        altered(backup, "tables/revisions.jsonl", lambda rows: rows.replace(b"-1.0625", b"-1.0626")),
        altered(backup, "tables/revisions.jsonl", lambda rows: rows.partition(b"\n")[2]),
        altered(backup, "tables/members.jsonl", lambda rows: b""),
        altered(backup, "tables/users.jsonl", lambda rows: b"[]\n"),
        altered(backup, "tables/users.jsonl", lambda rows: rows.replace(b'"admin":false', b'"admin":"no"')),
        altered(backup, "manifest.json", lambda manifest: b"[]"),
    ):
        with pytest.raises(InputError, match="or is damaged"):
            restore(target, damaged)
        assert contents(target) == {}


def test_a_file_is_kept_once_as_it_is_and_any_change_to_it_is_found(site, target):
    home, scan = site.comparison("open"), bytes(range(256)) * 40
    for lab in (site.alder, site.birch):
        lab.post(home + "/attachments", files={"file": ("scan.pdf", scan)})
    backup = backup_of(site.database)
    assert backup.count(scan) == 1
    with pytest.raises(InputError, match="or is damaged"):
        restore(target, altered(backup, f"files/{hashlib.sha256(scan).hexdigest()}", lambda content: content[::-1]))
    restore(target, backup)
    assert contents(target) == contents(site.database.engine.url.render_as_string(hide_password=False))


@pytest.mark.parametrize("change", [{"format": "bidui-backup-3"}, {"revision": "9999"}])
def test_a_newer_backup_is_refused(site, target, change):
    def newer(manifest):
        return json.dumps(json.loads(manifest) | change | {"bidui": "99.0"})

    with pytest.raises(InputError, match=r"newer bidui \(99.0\)"):
        restore(target, altered(backup_of(site.database), "manifest.json", newer))


def test_a_later_version_backs_up_before_migrating_and_migrates_after_restoring(site, target, tmp_path, monkeypatch):
    head = schema.revisions()[0]
    later = shutil.copytree(str(files("migrations")), tmp_path / "migrations")
    (later / "versions/later.py").write_text(LATER_MIGRATION.format(head=head), "utf-8")
    monkeypatch.setattr(schema, "files", lambda _package: later)
    assert restore(target, backup_of(site.database)).revision == head
    assert site.pilot.login in {user["account"] for user in contents(target)["users"]}


def test_an_empty_or_newer_database_gives_no_backup(database_url):
    with closing(Database(database_url)) as database:
        with pytest.raises(InputError, match="nothing to back up"):
            backup_of(database)
        schema.migrate(database)
        execute(database_url, "UPDATE alembic_version SET version_num = '9999'")
        with pytest.raises(InputError, match="newer bidui"):
            backup_of(database)
