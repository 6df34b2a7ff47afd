"""Posts notifications for the roster's contacts to the operator's gateway, which may turn them into SMS."""

import hashlib
import hmac
import http.client
import json
import logging
import secrets
from contextlib import closing
from urllib.parse import urlsplit

from api.background import Background
from api.delivery import POLL_SECONDS, client_tls
from api.settings import Settings
from comparison.errors import Conflict, Unavailable
from comparison.language import Message, translator
from comparison.workflow import notifications
from comparison.workflow.accounts import deliveries

_ = translator("operations")
log = logging.getLogger(__name__)

SIGNATURE = "X-Bidui-Signature"
TIMEOUT_SECONDS = 10
_MOST_ANSWER_BYTES = 2**16


def _robot_error(answer: bytes) -> int | None:
    """The code with which a chat robot refuses under status 200.

    WeCom and DingTalk give `errcode`. Feishu gives a `code` of four digits or more, where gateways of other makes give
    0, 1 or 200 for success.
    """
    try:
        fields = json.loads(answer)
    except (ValueError, RecursionError):
        return None
    match fields:
        case {"errcode": int(code)} if code:
            return code
        case {"code": int(code), "msg": str(words)} if code >= 1000 and words.lower() not in ("ok", "success", "成功"):
            return code
    return None


def _post(settings: Settings, fields: dict[str, object]) -> Message | None:
    """Post once, and give the cause if the gateway did not take it. No redirect is followed and no proxy is used."""
    url, body = urlsplit(str(settings.webhook_url)), json.dumps(fields, ensure_ascii=False).encode()
    headers = {"Content-Type": "application/json"}
    if secret := settings.webhook_secret.get_secret_value():
        headers[SIGNATURE] = "sha256=" + hmac.new(secret.encode(), body, hashlib.sha256).hexdigest()
    host = url.netloc.rpartition("@")[2]
    connection = (
        http.client.HTTPSConnection(host, timeout=TIMEOUT_SECONDS, context=client_tls())
        if url.scheme == "https"
        else http.client.HTTPConnection(host, timeout=TIMEOUT_SECONDS)
    )
    try:
        with closing(connection):
            connection.request("POST", f"{url.path}?{url.query}".removesuffix("?"), body, headers)
            response = connection.getresponse()
            answer = response.read(_MOST_ANSWER_BYTES)
    except (OSError, http.client.HTTPException) as error:
        # Not its text, which may quote the address and a key in it.
        return _("The webhook did not answer ({kind}). Check BIDUI_WEBHOOK_URL.", kind=type(error).__name__)
    if response.status >= 300:
        return _("The webhook answered with status {status}.", status=response.status)
    if code := _robot_error(answer):
        return _(
            "The webhook answered with error code {code}. A WeCom, DingTalk or Feishu robot takes only its own "
            "format, so it needs a gateway in between.",
            code=code,
        )
    return None


def send_test(settings: Settings) -> None:
    """Post an event that is for no telephone."""
    if not settings.webhook_url:
        raise Conflict(_("No webhook is set. Name one in BIDUI_WEBHOOK_URL."))
    text = _("This is a test message. bidui can reach the webhook.").translations()
    blank = dict.fromkeys(("comparison", "lab", "contact", "phone"), "")
    if cause := _post(settings, {"id": secrets.token_hex(12), "event": "test", **blank, "text": text, "link": None}):
        raise Conflict(cause)


class Webhook(Background):
    """Has a thread of its own, so that a slow gateway holds up neither an action nor the e-mail."""

    def _run(self) -> None:
        while not self._stopping.wait(POLL_SECONDS):
            try:
                while self.deliver() and not self._stopping.is_set():
                    pass
            except Unavailable:
                continue
            except Exception:
                log.exception("the webhook was not called, and will be tried again")

    def deliver(self) -> int:
        """Deal with one batch and return its size. With no webhook, notifications are just dropped."""
        with self._database.reading() as session:
            if not notifications.any_due_to_contacts(session, "webhook"):
                return 0
        with self._database.writing() as session:
            letters = notifications.claim_contact_letters(session, "webhook")
            if not self._settings.webhook_url:
                notifications.discard_letters(session, letters)
                return len(letters)
        for letter in letters:
            self._send(letter)
        return len(letters)

    def _send(self, letter: notifications.ContactLetter) -> None:
        settings = self._settings
        fields: dict[str, object] = {
            "id": letter.id,
            "event": letter.kind,
            "comparison": letter.title,
            "lab": letter.lab,
            "contact": letter.contact,
            "phone": letter.address,
            "text": letter.sentence.translations(),
            "link": settings.link(f"/comparisons/{letter.comparison_id}") if settings.base_url else None,
        }
        cause = _post(settings, fields)
        with self._database.writing() as session:
            if cause:
                log.warning("a notification will be posted again: %s", cause)
                deliveries.record_failure(session, letter.address, cause, given_up=False)
            else:
                notifications.discard_letters(session, [letter])
                deliveries.forget_failure(session, letter.address)
