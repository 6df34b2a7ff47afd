"""Sending notifications, by e-mail and through the webhook."""

import ssl

POLL_SECONDS = 2


def client_tls() -> ssl.SSLContext:
    """Checks a certificate's issuer and name.

    From 3.13 on Python also refuses an issuer that lacks optional extensions, as an institute's own often does.
    """
    context = ssl.create_default_context()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
