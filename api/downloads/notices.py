"""Result notices as downloads: of a round or an audit, singly or all in a zip."""

import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fastapi import Response

from api.callers import Visitor
from api.downloads import file_names, issued, responses
from api.downloads.responses import Format
from api.downloads.writing import stored
from comparison.language import Language, translator
from comparison.workflow.documents import notices, renderings
from comparison.workflow.documents.notices import Notice
from comparison.workflow.seats import Seat
from reports import frozen, worker

_ = translator("papers")

# About two seconds' work, so that a page can show progress and a lab's own request soon has its turn.
BATCH = 30


@dataclass(frozen=True)
class Written:
    edition_id: str
    done: int
    total: int


def _write(
    visitor: Visitor, find: Callable[[Seat], Sequence[Notice]], format: Format, language: Language
) -> list[bytes]:
    """Write and keep the files of the notices that `find` gives."""
    worded = issued.notice_wordings(visitor, visitor.caller.base_url, find)
    files = worker.run(frozen.render_each, [wording for _notice, wording in worded], format, language)
    with visitor.writing() as seat:
        keys = (notice.key(language, format) for notice, _wording in worded)
        return [renderings.keep(seat, key, content) for key, content in zip(keys, files, strict=True)]


def write_some(visitor: Visitor, format: Format, language: Language, edition_id: str | None = None) -> Written:
    """Write and store the next few of the notices that are not stored yet."""
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id)
        every, done = notices.of_all_labs(seat, edition.id), set(renderings.stored_notices(seat, edition))
        waiting = [each.lab_id for each in every if each.key(language, format).variant not in done]
        batch = waiting[:BATCH]
        written = Written(edition.id, len(every) - len(waiting) + len(batch), len(every))

    def find(seat: Seat) -> list[Notice]:
        edition = renderings.issued_edition(seat, written.edition_id)
        return notices.of_edition(seat, edition, [lab for lab in seat.labs() if lab.id in batch])

    if batch:
        _write(visitor, find, format, language)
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
        every = notices.of_all_labs(seat, edition_id)
        for each, name in zip(every, _unique([stem_of(seat, each, language) for each in every]), strict=True):
            if (content := renderings.fetch(seat, each.key(language, format))) is None:
                return None
            entry = zipfile.ZipInfo(f"{name}.{format}", seat.local(edition.created_at).timetuple()[:6])
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if format == "html" else zipfile.ZIP_STORED)
        parts = (_("all result notices"), file_names.version(edition), file_names.CONFIDENTIAL)
        stem = file_names.stem(seat.protocol, language, *parts)
    return responses.archive(stem, file)


def stem_of(seat: Seat, notice: Notice, language: Language) -> str:
    """A notice's file name, by which it is known again when it comes back sealed."""
    issue = file_names.issue(notice.version, final=notice.final, in_audit=seat.is_audit, retest=notice.retest)
    return file_names.stem(seat.protocol, language, _("result notice"), notice.lab, *issue, file_names.CONFIDENTIAL)


def notice(
    visitor: Visitor,
    member_id: str | None,
    format: Format,
    language: Language,
    edition_id: str | None = None,
    version: int | None = None,
) -> Response:
    """A lab's notice of a round or an audit. With no `member_id` it is the caller's own."""

    def find(seat: Seat) -> list[Notice]:
        return [notices.find(seat, member_id, edition_id, version)]

    with visitor.reading() as seat:
        (found,) = find(seat)
        stem = stem_of(seat, found, language)
    return stored(
        visitor, stem, format, found.key(language, format), lambda: _write(visitor, find, format, language)[0]
    )


def audit_notice(visitor: Visitor, member_id: str, format: Format, language: Language, version: int) -> Response:
    with visitor.reading("read-register"):
        pass  # A round has no such versions.
    return notice(visitor, member_id, format, language, version=version)
