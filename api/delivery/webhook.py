"""Posts notifications for the roster's contacts to the operator's gateway, which may turn them into SMS."""

import hashlib
import hmac
import http.client
import json
import logging
from contextlib import closing
from urllib.parse import urlsplit

from api.delivery.courier import POLL_SECONDS, Delivery
from comparison.errors import Unavailable
from comparison.workflow import notifications

log = logging.getLogger(__name__)

SIGNATURE = "X-Bidui-Signature"
TIMEOUT_SECONDS = 10


class Webhook(Delivery):
    """Has a thread of its own, so that a slow gateway holds up neither an action nor the e-mail."""

    def _run(self) -> None:
        while not self._stopping.wait(POLL_SECONDS):
            try:
                while self.deliver() and not self._stopping.is_set():
                    pass
            except Unavailable:
                continue
            except (OSError, http.client.HTTPException) as error:
                # Not its text, which may quote the address and a key in it.
                log.warning("the webhook did not answer, and will be tried again: %s", type(error).__name__)
            except Exception:
                log.exception("the webhook was not called, and will be tried again")

    def deliver(self) -> int:
        """Deal with one batch and return its size. With no webhook, notifications are just dropped."""
        with self._database.reading() as session:
            if not notifications.any_due_to_contacts(session, "webhook"):
                return 0
        with self._database.writing() as session:
            letters = notifications.claim_contact_letters(session, "webhook")
        done = []
        try:
            for letter in letters:
                if not self._settings.webhook_url or self._post(self._body(letter)):
                    done.append(letter)
        finally:
            with self._database.writing() as session:
                notifications.discard_letters(session, done)
        return len(letters)

    def _body(self, letter: notifications.ContactLetter) -> bytes:
        settings = self._settings
        notice = {
            "id": letter.id,
            "event": letter.kind,
            "comparison": letter.title,
            "lab": letter.lab,
            "contact": letter.contact,
            "phone": letter.address,
            "text": letter.sentence.translations(),
            "link": settings.link(f"/comparisons/{letter.comparison_id}") if settings.base_url else None,
        }
        return json.dumps(notice, ensure_ascii=False).encode()

    def _post(self, body: bytes) -> bool:
        """Whether the gateway took the notification. No redirect is followed and no proxy is used."""
        url = urlsplit(str(self._settings.webhook_url))
        headers = {"Content-Type": "application/json"}
        if secret := self._settings.webhook_secret.get_secret_value():
            headers[SIGNATURE] = "sha256=" + hmac.new(secret.encode(), body, hashlib.sha256).hexdigest()
        connect = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        with closing(connect(url.netloc.rpartition("@")[2], timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("POST", f"{url.path}?{url.query}".removesuffix("?"), body, headers)
            status = connection.getresponse().status
        if status >= 300:
            log.warning("the webhook answered %d, and will be tried again", status)
        return status < 300
