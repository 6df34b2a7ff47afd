"""Result notices as downloads: of a round or an audit, singly or all in a zip."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from fastapi import Response

import reports
from api.callers import Visitor
from api.downloads import file_names, responses
from api.downloads.responses import Format
from api.downloads.writing import Job, stored
from comparison.language import Language, Message, translator
from comparison.store.tables import Edition, Member
from comparison.workflow.audits import dossiers as audit_dossiers
from comparison.workflow.documents import renderings
from comparison.workflow.documents.notice_dossiers import notice_dossiers
from comparison.workflow.documents.renderings import DocumentKey
from comparison.workflow.reporting.editions import find_edition
from comparison.workflow.seats import Seat
from reports import worker

_ = translator("papers")

# About two seconds' work, so that a page can show progress and a lab's own request soon has its turn.
BATCH = 30


@dataclass(frozen=True)
class Written:
    edition_id: str
    done: int
    total: int


def _keys(seat: Seat, edition: Edition, format: Format, language: Language) -> list[tuple[Member, DocumentKey]]:
    labs = seat.labs()
    return list(zip(labs, renderings.notice_keys(seat, labs, edition, f"{language}.{format}"), strict=True))


def write_some(visitor: Visitor, format: Format, language: Language, edition_id: str | None = None) -> Written:
    """Write and store the next few of the notices that are not stored yet."""
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id)
        keys, done = _keys(seat, edition, format, language), set(renderings.stored_notices(seat, edition))
        waiting = [(lab, key) for lab, key in keys if key.variant not in done]
        batch = waiting[:BATCH]
        written = Written(edition.id, len(keys) - len(waiting) + len(batch), len(keys))
        if not batch:
            return written
        gathered = list(notice_dossiers(seat, edition, [lab for lab, _key in batch]))
    files = worker.run(reports.render_notices, gathered, format, language)
    with visitor.writing() as seat:
        for (_lab, key), content in zip(batch, files, strict=True):
            renderings.keep(seat, key, content)
    return written


def _unique(stems: Sequence[str]) -> list[str]:
    """Number the names that Windows would take for an earlier one, so that no lab's notice replaces another's."""
    seen: dict[str, int] = {}
    names = []
    for stem in stems:
        seen[stem.casefold()] = number = seen.get(stem.casefold(), 0) + 1
        names.append(stem if number == 1 else f"{stem}_{number}")
    return names


def all_notices(visitor: Visitor, format: Format, language: Language, edition_id: str | None = None) -> Response:
    while True:
        written = write_some(visitor, format, language, edition_id)
        edition_id = written.edition_id
        if written.done == written.total and (response := _zipped(visitor, format, language, edition_id)):
            return response


def _zipped(visitor: Visitor, format: Format, language: Language, edition_id: str) -> Response | None:
    """The zip of the stored notices, or None if a retest has just outdated one."""
    file = responses.spool()
    with visitor.reading() as seat, zipfile.ZipFile(file, "w") as archive:
        edition = renderings.issued_edition(seat, edition_id)
        keys = _keys(seat, edition, format, language)
        names = _unique([_stem(seat, lab.name, file_names.version(edition), language) for lab, _key in keys])
        for (_lab, key), name in zip(keys, names, strict=True):
            if (content := renderings.fetch(seat, key)) is None:
                return None
            entry = zipfile.ZipInfo(f"{name}.{format}", seat.local(edition.created_at).timetuple()[:6])
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if format == "html" else zipfile.ZIP_STORED)
        parts = (_("all result notices"), file_names.version(edition), file_names.CONFIDENTIAL)
        stem = file_names.stem(seat.protocol, language, *parts)
    return responses.archive(stem, file)


def _stem(seat: Seat, lab: str, version: Message, language: Language) -> str:
    return file_names.stem(seat.protocol, language, _("result notice"), lab, version, file_names.CONFIDENTIAL)


def notice(
    visitor: Visitor, member_id: str | None, format: Format, language: Language, edition_id: str | None = None
) -> Response:
    """A lab's notice of a round or an audit. With no `member_id` it is the caller's own."""
    with visitor.reading() as seat:
        is_audit = seat.is_audit
    if is_audit:
        return audit_notice(visitor, member_id, format, language)
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id, "print-notices" if member_id else "read-notice")
        lab = seat.find_lab(member_id or seat.member.id)
        (key,) = renderings.notice_keys(seat, [lab], edition, f"{language}.{format}")
        stem, lab_id = _stem(seat, lab.name, file_names.version(edition), language), lab.id

    def gather(seat: Seat) -> Job:
        dossier = next(notice_dossiers(seat, find_edition(seat, key.source), [seat.find_lab(lab_id)]))
        return partial(reports.render_notice, dossier, format, language)

    return stored(visitor, stem, format, key, gather)


def audit_notice(
    visitor: Visitor, member_id: str | None, format: Format, language: Language, version: int | None = None
) -> Response:
    """A lab's notice of an audit. With no `member_id` it is the caller's own, and with no `version` the newest."""
    with visitor.reading("read-register" if member_id else "read-notice") as seat:
        issued = audit_dossiers.find_notice(seat, member_id or seat.member.id, version)
        key = DocumentKey(True, issued.id, f"audit-notice/{language}.{format}")
        lab_id, version = issued.member_id, issued.version
        stem = _stem(seat, seat.find_lab(lab_id).name, _("version {number}", number=version), language)

    def gather(seat: Seat) -> Job:
        dossier = audit_dossiers.notice_dossier(seat, audit_dossiers.find_notice(seat, lab_id, version))
        return partial(reports.render_audit_notice, dossier, format, language)

    return stored(visitor, stem, format, key, gather)
