"""Mail servers that are slow, refuse, or are old. Each is a real one, on loopback."""

import asyncio
import smtplib
import socket
import ssl
from contextlib import ExitStack
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from sqlalchemy import select

from api.delivery import mail, smtp
from api.settings import Settings
from comparison.errors import Conflict
from comparison.store.tables import Notification
from tests.support import certificates
from tests.support.browsing import Reader
from tests.support.server import FULL, free_port, until

ADDRESSES = [f"{name}@lab.example" for name in ("alder", "birch", "third")]
ALDER, BIRCH, THIRD = ADDRESSES
USER = "pilot@institute.example"
LOGIN = {"smtp_user": USER, "smtp_password": "authorisation code", "smtp_security": "none"}


class Handler:
    def __init__(self):
        self.refusals, self.delay, self.hangs_up, self.encrypted = {}, 0, False, set()
        self.offered, self.received, self.senders, self.greetings, self.logins = [], [], set(), set(), 0

    def authenticate(self, server, _session, _envelope, _mechanism, login):
        self.logins += 1
        if self.hangs_up and login.password != b"authorisation code":
            asyncio.get_running_loop().call_soon(server.transport.close)
        return AuthResult(success=login.password == b"authorisation code", handled=False)

    def reply(self, server, step, address):
        if (step, address) in self.refusals and self.hangs_up:
            asyncio.get_running_loop().call_soon(server.transport.close)
        return self.refusals.get((step, address), "250 OK")

    async def handle_MAIL(self, server, _session, envelope, address, _options):
        envelope.mail_from = address
        return self.reply(server, "MAIL", address)

    async def handle_RCPT(self, server, session, envelope, address, _options):
        self.encrypted.add(session.ssl is not None)
        self.offered.append(address)
        self.senders.add(envelope.mail_from)
        self.greetings.add(session.host_name)
        envelope.rcpt_tos.append(address)
        return self.reply(server, "RCPT", address)

    async def handle_DATA(self, _server, _session, envelope):
        (address,) = envelope.rcpt_tos
        if ("DATA", address) in self.refusals:
            return self.refusals["DATA", address]
        self.received.append(address)
        if len(self.received) == 1:
            await asyncio.sleep(self.delay)
        return "250 OK"


@pytest.fixture
def start():
    """`start(server's options, **settings)` gives the server's handler, and settings that reach it."""
    with ExitStack() as servers:

        def start(options=(), **settings):
            handler, port = Handler(), free_port()
            logins = {"authenticator": handler.authenticate, "auth_require_tls": False}
            server = Controller(handler, "127.0.0.1", port, server_hostname="mail.example", **logins, **dict(options))
            server.start()
            servers.callback(server.stop)
            return handler, Settings(database_url="unused", smtp_host="127.0.0.1", smtp_port=port, **settings)

        yield start


@pytest.fixture
def queued(site):
    """A notice for each of three labs."""
    for lab, address in zip(site.labs, ADDRESSES, strict=True):
        lab.patch("/me", {"email": address})
    site.comparison("open")
    return site


def later(site, minutes=6):
    """Lets time pass, and returns how many notices wait."""
    with site.database.writing() as session:
        waiting = session.scalars(select(Notification)).all()
        for notice in waiting:
            notice.next_attempt_at -= timedelta(minutes=minutes)
    return len(waiting)


def send_test(settings):
    mail.send_test(settings, mail.Recipient(address=ALDER))


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_slow_acceptance_is_awaited_and_holds_up_no_other_message(queued, start, monkeypatch):
    monkeypatch.setattr(mail, "POLL_SECONDS", 0.05)
    handler, settings = start()
    handler.delay = 11 if FULL else 2
    with mail.Mailer(queued.database, settings):
        until(lambda: len(handler.received) == 3 and later(queued, 0) <= 1)
        assert later(queued, 11) == 1, "the first is still awaited, and is no one else's to send"
        until(lambda: not later(queued, 0))
    assert sorted(handler.received) == ADDRESSES
    assert queued.add_user("Office", admin=True).items("/mail/failures") == []


def test_a_message_that_is_never_confirmed_is_not_sent_twice(queued, start, monkeypatch):
    monkeypatch.setattr(smtp, "ACCEPTANCE_SECONDS", 0.5)
    handler, settings = start()
    handler.delay = 60
    assert (mail.Mailer(queued.database, settings).deliver(), later(queued)) == (3, 0)
    assert sorted(handler.received) == ADDRESSES
    assert "did not confirm" in queued.add_user("Office", admin=True).items("/mail/failures")[0]["cause"]


@pytest.mark.parametrize("step", ["RCPT", "DATA"])
def test_a_5xx_is_never_retried_a_4xx_is_and_the_administrator_reads_both(queued, start, step):
    handler, settings = start()
    handler.refusals = {(step, ALDER): "550 用户不存在<b>".encode("gbk"), (step, BIRCH): "451 Try later"}
    mailer, office = mail.Mailer(queued.database, settings), queued.add_user("Office", admin=True)
    assert (mailer.deliver(), mailer.deliver(), handler.received) == (3, 0, [THIRD])
    page = Reader(queued, office, "zh").text("/admin/mail")
    assert f"{ALDER} 邮件服务器拒收此邮件：550 用户不存在<b>" in page and "451 Try later" in page
    assert "Price scale" not in page
    handler.refusals.clear()
    assert (later(queued), mailer.deliver(), handler.received) == (1, 1, [THIRD, BIRCH])
    assert handler.offered.count(ALDER) == 1
    assert [(each["address"], each["given_up"]) for each in office.items("/mail/failures")] == [(ALDER, True)]


