"""One connection to the mail server, and what each of its failures means."""

import re
import smtplib
import socket
import ssl
from contextlib import suppress
from email.message import EmailMessage
from typing import Any, Literal

from api.delivery import client_tls
from api.settings import Settings
from comparison.errors import cause_of
from comparison.language import Message, translator

_ = translator("operations")

CONNECT_SECONDS = 30
# RFC 5321, 4.5.3.2: 5 minutes for a reply, and 10 for the one that accepts a message.
REPLY_SECONDS, ACCEPTANCE_SECONDS = 300, 600
_SEND_THE_TEXT, _CLOSING = 354, 421
_TLS_PORT = 465
# QQ and 163 mail answer a limit on the rate with 5xx, though it passes.
_RATE_LIMIT = re.compile(r"frequen|rate.?limit|too (many|fast)|throttl|频[率繁]|\b(MI:(STC|SFQ|DMC)|RP:\w+)\b", re.I)

# The message is at fault, for now or for good; or the server is, or our settings for it.
Blame = Literal["deferred", "refused", "server", "settings"]


class MailFailure(Exception):
    def __init__(self, blame: Blame, cause: Message) -> None:
        super().__init__(blame, cause)
        self.blame, self.cause = blame, cause


class _Plain(smtplib.SMTP):
    """Connects as it is made. `patience` shortens the wait for each reply."""

    last_reply = (0, b"")

    def __init__(self, settings: Settings, patience: float, **options: Any) -> None:
        self.patience, timeout = patience, min(CONNECT_SECONDS, patience)
        # With no name given, smtplib would look up the computer's own.
        super().__init__(settings.smtp_host, settings.smtp_port, local_hostname="localhost", timeout=timeout, **options)

    def getreply(self) -> tuple[int, bytes]:
        if self.sock:
            limit = ACCEPTANCE_SECONDS if self.last_reply[0] == _SEND_THE_TEXT else REPLY_SECONDS
            self.sock.settimeout(min(limit, self.patience))
        self.last_reply = super().getreply()
        return self.last_reply

    def ehlo(self, name: str = "") -> tuple[int, bytes]:
        self.local_hostname = _own_name(self.sock.getsockname()[0] if self.sock else "127.0.0.1")
        return super().ehlo(name)

    def log_in(self, user: str, password: str) -> None:
        try:
            self.login(user, password)
        except smtplib.SMTPServerDisconnected:
            # After a refusal smtplib tries another mechanism, and by then the server may have hung up.
            if self.last_reply[0] >= 400:
                raise smtplib.SMTPAuthenticationError(*self.last_reply) from None
            raise


class _Encrypted(_Plain, smtplib.SMTP_SSL):
    pass


