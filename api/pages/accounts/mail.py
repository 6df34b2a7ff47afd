"""The administrator's view of e-mail: what failed, and a test message."""

from fastapi import APIRouter, Response

from api.delivery import mail
from api.pages.shell import Browse, Paged, Posted
from comparison.language import translator
from comparison.workflow.accounts import deliveries

_ = translator("pages")
router = APIRouter(prefix="/admin/mail")


@router.get("")
def mail_page(browser: Browse, paging: Paged) -> Response:
    with browser.reading() as (session, actor):
        failures = deliveries.list_failures(session, actor, paging)
    settings = browser.settings
    server = f"{settings.smtp_host}:{settings.smtp_port}" if settings.smtp_host else ""
    return browser.page(actor, "admin/mail.html", failures=failures, server=server, sender=settings.sender)


@router.post("/test")
def send_test(browser: Browse, form: Posted) -> Response:
    with browser.reading() as (_session, actor):
        actor.require_admin()
    recipient = form.read(mail.Recipient)
    mail.send_test(browser.settings, recipient)
    return browser.done(_("The mail server accepted a test message for {address}.", address=recipient.address))
