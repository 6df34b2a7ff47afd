"""The checks of `bidui doctor`. Each imports what it tests, so that one broken library stops no other check."""

import os
import platform
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from functools import partial
from importlib import metadata
from pathlib import Path

from comparison.errors import InputError, Refusal, Unavailable
from comparison.language import Message, translator

_ = translator("operations")

LEAST_FREE_MB = 200
RENEW_WITHIN = timedelta(days=14)


@dataclass(frozen=True)
class CheckResult:
    subject: Message
    sound: bool
    remarks: tuple[Message, ...]


def _versions() -> Message:
    from packaging.requirements import Requirement

    unfit = []
    for needed in map(Requirement, metadata.requires("bidui") or ()):
        if needed.marker is None or needed.marker.evaluate({"extra": ""}):
            found = next((each.version for each in metadata.distributions(name=needed.name)), None)
            if found is None or not needed.specifier.contains(found, prereleases=True):
                unfit.append(f"{needed.name}{needed.specifier}")
    if unfit:
        raise InputError(_("These are missing or of another version: {names}. Install bidui again.", names=unfit))
    return _(
        "bidui {bidui}, Python {python}, {system}",
        bidui=metadata.version("bidui"),
        python=platform.python_version(),
        system=platform.platform(terse=True),
    )


def _settings() -> Message:
    from api.settings import Settings, load_settings

    settings = load_settings()
    known = {f"BIDUI_{name.upper()}" for name in Settings.model_fields}
    others = [name for name in os.environ if name.upper().startswith("BIDUI_") and name.upper() not in known]
    # The guides' scripts and the tests have variables of their own, so only a near miss is a fault.
    for name in others:
        if meant := get_close_matches(name.upper(), known, 1, 0.85):
            raise InputError(_("{name} is no setting. Is {meant} meant?", name=name, meant=meant[0]))
    if not settings.base_url:
        return _("BIDUI_BASE_URL is not set, so e-mails hold no link.")
    if not re.fullmatch(r"https?://[^/\s?#]+/?", settings.base_url):
        raise InputError(_("BIDUI_BASE_URL must be like https://bidui.example.org, with no path."))
    return _("bidui is at {address}", address=settings.base_url)