def test_a_wrong_password_is_not_tried_for_each_notice_and_loses_none(queued, start, caplog):
    handler, settings = start(smtp_user=USER, smtp_password="a wrong secret", smtp_security="none")
    mail.Mailer(queued.database, settings).deliver()
    logins = handler.logins
    assert (later(queued, 50), mail.Mailer(queued.database, settings).deliver(), handler.logins) == (3, 0, logins)
    ours = "".join(record.getMessage() for record in caplog.records if record.name == mail.log.name)
    assert "refused the login: 535" in ours and "wrong secret" not in ours
    handler, settings = start(**LOGIN)
    later(queued, 12)
    assert (mail.Mailer(queued.database, settings).deliver(), handler.logins, handler.senders) == (3, 1, {USER})


@pytest.mark.parametrize(("step", "to"), [("MAIL", [USER]), ("RCPT", ADDRESSES), ("DATA", ADDRESSES)])
def test_a_limit_on_the_rate_puts_the_queue_off_and_loses_nothing(queued, start, step, to):
    handler, settings = start(**LOGIN)
    handler.refusals = {(step, address): "550 Sender frequency limited" for address in to}
    mailer = mail.Mailer(queued.database, settings)
    assert (mailer.deliver(), handler.logins, later(queued, 7)) == (1, 1, 3)
    handler.refusals.clear()
    assert (mailer.deliver(), sorted(handler.received)) == (3, ADDRESSES)


@pytest.mark.parametrize("hangs_up", [False, True])
def test_a_451_costs_no_further_login(queued, start, hangs_up):
    handler, settings = start(**LOGIN)
    handler.refusals, handler.hangs_up = {("RCPT", address): "451 Try later" for address in ADDRESSES}, hangs_up
    mail.Mailer(queued.database, settings).deliver()
    assert (handler.logins, later(queued)) == (1, 3)


def test_a_wrong_password_is_named_though_the_server_hangs_up(start):
    handler, settings = start(**LOGIN | {"smtp_password": "a wrong secret"})
    handler.hangs_up = True
    with pytest.raises(Conflict, match="refused the login: 535"):
        send_test(settings)


def test_by_default_a_password_goes_only_encrypted_and_to_a_known_server(start, certificate, monkeypatch):
    login = {"smtp_user": USER, "smtp_password": "authorisation code"}
    handler, settings = start(**login)
    with pytest.raises(Conflict, match="password was not sent"):
        send_test(settings)
    assert handler.logins == 0
    handler, settings = start({"tls_context": serving(certificate)}, **login)
    with pytest.raises(Conflict, match="certificate was not accepted"):
        send_test(settings)
    assert handler.logins == 0
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    send_test(settings)
    assert (handler.logins, handler.encrypted) == (1, {True})


def test_with_no_password_a_relay_of_any_certificate_is_encrypted_to(start, certificate):
    handler, settings = start({"tls_context": serving(certificate)})
    send_test(settings)
    assert handler.encrypted == {True}


def test_a_plain_authority_is_accepted_where_python_is_strict(start, tmp_path, monkeypatch):
    authority, issued = certificates.by_plain_authority(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    lenient = ssl.create_default_context

    def strict():
        """As from Python 3.13 on."""
        context = lenient()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    handler, settings = start({"tls_context": serving(issued)}, smtp_security="starttls")
    with smtplib.SMTP("127.0.0.1", settings.smtp_port) as bare, pytest.raises(ssl.SSLCertVerificationError):
        bare.starttls(context=strict())
    send_test(settings)
    assert handler.received == [ALDER]


def undecodable():
    return "计量室".encode("gbk").decode()


@pytest.mark.parametrize(
    ("name", "greeting"),
    [(lambda: "计量室.lan", "[127.0.0.1]"), (undecodable, "[127.0.0.1]"), (lambda: "pc.lab.example", "pc.lab.example")],
)
def test_a_computer_of_any_name_can_greet(start, monkeypatch, name, greeting):
    handler, settings = start()
    monkeypatch.setattr(socket, "getfqdn", name)
    send_test(settings)
    assert (handler.greetings, handler.senders) == ({greeting}, {"bidui@localhost"})


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    return certificates.self_signed(tmp_path_factory.mktemp("tls"))


def serving(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    return context


@pytest.mark.parametrize(("security", "option"), [("tls", "ssl_context"), ("starttls", "tls_context")])
def test_rsa_key_exchange_needs_its_setting_and_still_a_good_certificate(
    start, certificate, monkeypatch, security, option
):
    context = serving(certificate)
    handler, settings = start({option: context}, smtp_security=security)
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers("AES128-SHA")
    with pytest.raises(Conflict, match="BIDUI_SMTP_RSA_KEY_EXCHANGE"):
        send_test(settings)
    settings.smtp_rsa_key_exchange = True
    with pytest.raises(Conflict, match="certificate was not accepted"):
        send_test(settings)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    send_test(settings)
    assert handler.received == [ALDER]


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_button_sends_a_test_message_or_says_why_not(site, start, monkeypatch):
    handler, settings = start()
    reader = Reader(site, site.add_user("Office", admin=True))
    assert "No mail server is set" in reader.text("/admin/mail")
    for name in ("smtp_host", "smtp_port"):
        monkeypatch.setattr(site.client.app.state.settings, name, getattr(settings, name))
    handler.refusals = {("RCPT", BIRCH): "550 No such user"}
    assert "550 No such user" in reader.problems("/admin/mail/test", {"address": BIRCH}, status=409)[""]
    assert "address" in reader.problems("/admin/mail/test", {"address": "nobody"})
    reader.send("/admin/mail/test", {"address": ALDER})
    assert handler.received == [ALDER]
