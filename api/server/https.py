"""Serving HTTPS with no proxy, from the certificate and key in the settings."""

import ssl
from typing import Any

from api.settings import Settings
from comparison.errors import InputError, unreadable
from comparison.language import translator

_ = translator("operations")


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
