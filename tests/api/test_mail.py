import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from sqlalchemy import update

from api.delivery.mail import Mailer
from api.settings import Settings
from comparison.store.tables import Notification, now


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def mail(site):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = Settings(database_url="unused", smtp_host="127.0.0.1", smtp_port=port, base_url="https://bidui.example")
    site.third.patch("/me", {"email": "third@lab.example"})
    return Mailer(site.database, settings), Controller(Inbox(), hostname="127.0.0.1", port=port)


def test_notices_are_mailed_once_in_both_languages_and_hold_no_result(site, mail):
    mailer, server = mail
    home = site.comparison("submitted", title="计价秤 =?utf-8?q?x=0ABcc:?=\u2028比对")
    site.pilot.post(site.member(home, site.third) + "/rechecks")
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    server.start()
    try:
        assert (mailer.deliver(), mailer.deliver()) == (4, 0)
    finally:
        server.stop()
    assert {(message["To"], message["Subject"]) for message in server.handler} == {
        ("third@lab.example", "[bidui] 计价秤 = ?utf-8?q?x=0ABcc:?= 比对")
    }
    text = "".join(message.get_content() for message in server.handler)
    assert all(words in text for words in ("请您复核数据", "check your figures", f"https://bidui.example{home}"))
    assert not any(secret in text.lower() for secret in ("4.0", "2.39", "1.0625", "satisfactory", "birch"))


def test_a_dead_mail_server_blocks_no_action_and_loses_no_notice(site, mail):
    mailer, server = mail
    assert site.third.get(site.comparison("open"))["phase"] == "open"
    mailer.deliver()
    assert "connection was refused" in site.add_user("Office", admin=True).items("/mail/failures")[0]["cause"]
    with site.database.writing() as session:
        session.execute(update(Notification).values(next_attempt_at=now()))
    server.start()
    try:
        mailer.deliver()
    finally:
        server.stop()
    assert len(server.handler) == 1