def _own_name(address: str) -> str:
    """This computer's name if EHLO can carry it, which a Chinese one it cannot; else its address (RFC 5321, 4.1.3)."""
    with suppress(UnicodeError):
        if re.fullmatch(r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+", name := socket.getfqdn()):
            return name
    return f"[IPv6:{address.partition('%')[0]}]" if ":" in address else f"[{address}]"


def _tls(settings: Settings) -> ssl.SSLContext:
    context = client_tls()
    if settings.smtp_security == "auto" and not settings.smtp_user:
        # With no password to guard, encryption by any certificate is better than none (RFC 7435).
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if settings.smtp_rsa_key_exchange:
        context.set_ciphers(":".join([*(cipher["name"] for cipher in context.get_ciphers()), "kRSA+AES"]))
    return context


def _reply(error: Exception) -> tuple[int, str] | None:
    """The code and the words with which the server refused, if it did."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error if isinstance(error.smtp_error, bytes) else b""
    else:
        return None
    try:
        text = words.decode()
    except UnicodeDecodeError:
        text = words.decode("gb18030", "replace")
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return code, f"{code} {printable[:300]}".strip()


def _why_not_connected(error: Exception, settings: Settings) -> Message:
    if reply := _reply(error):
        if isinstance(error, smtplib.SMTPAuthenticationError) and not _RATE_LIMIT.search(reply[1]):
            return _(
                "The mail server refused the login: {reply}. Check BIDUI_SMTP_USER and BIDUI_SMTP_PASSWORD. "
                "QQ and 163 mail take an authorisation code, not the mailbox's password.",
                reply=reply[1],
            )
        return _("The mail server refused the connection: {reply}", reply=reply[1])
    if isinstance(error, ssl.SSLCertVerificationError):
        return _(
            "The mail server's certificate was not accepted: {cause}. Check BIDUI_SMTP_HOST, "
            "or name its issuer's certificate in SSL_CERT_FILE.",
            cause=error.verify_message.rstrip("."),
        )
    if isinstance(error, ssl.SSLError | ConnectionResetError) and settings.smtp_security != "none":
        return _(
            "Encryption could not be set up: {cause}. Check that BIDUI_SMTP_SECURITY suits the port. "
            "An old server may need BIDUI_SMTP_RSA_KEY_EXCHANGE=true.",
            cause=getattr(error, "reason", None) or cause_of(error),
        )
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return _("The mail server does not offer the encryption or the login asked for. Check BIDUI_SMTP_SECURITY.")
    return _(
        "No answer from {host}, port {port}: {cause}. Check the address, the firewall and BIDUI_SMTP_SECURITY.",
        host=settings.smtp_host,
        port=settings.smtp_port,
        cause=_cause(error),
    )


def _blame_for_all(reply: tuple[int, str] | None) -> Blame:
    """Of a failure that any other message would meet too."""
    return "settings" if reply and reply[0] >= 500 and not _RATE_LIMIT.search(reply[1]) else "server"


def _cause(error: Exception) -> Message | str:
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        return _("timed out")
    if isinstance(error, ConnectionRefusedError):
        return _("the connection was refused")
    if isinstance(error, smtplib.SMTPServerDisconnected):
        return _("the connection was closed")
    if isinstance(error, socket.gaierror | UnicodeError):
        return _("the name is unknown")
    return cause_of(error) if isinstance(error, OSError) else str(error)


class MailConnection:
    """Connects when it first needs to, and again after a failure. `patience` shortens the wait for each reply."""

    def __init__(self, settings: Settings, patience: float = ACCEPTANCE_SECONDS) -> None:
        self._settings, self._patience = settings, patience
        self._server: _Plain | None = None
        self._has_carried = False  # Whether the present connection has taken a message.

    def open(self) -> _Plain:
        """Connect and log in, or raise `MailFailure`."""
        settings = self._settings
        if not (settings.smtp_user + settings.smtp_password.get_secret_value()).isascii():
            raise MailFailure("settings", _("BIDUI_SMTP_USER and BIDUI_SMTP_PASSWORD must be in ASCII."))
        try:
            return self._server or self._connect()
        except (OSError, ValueError) as error:
            self._drop()
            raise MailFailure(_blame_for_all(_reply(error)), _why_not_connected(error, settings)) from None
        except MailFailure:
            self._drop()
            raise

    def _connect(self) -> _Plain:
        settings, security = self._settings, self._settings.smtp_security
        if security == "auto" and settings.smtp_port == _TLS_PORT:
            security = "tls"
        if security == "tls":
            server: _Plain = _Encrypted(settings, self._patience, context=_tls(settings))
        else:
            server = _Plain(settings, self._patience)
        self._server, self._has_carried = server, False
        server.ehlo_or_helo_if_needed()
        if security == "starttls" or (security == "auto" and server.has_extn("starttls")):
            server.starttls(context=_tls(settings))
        elif security == "auto" and settings.smtp_user:
            cause = _(
                "The mail server offers no encryption, so the password was not sent. "
                "To send it unencrypted, set BIDUI_SMTP_SECURITY=none."
            )
            raise MailFailure("settings", cause)
        if settings.smtp_user:
            server.log_in(settings.smtp_user, settings.smtp_password.get_secret_value())
        return server

    def send(self, message: EmailMessage) -> None:
        """Hand over a message, or raise `MailFailure`. A refusal keeps the connection, to spare another login."""
        server = self.open()
        try:
            server.send_message(message)
        except (OSError, ValueError) as error:
            reply = _reply(error)
            if reply and reply[0] != _CLOSING and server.sock:
                raise self._refusal(error, reply) from None
            handed_over = server.last_reply[0] == _SEND_THE_TEXT
            self._drop()
            raise (self._refusal(error, reply) if reply else self._breakdown(error, handed_over)) from None
        self._has_carried = True

    def _refusal(self, error: Exception, reply: tuple[int, str]) -> MailFailure:
        code, words = reply
        if _RATE_LIMIT.search(words):
            return MailFailure("server", _("The mail server limits how fast we may send: {reply}", reply=words))
        if isinstance(error, smtplib.SMTPSenderRefused):
            cause = _(
                "The mail server refused the sender {sender}: {reply}. Check BIDUI_SMTP_SENDER and BIDUI_SMTP_USER.",
                sender=self._settings.sender,
                reply=words,
            )
            return MailFailure(_blame_for_all(reply), cause)
        cause = _("The mail server refused the message: {reply}", reply=words)
        return MailFailure("refused" if code >= 500 else self._blame_for_now(), cause)

    def _breakdown(self, error: Exception, handed_over: bool) -> MailFailure:
        if isinstance(error, smtplib.SMTPNotSupportedError | ValueError):
            return MailFailure("refused", _("The mail server cannot take this address."))
        if handed_over:
            # To try again could send a copy in every round.
            return MailFailure("refused", _("The mail server took the message but did not confirm it. It may arrive."))
        return MailFailure(self._blame_for_now(), _why_not_connected(error, self._settings))

    def _blame_for_now(self) -> Blame:
        """A server that hangs up before it has taken any message would cost a login for each."""
        return "deferred" if self._server or self._has_carried else "server"

    def _drop(self) -> None:
        if self._server:
            self._server.close()
        self._server = None

    def close(self) -> None:
        if self._server:
            self._server.patience = 2
            with suppress(OSError):
                self._server.quit()
        self._drop()
