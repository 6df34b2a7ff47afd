"""A measurement audit's files as responses: a notice, the register, and one lab's evidence."""

import tempfile

from fastapi import Response

import reports
from api.callers import Caller, Visitor
from api.downloads import file_names
from api.downloads.responses import Format, archive, named, unstored
from comparison.evidence.bundle import write_extract
from comparison.language import Language, translator
from comparison.store.tables import now
from comparison.workflow.audits import dossiers, register
from comparison.workflow.documents import renderings
from reports import worker

_ = translator("papers")


def is_audit(visitor: Visitor) -> bool:
    with visitor.reading() as seat:
        return seat.is_audit


def notice(
    visitor: Visitor, member_id: str | None, format: Format, language: Language, version: int | None = None
) -> Response:
    """A lab's notice, kept from its first download. With no `member_id` the caller's, with no `version` the newest."""
    with visitor.reading("read-register" if member_id else "read-notice") as seat:
        issued = dossiers.find_notice(seat, member_id or seat.member.id, version)
        key = renderings.DocumentKey(True, issued.id, f"audit-notice/{language}.{format}")
        lab, version = seat.find_lab(issued.member_id).name, issued.version
        parts = (_("result notice"), lab, _("version {number}", number=version), file_names.CONFIDENTIAL)
        stem = file_names.stem(seat.protocol, language, *parts)
        if (content := renderings.fetch(seat, key)) is not None:
            return named(stem, content, format)
        dossier = dossiers.notice_dossier(seat, issued)
    content = worker.run(reports.render_audit_notice, dossier, format, language)
    with visitor.writing() as seat:
        content = renderings.keep(seat, key, content)
    return named(stem, content, format)


def register_of_one(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        facts = register.register_of(seat).lines(), seat.actor.organisation, seat.comparison.title, seat.today
    return unstored("register", worker.run(reports.render_audit_register, *facts, format, language), format, language)


def register_of_all(caller: Caller, format: Format, language: Language) -> Response:
    with caller.reading() as (session, actor):
        facts = register.Register(session, actor).lines(), actor.organisation, "", now().astimezone().date()
    return unstored("register", worker.run(reports.render_audit_register, *facts, format, language), format, language)


def evidence(visitor: Visitor, member_id: str) -> Response:
    file = tempfile.SpooledTemporaryFile(64 * 2**20)  # noqa: SIM115  The response closes it.
    with visitor.reading() as seat:
        write_extract(seat, member_id, file)
        parts = (_("evidence"), seat.find_lab(member_id).name, file_names.CONFIDENTIAL)
        stem = file_names.stem(seat.protocol, seat.actor.language, *parts)
    return archive(stem, file)
