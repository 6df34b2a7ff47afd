"""E-mails queued notifications from threads of their own, so that a slow or dead mail server holds up no action."""

import logging
import threading
import time
from contextlib import closing
from datetime import timedelta
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from pydantic import Field

from api.background import Background
from api.delivery import POLL_SECONDS
from api.delivery.smtp import MailConnection, MailFailure
from api.settings import Settings
from comparison.errors import Conflict, Unavailable
from comparison.language import LANGUAGES, translator
from comparison.quantities.validation import Model
from comparison.workflow import notifications
from comparison.workflow.accounts import deliveries
from comparison.workflow.accounts.administration import Email

_ = translator("operations")
log = logging.getLogger(__name__)

# One thread sends all. Another joins only while each of the others is kept waiting, since providers limit connections.
MAX_COURIERS = 8
# Providers lock a mailbox after a few failed logins.
AFTER_REFUSED_LOGIN = timedelta(hours=1)
# For each reply, while a person waits.
TEST_SECONDS = 30


class Recipient(Model):
    address: Email = Field(min_length=1)


def send_test(settings: Settings, recipient: Recipient) -> None:
    if not settings.smtp_host:
        raise Conflict(_("No mail server is set. Name one in BIDUI_SMTP_HOST."))
    message, sentence = EmailMessage(), _("This is a test message. bidui can send e-mail.")
    message["Subject"] = "[bidui] " + " / ".join(_("Test message").translations().values())
    message["From"], message["To"] = settings.sender, recipient.address
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="bidui.invalid")
    message.set_content("\n\n".join(map(sentence.text, LANGUAGES)), cte="base64")
    with closing(MailConnection(settings, TEST_SECONDS)) as connection:
        try:
            connection.send(message)
        except MailFailure as failure:
            raise Conflict(failure.cause) from None


class Mailer(Background):
    _last_claim = 0.0

    def _run(self) -> None:
        couriers: list[threading.Thread] = []
        while not self._stopping.wait(POLL_SECONDS):
            couriers = [courier for courier in couriers if courier.is_alive()]
            stalled = time.monotonic() - self._last_claim > POLL_SECONDS
            if not couriers or (stalled and len(couriers) < MAX_COURIERS):
                couriers.append(threading.Thread(target=self._carry, name="courier", daemon=True))
                couriers[-1].start()
        for courier in couriers:
            courier.join(1)

    def _carry(self) -> None:
        try:
            self.deliver()
        except Unavailable:
            return
        except Exception:
            log.exception("e-mail was not sent, and will be tried again")

    def deliver(self) -> int:
        """Sends the notifications that are due, and returns how many. With no mail server, they are dropped."""
        count = 0
        with closing(MailConnection(self._settings)) as connection:
            while not self._stopping.is_set() and self._any_due():
                with self._database.writing() as session:
                    if not self._settings.smtp_host:
                        dropped = notifications.claim_letters(session, limit=500)
                        notifications.discard_letters(session, dropped)
                        return count + len(dropped)
                    letter = deliveries.claim_letter(session)
                if letter is None:
                    break
                self._last_claim, count = time.monotonic(), count + 1
                self._send(connection, letter)
        return count

    def _any_due(self) -> bool:
        with self._database.reading() as session:
            return notifications.any_due(session)

    def _send(self, connection: MailConnection, letter: notifications.Letter) -> None:
        try:
            connection.send(self._compose(letter))
        except MailFailure as failure:
            self._note(letter, failure)
        else:
            with self._database.writing() as session:
                notifications.discard_letters(session, [letter])
                deliveries.forget_failure(session, letter.address)

    def _note(self, letter: notifications.Letter, failure: MailFailure) -> None:
        given_up = failure.blame == "refused"
        log.warning("e-mail to %s %s: %s", letter.address, "is given up" if given_up else "must wait", failure.cause)
        delay = AFTER_REFUSED_LOGIN if failure.blame == "settings" else notifications.RETRY_AFTER
        with self._database.writing() as session:
            deliveries.record_failure(session, letter.address, failure.cause, given_up=given_up)
            if given_up:
                notifications.discard_letters(session, [letter])
            elif failure.blame == "deferred":
                deliveries.put_off(session, letter, delay)
            else:
                deliveries.put_off_all_due(session, delay)
                # Behind the others, in case it is this one message that the server stumbles over.
                deliveries.put_off(session, letter, delay + timedelta(minutes=1))

    def _compose(self, letter: notifications.Letter) -> EmailMessage:
        settings, message = self._settings, EmailMessage()
        # "=?" would begin an encoded word, which a mail program decodes into other text.
        message["Subject"] = "[bidui] " + " ".join(letter.title.split()).replace("=?", "= ?")
        message["From"], message["To"] = settings.sender, letter.address
        message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="bidui.invalid")
        lines = [letter.title, letter.sentence.text("zh"), letter.sentence.text("en")]
        if settings.base_url:
            lines.append(settings.link(f"/comparisons/{letter.comparison_id}"))
        message.set_content("\n\n".join(lines), cte="base64")
        return message
