import ssl
import subprocess

import httpx2
import pytest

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
