"""Serving HTTPS with no proxy, from the certificate and key in the settings."""

import ssl
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlsplit

from api.settings import Settings
from comparison.errors import InputError, unreadable
from comparison.language import translator

_ = translator("operations")

# OpenSSL's X509_V_FLAG_NO_CHECK_TIME, which Python does not name.
_NO_CHECK_TIME = 0x200000


def server_options(settings: Settings) -> dict[str, Any]:
    """Uvicorn's options for HTTPS, or none. The files are tried here, so that a fault is named before the start."""
    certificate, key = settings.tls_certificate, settings.tls_key
    if certificate is None:
        if key:
            raise InputError(_("is needed with BIDUI_TLS_KEY"), "BIDUI_TLS_CERTIFICATE")
        return {}
    for file in filter(None, (certificate, key)):
        try:
            file.open("rb").close()
        except OSError as error:
            raise unreadable(file, error) from None
    # With no password at all, OpenSSL would wait for one to be typed.
    password = settings.tls_key_password.get_secret_value()
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, lambda: password)
    except ssl.SSLError:
        raise InputError(
            _(
                "must be a certificate in PEM format, whose key is in that file or in BIDUI_TLS_KEY. "
                "An encrypted key needs BIDUI_TLS_KEY_PASSWORD."
            ),
            "BIDUI_TLS_CERTIFICATE",
        ) from None
    return {"ssl_certfile": certificate, "ssl_keyfile": key, "ssl_keyfile_password": password or None}


def valid_until(settings: Settings) -> datetime:
    """When the certificate expires. One that a browser would not take for the host in `base_url` is refused.

    Python reads a certificate only from a peer, so this shakes hands with itself, in memory.
    """
    options = server_options(settings)
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    serving.load_cert_chain(options["ssl_certfile"], options["ssl_keyfile"], options["ssl_keyfile_password"])
    host = urlsplit(settings.base_url).hostname
    asking = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    asking.check_hostname = host is not None
    asking.hostname_checks_common_name = False
    asking.verify_flags = ssl.VerifyFlags(ssl.VERIFY_X509_PARTIAL_CHAIN | _NO_CHECK_TIME)
    asking.load_verify_locations(options["ssl_certfile"])
    to_server, to_client = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = asking.wrap_bio(to_client, to_server, server_hostname=host)
    server = serving.wrap_bio(to_server, to_client, server_side=True)
    try:
        for side in (client, server, client, server, client):
            with suppress(ssl.SSLWantReadError):
                side.do_handshake()
    except ssl.SSLCertVerificationError as error:
        raise InputError(
            _(
                "Browsers will refuse the certificate: {cause} It must be a server's, and name the host of "
                "BIDUI_BASE_URL in its subjectAltName.",
                cause=error.verify_message.rstrip(".") + ".",
            )
        ) from None
    certificate = client.getpeercert() or {}
    return datetime.fromtimestamp(ssl.cert_time_to_seconds(str(certificate["notAfter"])), UTC)
