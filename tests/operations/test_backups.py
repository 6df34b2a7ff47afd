"""The backups that the server takes by itself."""

import io
import itertools
import shutil
import subprocess
import sys
from datetime import timedelta

import pytest

from api.server import backups
from api.settings import Settings, open_database
from comparison.errors import InputError
from comparison.store import backup_folder
from comparison.store.backup import read_manifest
from comparison.store.files import replacing
from comparison.store.tables import now
from tests.support.browsing import Reader, login_of
from tests.support.databases import contents
from tests.support.server import ROOT, until


@pytest.fixture
def daily(site, database_url, tmp_path, monkeypatch):
    """The server's own backups, under a clock that gains a second at each look."""
    seconds = itertools.count()
    monkeypatch.setattr(backup_folder, "now", lambda: now() + timedelta(seconds=next(seconds)))
    daily = backups.DailyBackups(site.database, Settings(database_url=database_url, backup_dir=tmp_path / "备份"))
    state = site.client.app.state
    usual, state.backups = state.backups, daily
    yield daily
    state.backups = usual


def test_a_running_server_backs_up_when_one_is_due_and_then_waits(daily, monkeypatch):
    monkeypatch.setattr(backups, "FIRST_SECONDS", (0, 0))
    assert daily.folder.is_due()
    with daily:
        until(daily.kept)
    assert not daily.folder.is_due()
    monkeypatch.setattr(backup_folder, "now", lambda: now() + timedelta(days=1))
    assert daily.folder.is_due()


def test_only_a_change_of_work_makes_a_backup_and_the_last_seven_stay(site, daily):
    assert daily.take()
    (stranger := daily.folder.path / "other-daily-20200101T000000Z.zip").touch()
    login_of(site, site.pilot)
    assert not daily.take()
    for number in range(8):
        site.pilot.patch("/me", {"name": f"Desk {number}"})
        assert daily.take()
    assert set(daily.folder.path.iterdir()) == {stranger, *(backup.path for backup in daily.kept())}
    assert len(daily.kept()) == 7


def test_the_administrator_sees_a_failure_and_downloads_only_in_the_open(site, daily):
    home, office = site.comparison("submitted"), Reader(site, site.add_user("Office", admin=True))
    daily.folder.path.touch()
    office.send("/admin/backups", status=409)
    assert "cannot make the folder" in office.text("/admin/backups")
    assert "The last backup failed" in office.get("/admin/users").text
    daily.folder.path.unlink()
    office.send("/admin/backups")
    (link,) = office.read("/admin/backups").xpath("//a[@download]/@href")
    assert "failed" not in office.text("/admin/backups")
    assert Reader(site, site.pilot).get(link).status_code == 403
    assert office.get("/admin/backups/file?name=../bidui.db").status_code == 404
    assert read_manifest(io.BytesIO(office.get(link).content)).tables["revisions"].rows == 3
    assert site.pilot.items(home + "/audit")[-1]["action"] == "backup-downloaded"


def test_no_migration_runs_before_its_backup_is_whole(tmp_path):
    url, folder = f"sqlite:///{tmp_path}/bidui.db", tmp_path / "backups"
    shutil.unpack_archive(ROOT / "tests/fixtures/formats/0.1.0/database.zip", tmp_path)
    before = contents(url)
    folder.touch()
    with pytest.raises(InputError, match="was not upgraded"):
        open_database(Settings(database_url=url))
    assert contents(url) == before
    folder.unlink()
    for _start in range(2):
        open_database(Settings(database_url=url)).close()
    (backup,) = folder.iterdir()
    assert read_manifest(io.BytesIO(backup.read_bytes())).revision == "0001"


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_the_backup_before_an_upgrade_is_what_the_old_release_wrote_and_so_can_restore(release, tmp_path):
    fixtures = ROOT / "tests/fixtures/formats" / release
    shutil.unpack_archive(fixtures / "database.zip", tmp_path)
    open_database(Settings(database_url=f"sqlite:///{tmp_path}/bidui.db")).close()
    (backup,) = (tmp_path / "backups").iterdir()
    ours, theirs = (read_manifest(io.BytesIO(path.read_bytes())) for path in (backup, fixtures / "backup.zip"))
    assert theirs.tables["attachments"].rows
    assert (ours.format, ours.revision, ours.tables) == (theirs.format, theirs.revision, theirs.tables)


def test_a_killed_writer_leaves_nothing_for_good_and_a_live_one_is_left_alone(tmp_path):
    killed = (
        "import os, pathlib, sys; from comparison.store.files import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])): os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path / "monday.zip"], cwd=ROOT)
    assert len(list(tmp_path.iterdir())) == 1
    with replacing(tmp_path / "tuesday.zip") as slow, replacing(tmp_path / "wednesday.zip"):
        slow.write(b"whole")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "tuesday.zip": b"whole",
        "wednesday.zip": b"",
    }
