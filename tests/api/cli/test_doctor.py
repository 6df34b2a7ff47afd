from importlib import metadata

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink
from click.testing import CliRunner

import reports
from api.cli import bidui
from api.settings import Settings, open_database
from reports import fonts, worker
from tests.support.databases import contents
from tests.support.server import free_port


def doctor(*arguments, **settings):
    """The exit code, and each line by its subject."""
    settings = {f"BIDUI_{name.upper()}": str(value) for name, value in settings.items()}
    done = CliRunner().invoke(bidui, ["doctor", "--lang", "en", *arguments], env=settings, catch_exceptions=False)
    return done.exit_code, {line[7:].partition(":")[0]: line for line in done.stdout.splitlines()}


@pytest.fixture
def no_pdf(monkeypatch):
    """A Typst that writes nothing, as 0.15.0 does."""
    monkeypatch.setattr(worker, "run", lambda function, *arguments: function(*arguments))
    monkeypatch.setattr(reports, "render_budget", lambda *_arguments: b"")


def test_a_sound_installation_passes_and_is_left_as_it_was(database_url):
    open_database(Settings(database_url=database_url)).close()
    before, server = contents(database_url), Controller(Sink(), "127.0.0.1", free_port(), server_hostname="mail")
    server.start()
    try:
        mail = {"smtp_host": "127.0.0.1", "smtp_port": server.port}
        code, lines = doctor("--mail-to", "it@lab.example", database_url=database_url, **mail)
    finally:
        server.stop()
    subjects = ["Versions", "Settings", "Database", "Fonts", "PDF", "E-mail", "Webhook", "Backups", "HTTPS"]
    assert (code, list(lines)) == (0, subjects), lines
    assert "accepted a test message" in lines["E-mail"] and contents(database_url) == before


def test_each_fault_is_named_with_its_cure_and_hides_no_other(tmp_path, monkeypatch, no_pdf):
    monkeypatch.setattr(metadata, "requires", lambda _name: ["typst>=99", "absent-library", "click"])
    monkeypatch.setattr(fonts, "SONG", tmp_path / "song.otf")
    mail = {"smtp_host": "127.0.0.1", "smtp_port": free_port(), "smpt_user": "pilot"}
    (taken := tmp_path / "a file").touch()
    others = {"webhook_url": f"http://127.0.0.1:{free_port()}/", "backup_dir": taken, "tls_certificate": taken}
    code, lines = doctor(database_url=f"sqlite:///{tmp_path}/absent/bidui.db", **mail, **others)
    words = ["typst>=99, absent-library.", "BIDUI_SMTP_USER meant", "cannot write", "song.otf", "No PDF", "refused"]
    words += ["webhook did not answer", "cannot write", "PEM"]
    assert code == 1
    for line, expected in zip(lines.values(), words, strict=True):
        assert line.startswith("[MEND]") and expected in line


def test_a_database_is_neither_created_nor_migrated(tmp_path, no_pdf):
    file = tmp_path / "bidui.db"
    assert "will create it" in doctor(database_url=f"sqlite:///{file}")[1]["Database"] and not file.exists()
    file.touch()
    assert "up to date" in doctor(database_url=f"sqlite:///{file}")[1]["Database"]
    assert contents(f"sqlite:///{file}") == {}


def test_no_password_is_printed(no_pdf):
    url = f"postgresql://bidui:s3cret@127.0.0.1:{free_port()}/bidui"
    line = doctor(database_url=url)[1]["Database"]
    assert line.startswith("[MEND]") and "s3cret" not in line
