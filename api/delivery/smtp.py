"""One connection to the mail server, and what each of its failures means."""

import re
import smtplib
import socket
import ssl
from contextlib import suppress
from email.message import EmailMessage
from typing import Literal

from api.settings import Settings
from comparison.errors import cause_of
from comparison.language import Message, translator

_ = translator("operations")

CONNECT_SECONDS = 30
# RFC 5321, 4.5.3.2: 5 minutes for a reply, and 10 for the one that accepts a message.
REPLY_SECONDS, ACCEPTANCE_SECONDS = 300, 600
_SEND_THE_TEXT = 354

# The message is at fault, for now or for good; or the server is, or our settings for it.
Blame = Literal["deferred", "refused", "server", "settings"]


class MailFailure(Exception):
    def __init__(self, blame: Blame, cause: Message) -> None:
        super().__init__(blame, cause)
        self.blame, self.cause = blame, cause


class _Plain(smtplib.SMTP):
    patience: float = ACCEPTANCE_SECONDS
    last_code = 0

    def getreply(self) -> tuple[int, bytes]:
        if self.sock:
            limit = ACCEPTANCE_SECONDS if self.last_code == _SEND_THE_TEXT else REPLY_SECONDS
            self.sock.settimeout(min(limit, self.patience))
        self.last_code, text = super().getreply()
        return self.last_code, text

    def ehlo(self, name: str = "") -> tuple[int, bytes]:
        self.local_hostname = _own_name(self.sock.getsockname()[0] if self.sock else "127.0.0.1")
        return super().ehlo(name)


class _Encrypted(_Plain, smtplib.SMTP_SSL):
    pass


def _own_name(address: str) -> str:
    """This computer's name if EHLO can carry it, which a Chinese one it cannot; else its address (RFC 5321, 4.1.3)."""
    with suppress(UnicodeError):
        if re.fullmatch(r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+", name := socket.getfqdn()):
            return name
    return f"[IPv6:{address.partition('%')[0]}]" if ":" in address else f"[{address}]"


def _tls(settings: Settings) -> ssl.SSLContext:
    context = ssl.create_default_context()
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
        if isinstance(error, smtplib.SMTPAuthenticationError):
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

    def open(self) -> _Plain:
        """Connect and log in, or raise `MailFailure`."""
        settings = self._settings
        if not (settings.smtp_user + settings.smtp_password.get_secret_value()).isascii():
            raise MailFailure("settings", _("BIDUI_SMTP_USER and BIDUI_SMTP_PASSWORD must be in ASCII."))
        try:
            return self._server or self._connect()
        except (OSError, ValueError) as error:
            self._drop()
            blame: Blame = "settings" if (_reply(error) or (0,))[0] >= 500 else "server"
            raise MailFailure(blame, _why_not_connected(error, settings)) from None

    def _connect(self) -> _Plain:
        settings, timeout = self._settings, min(CONNECT_SECONDS, self._patience)
        # With no name given, smtplib would look up the computer's own.
        server = self._server = (
            _Encrypted(local_hostname="localhost", timeout=timeout, context=_tls(settings))
            if settings.smtp_security == "tls"
            else _Plain(local_hostname="localhost", timeout=timeout)
        )
        # The certificate is checked against _host, which only the constructor sets, and only when it connects.
        vars(server).update(patience=self._patience, _host=settings.smtp_host)
        code, greeting = server.connect(settings.smtp_host, settings.smtp_port)
        if code != 220:
            raise smtplib.SMTPConnectError(code, greeting)
        server.ehlo_or_helo_if_needed()
        if settings.smtp_security == "starttls":
            server.starttls(context=_tls(settings))
        if settings.smtp_user:
            server.login(settings.smtp_user, settings.smtp_password.get_secret_value())
        return server

    def send(self, message: EmailMessage) -> None:
        """Hand over a message, or raise `MailFailure`."""
        server = self.open()
        try:
            server.send_message(message)
        except (OSError, ValueError) as error:
            failure = self._failure(error, handed_over=server.last_code == _SEND_THE_TEXT)
            self._drop()
            raise failure from None

    def _failure(self, error: Exception, *, handed_over: bool) -> MailFailure:
        if reply := _reply(error):
            if isinstance(error, smtplib.SMTPSenderRefused):
                cause = _(
                    "The mail server refused the sender {sender}: {reply}. "
                    "Check BIDUI_SMTP_SENDER and BIDUI_SMTP_USER.",
                    sender=self._settings.sender,
                    reply=reply[1],
                )
            else:
                cause = _("The mail server refused the message: {reply}", reply=reply[1])
            return MailFailure("refused" if reply[0] >= 500 else "deferred", cause)
        if isinstance(error, smtplib.SMTPNotSupportedError | ValueError):
            return MailFailure("refused", _("The mail server cannot take this address."))
        if handed_over:
            # To try again could send a copy in every round.
            return MailFailure("refused", _("The mail server took the message but did not confirm it. It may arrive."))
        return MailFailure("deferred", _why_not_connected(error, self._settings))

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
