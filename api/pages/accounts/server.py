"""The administrator's view of the server: its messages, its backups, and the validation of its software."""

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

from api.delivery import mail, webhook
from api.downloads import responses, validation
from api.pages.shell import Browse, Browser, Paged, Posted
from api.server.backups import DailyBackups
from comparison.language import Language, translator
from comparison.store.backup_folder import KEPT
from comparison.workflow.accounts import backups, deliveries
from comparison.workflow.actors import Actor
from reports.content.validation import conclusion, facts, overview

_ = translator("pages")
router = APIRouter(prefix="/admin")


def _administrator(browser: Browser) -> Actor:
    with browser.reading() as (_session, actor):
        actor.require_admin()
    return actor


def _daily_backups(browser: Browser) -> DailyBackups:
    daily: DailyBackups = browser.request.app.state.backups
    return daily


@router.get("/mail")
def mail_page(browser: Browse, paging: Paged) -> Response:
    with browser.reading() as (session, actor):
        failures = deliveries.list_failures(session, actor, paging)
    settings = browser.settings
    return browser.page(
        actor,
        "admin/mail.html",
        failures=failures,
        server=f"{settings.smtp_host}:{settings.smtp_port}" if settings.smtp_host else "",
        sender=settings.sender,
        # The rest of its address may hold a key.
        gateway=settings.webhook_url and settings.webhook_url.host,
    )


@router.post("/mail/test")
def send_test(browser: Browse, form: Posted) -> Response:
    _administrator(browser)
    recipient = form.read(mail.Recipient)
    mail.send_test(browser.settings, recipient)
    return browser.done(_("The mail server accepted a test message for {address}.", address=recipient.address))


@router.post("/mail/webhook-test")
def try_webhook(browser: Browse) -> Response:
    _administrator(browser)
    webhook.send_test(browser.settings)
    return browser.done(_("The webhook accepted a test message."))


@router.get("/backups")
def backups_page(browser: Browse) -> Response:
    return browser.page(_administrator(browser), "admin/backups.html", backups=_daily_backups(browser), kept=KEPT)


@router.post("/backups")
def back_up(browser: Browse) -> Response:
    _administrator(browser)
    changed = _daily_backups(browser).take()
    return browser.done(_("The backup is taken.") if changed else _("Nothing has changed since the newest backup."))


@router.get("/backups/file")
def download_backup(browser: Browse, name: str = "") -> Response:
    with browser.writing() as (session, actor):
        actor.require_admin()
        backup = _daily_backups(browser).find(name)
        backups.record_download(session, actor, name)
    return FileResponse(backup.path, media_type="application/zip", filename=name, headers={"Cache-Control": "no-store"})


@router.get("/validation")
def validation_page(browser: Browse) -> Response:
    actor, found = validation.validation_for(browser.caller)
    return browser.page(
        actor,
        "admin/validation.html",
        failed=bool(found.failed),
        facts=facts(found),
        conclusion=conclusion(found),
        overview=overview(found),
    )


@router.get("/validation/document")
def validation_document(browser: Browse, format: responses.Format, language: Language) -> Response:
    return validation.record(browser.caller, format, language)
