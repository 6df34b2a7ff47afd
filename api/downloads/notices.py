"""The papers that the pilot hands out: result notices, singly or all in a zip, and the list of passing labs."""

import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass

from fastapi import Response

import reports
from api.callers import Visitor
from api.downloads import audits, file_names, responses
from api.downloads.responses import Format
from comparison.language import Language, translator
from comparison.store.tables import Edition, Member
from comparison.workflow.documents import dossiers, renderings
from comparison.workflow.documents.notice_dossiers import notice_dossiers
from comparison.workflow.documents.renderings import DocumentKey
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
        keys, stored = _keys(seat, edition, format, language), set(renderings.stored_notices(seat, edition))
        waiting = [(lab, key) for lab, key in keys if key.variant not in stored]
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
    file = tempfile.SpooledTemporaryFile(64 * 2**20)  # noqa: SIM115  The response closes it.
    with visitor.reading() as seat, zipfile.ZipFile(file, "w") as archive:
        edition = renderings.issued_edition(seat, edition_id)
        keys = _keys(seat, edition, format, language)
        names = _unique([responses.notice_stem(seat, lab.name, edition, language) for lab, _key in keys])
        for (_lab, key), name in zip(keys, names, strict=True):
            if (content := renderings.fetch(seat, key)) is None:
                return None
            entry = zipfile.ZipInfo(f"{name}.{format}", seat.local(edition.created_at).timetuple()[:6])
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if format == "html" else zipfile.ZIP_STORED)
        parts = (_("all result notices"), file_names.version(edition), file_names.CONFIDENTIAL)
        stem = file_names.stem(seat.protocol, language, *parts)
    return responses.archive(stem, file)


def one_notice(
    visitor: Visitor, member_id: str, format: Format, language: Language, edition_id: str | None = None
) -> Response:
    if audits.is_audit(visitor):
        return audits.notice(visitor, member_id, format, language)
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id)
    return responses.notice(visitor, member_id, edition.id, format, language)


def passing_list(visitor: Visitor, format: Format, language: Language, edition_id: str | None = None) -> Response:
    """The list is not stored, since each retest may add to it."""
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id)
        dossier = dossiers.passing_dossier(seat, edition)
        parts = (_("passing laboratories"), file_names.version(edition), _("confidential until published"))
        stem = file_names.stem(seat.protocol, language, *parts)
    return responses.named(stem, worker.run(reports.render_passing_list, dossier, format, language), format)
