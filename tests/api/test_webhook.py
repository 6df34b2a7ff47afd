"""Reminders, and the webhook against a gateway of the test's own. All names and numbers are illustrative."""

import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from sqlalchemy import select, update

from api.delivery.webhook import Webhook
from api.settings import Settings
from comparison.store.tables import now
from comparison.store.tables.journal import ContactNotification
from comparison.workflow import notifications
from tests.support.browsing import Reader
from tests.support.site import RESULTS, submission


class Gateway(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append((self.path, self.headers["X-Bidui-Signature"], body))
        if self.server.drops and self.server.drops.encode() in body:
            return
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(self.server.answer)

    def log_message(self, *_arguments):
        pass


@pytest.fixture
def gateway(site):
    with HTTPServer(("127.0.0.1", 0), Gateway) as server:
        server.calls, server.status, server.answer, server.drops = [], 204, b"", ""
        url = f"http://127.0.0.1:{server.server_port}/sms?key=hidden"
        server.settings = Settings(database_url="unused", webhook_url=url, webhook_secret="key")
        server.hook = Webhook(site.database, server.settings)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def events(gateway):
    gateway.calls.clear()
    while gateway.hook.deliver():
        pass
    return sorted((notice["lab"], notice["event"]) for notice in (json.loads(call[2]) for call in gateway.calls))


def with_phones(site, **fields):
    home = site.comparison(**fields)
    site.pilot.post(home + "/roster", {"labs": [{"name": name, "phone": "0000"} for name in RESULTS]})
    site.pilot.post(home + "/open")
    return home


def test_the_gateway_cannot_tell_a_lab_that_failed_from_one_that_passed(site, gateway):
    home = with_phones(site)
    for lab in site.labs:
        lab.post(home + "/submissions", submission(*RESULTS[lab.name]))
    site.pilot.post(site.member(home, site.third) + "/rechecks")
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    site.pilot.post(site.member(home, site.third) + "/retests", {"reason": "It failed"})
    assert events(gateway) == [(lab, event) for lab in RESULTS for event in ("draft", "final", "open")]
    bodies = set()
    for path, signature, body in gateway.calls:
        assert (path, signature) == ("/sms?key=hidden", "sha256=" + hmac.new(b"key", body, "sha256").hexdigest())
        bodies.add(json.dumps(json.loads(body) | {"id": None, "lab": None}))
    assert len(bodies) == 3


@pytest.mark.parametrize("status", [302, 500])
def test_a_notice_that_the_gateway_does_not_take_is_tried_again(site, gateway, status, caplog):
    with_phones(site)
    gateway.status = status
    assert (len(events(gateway)), events(gateway)) == (3, [])
    assert str(status) in caplog.text and "hidden" not in caplog.text
    with site.database.writing() as session:
        session.execute(update(ContactNotification).values(next_attempt_at=now()))
    gateway.status = 200
    assert len(events(gateway)) == 3


def test_one_that_the_gateway_drops_holds_up_no_other(site, gateway):
    with_phones(site)
    gateway.drops = "Lab Alder"
    assert len(events(gateway)) == 3
    with site.database.writing() as session:
        session.execute(update(ContactNotification).values(next_attempt_at=now()))
    assert events(gateway) == [("Lab Alder", "open")]


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        ({"errcode": 40008, "errmsg": "invalid message type"}, "40008"),
        ({"code": 19002, "msg": "params error, msg_type need"}, "19002"),
        ({"errcode": 0, "errmsg": "ok"}, None),
        ({"code": 200, "msg": "queued"}, None),
        ({"code": 10000, "msg": "Success"}, None),
        ([1], None),
    ],
)
def test_an_error_code_under_status_200_is_no_delivery(site, gateway, monkeypatch, answer, code):
    with_phones(site)
    gateway.status, gateway.answer = 200, json.dumps(answer).encode()
    events(gateway)
    with site.database.reading() as session:
        assert len(session.scalars(select(ContactNotification)).all()) == (3 if code else 0)
    monkeypatch.setattr(site.client.app.state.settings, "webhook_url", gateway.settings.webhook_url)
    monkeypatch.setattr(site.client.app.state.settings, "webhook_secret", gateway.settings.webhook_secret)
    office = Reader(site, site.add_user("Office", admin=True))
    if code:
        assert code in office.problems("/admin/mail/webhook-test", status=409)[""]
        assert code in office.text("/admin/mail") and "key=hidden" not in office.get("/admin/mail").text
    else:
        office.send("/admin/mail/webhook-test")
    assert json.loads(gateway.calls[-1][2])["event"] == "test"


def test_with_no_webhook_nothing_piles_up(site):
    with_phones(site)
    hook = Webhook(site.database, Settings(database_url="unused"))
    assert (hook.deliver(), hook.deliver()) == (3, 0)


def test_one_action_reminds_the_overdue_and_them_alone_once(site, gateway):
    home = with_phones(site, deadline="2026-01-01", circulation="ring")
    site.pilot.post(home + "/schedule/fill", {"start": "2025-12-01", "days": 2})
    site.alder.post(home + "/handovers", {"action": "received"})
    site.alder.post(home + "/submissions", submission("1.0", "1.0"))
    site.pilot.put(site.member(home, site.birch) + "/deadline", {"deadline": "2100-01-01", "reason": "A repair"})
    site.pilot.put(site.member(home, site.third) + "/contact", {"phone": "0000", "email": "desk@lab.example"})
    assert ("Lab Alder", "schedule") in events(gateway)
    for expected in ([("Lab Alder", "return-reminder"), ("丙计量所", "reminder")], []):
        overdue = site.pilot.post(home + "/reminders")["items"]
        assert [(lab["name"], lab["leaves"]) for lab in overdue] == [("Lab Alder", "2025-12-02"), ("丙计量所", None)]
        assert events(gateway) == expected
    with site.database.writing() as session:
        assert [letter.address for letter in notifications.claim_letters(session)] == ["desk@lab.example"]
    # The next lab's record shows that the artifact has left, though the sender made none.
    site.birch.post(home + "/handovers", {"action": "received"})
    assert [lab["name"] for lab in site.pilot.post(home + "/reminders")["items"]] == ["Lab Birch", "丙计量所"]