def _require_room(file: Path) -> None:
    if not all(os.access(each, os.W_OK) for each in (file, file.parent) if each.exists()) or not file.parent.is_dir():
        raise InputError(_("This user cannot write {path}. Check its folder and the permissions.", path=file))
    if (free := shutil.disk_usage(file.parent).free // 2**20) < LEAST_FREE_MB:
        raise InputError(_("The disk of {path} has only {free} MB free. Make room.", path=file, free=free))


def _database() -> Message:
    """Neither creates nor migrates it."""
    from api.settings import load_settings
    from comparison.store import schema
    from comparison.store.database import Database
    from comparison.store.engines import engine_for, parse_url, sqlite_file

    url = load_settings().database_url
    address = parse_url(url)
    if file := sqlite_file(address):
        _require_room(file)
        if not file.exists():
            engine_for(address, 1).dispose()
            return _("{path} does not exist yet. bidui serve will create it.", path=file)
    with closing(Database(url, patience=5, create=False)) as database:
        try:
            with database.reading() as session:
                revision = schema.revision_of(session)
            with database.writing() as session:
                # Changes no row, but needs all that a write needs.
                if revision:
                    session.connection().exec_driver_sql("DELETE FROM alembic_version WHERE 1 = 0")
        except Unavailable as outage:
            cause = str(getattr(outage.__cause__, "orig", outage)).partition("\n")[0]
            raise InputError(_("It cannot be read and written: {cause}", cause=cause)) from None
        version = ".".join(map(str, database.engine.dialect.server_version_info or ()))
    place = file or address.set(drivername="postgresql", query={}).render_as_string()
    about = {"engine": "SQLite" if file else "PostgreSQL", "version": version, "place": place}
    if revision == schema.revisions()[0]:
        return _("{engine} {version}, {place}", **about)
    return _("{engine} {version}, {place}. bidui serve will bring its tables up to date.", **about)


def _fonts() -> Message:
    from reports import fonts

    samples = {fonts.SONG: "比对", fonts.HEI: "比对", fonts.LATIN: "E", fonts.LATIN_ITALIC: "E", fonts.FALLBACK: "µ"}
    for font, sample in (samples | {fonts.LATIN_BOLD: "E"}).items():
        if not font.is_file() or not all(fonts.has(font, character) for character in sample):
            raise InputError(_("The font {path} is missing or damaged. Install bidui again.", path=font))
    return _("Chinese and Latin fonts are present.")


def _pdf() -> Message:
    """Written in a process of its own, as the server does it."""
    import reports
    from comparison.weighing.budgets import compute_budget, parse_budget
    from reports import worker

    budget = parse_budget({"kind": "general", "unit": "g", "components": [{"name": "重复性", "u": "0.1"}]})
    try:
        written = worker.run(reports.render_budget, compute_budget(budget).record(), "pdf", "zh")
    except Refusal:
        written = b""
    finally:
        worker.shutdown()
    if not written.startswith(b"%PDF"):
        raise InputError(_("No PDF was written. Install bidui again, and check that no antivirus program blocks it."))
    return _("A report in Chinese was written.")


def _mail(address: str | None) -> Message:
    from api.delivery import mail
    from api.delivery.smtp import MailConnection, MailFailure
    from api.settings import load_settings
    from comparison.quantities.validation import validate

    settings = load_settings()
    if address:
        mail.send_test(settings, validate(mail.Recipient, {"address": address}))
        return _("The mail server accepted a test message for {address}.", address=address)
    if not settings.smtp_host:
        return _("No mail server is set, so no e-mail is sent.")
    with closing(MailConnection(settings, mail.TEST_SECONDS)) as connection:
        try:
            connection.open()
        except MailFailure as failure:
            raise InputError(failure.cause) from None
    if settings.smtp_user and settings.sender.endswith("@localhost"):
        raise InputError(_("Set BIDUI_SMTP_SENDER to the mailbox's whole address."))
    return _("{host} answers. To send a test message, add --mail-to ADDRESS.", host=settings.smtp_host)


def _webhook() -> Message:
    from api.delivery import webhook
    from api.settings import load_settings

    settings = load_settings()
    if not settings.webhook_url:
        return _("No webhook is set.")
    webhook.send_test(settings)
    return _("The webhook accepted a test message.")


def _backups() -> Message:
    from api.settings import load_settings

    folder = load_settings().backups
    if folder is None:
        return _("No backups are taken, since no folder is named. Set BIDUI_BACKUP_DIR.")
    nearest = next(each for each in (folder.path, *folder.path.parents) if each.exists())
    _require_room(nearest / "backup.zip")
    if kept := folder.kept():
        return _("The newest of {count} is {path}.", count=len(kept), path=kept[0].path)
    return _("They will be kept in {path}.", path=folder.path)


def _https() -> Message:
    from api.server.https import server_options, valid_until
    from api.settings import load_settings

    settings = load_settings()
    if not server_options(settings):
        return _("No certificate is set, so bidui itself speaks plain HTTP.")
    if settings.base_url.startswith("http://"):
        raise InputError(_("With a certificate, BIDUI_BASE_URL must begin with https://."))
    expiry = valid_until(settings)
    day = expiry.date().isoformat()
    if expiry - datetime.now(UTC) < RENEW_WITHIN:
        raise InputError(_("The certificate's last day is {day}. Renew it, and restart bidui.", day=day))
    return _("The certificate is valid until {day}.", day=day)


def _result_of(subject: Message, check: Callable[[], Message]) -> CheckResult:
    try:
        return CheckResult(subject, True, (check(),))
    except Refusal as refusal:
        remarks = tuple(
            _("{place}: {cause}", place=each.place, cause=each.message) if each.path else each.message
            for each in refusal.problems
        )
        return CheckResult(subject, False, remarks)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return CheckResult(subject, False, (_("It failed with {cause}. Install bidui again.", cause=cause),))


def examine(mail_to: str | None = None) -> Iterator[CheckResult]:
    checks: list[tuple[Message, Callable[[], Message]]] = [
        (_("Versions"), _versions),
        (_("Settings"), _settings),
        (_("Database"), _database),
        (_("Fonts"), _fonts),
        (_("PDF"), _pdf),
        (_("E-mail"), partial(_mail, mail_to)),
        (_("Webhook"), _webhook),
        (_("Backups"), _backups),
        (_("HTTPS"), _https),
    ]
    return (_result_of(subject, check) for subject, check in checks)
