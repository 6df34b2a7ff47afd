import ssl
import subprocess
from datetime import UTC, datetime

import httpx2
import pytest

from api.server import checkup
from api.server.https import server_options
from api.settings import Settings
from comparison.errors import InputError
from tests.support import certificates
from tests.support.server import BIDUI, ROOT, environment, free_port


@pytest.mark.long
def test_a_certificate_in_the_settings_serves_https_with_secure_cookies(tmp_path):
    certificate, port = certificates.self_signed(tmp_path), free_port()
    settings = environment(f"sqlite:///{tmp_path}/bidui.db", tls_certificate=certificate)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*BIDUI, "serve", "--port", str(port)], env=settings, cwd=ROOT, **pipes) as server:
        try:
            link = next(line for line in server.stdout if "/setup/" in line).strip()
            next(line for line in server.stderr if "Uvicorn running" in line)
            page = httpx2.get(link, verify=ssl.create_default_context(cafile=certificate), trust_env=False)
        finally:
            server.kill()
    assert link.startswith(f"https://127.0.0.1:{port}/") and page.is_success
    assert "secure" in page.headers["set-cookie"].lower()


def test_a_key_that_cannot_be_used_is_named_before_the_start(tmp_path):
    certificate = certificates.self_signed(tmp_path)
    certificates.openssl(tmp_path, "rsa -in own.pem -aes128 -passout pass:sesame -out locked.key")
    files = {"database_url": "unused", "tls_certificate": certificate, "tls_key": tmp_path / "locked.key"}
    with pytest.raises(InputError, match="BIDUI_TLS_KEY_PASSWORD"):
        server_options(Settings(**files))
    with pytest.raises(InputError, match=r"absent\.key"):
        server_options(Settings(**files | {"tls_key": tmp_path / "absent.key"}))
    assert server_options(Settings(**files, tls_key_password="sesame"))["ssl_keyfile_password"] == "sesame"


def doctor_on(certificate, base_url, monkeypatch):
    monkeypatch.setenv("BIDUI_DATABASE_URL", "unused")
    monkeypatch.setenv("BIDUI_TLS_CERTIFICATE", str(certificate))
    monkeypatch.setenv("BIDUI_BASE_URL", base_url)
    result = checkup._result_of("HTTPS", checkup._https)
    return result.sound, result.remarks[0].text("en")


@pytest.mark.parametrize(
    ("base_url", "sound", "remark"),
    [
        ("", True, "valid until"),
        ("https://127.0.0.1:8443", True, "valid until"),
        ("http://127.0.0.1:8443", False, "must begin with https://"),
        # Browsers do not look at the common name.
        ("https://host", False, "subjectAltName"),
    ],
)
def test_the_doctor_holds_the_certificate_against_the_address(base_url, sound, remark, tmp_path, monkeypatch):
    _authority, certificate = certificates.by_plain_authority(tmp_path)
    found, said = doctor_on(certificate, base_url, monkeypatch)
    assert found == sound and remark in said


def test_the_doctor_names_the_last_day_of_a_certificate_that_has_expired(tmp_path, monkeypatch):
    certificates.self_signed(tmp_path)
    certificates.openssl(tmp_path, "x509 -in own.pem -signkey own.pem -days 0 -out old.pem")
    monkeypatch.setenv("BIDUI_TLS_KEY", str(tmp_path / "own.pem"))
    sound, said = doctor_on(tmp_path / "old.pem", "", monkeypatch)
    assert not sound and f"last day is {datetime.now(UTC):%Y}-" in said


def test_a_link_from_the_console_follows_the_certificate_and_says_what_it_assumed(tmp_path):
    settings = environment(f"sqlite:///{tmp_path}/bidui.db", tls_certificate=certificates.self_signed(tmp_path))
    command = [*BIDUI, "user", "add", "ada", "--org", "Alder", "--lang", "en"]
    done = subprocess.run(command, env=settings, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "https://127.0.0.1:8000/password/" in done.stdout and "BIDUI_BASE_URL" in done.stderr
