"""Files as responses, for routes and pages alike."""

import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import IO, Literal
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

import reports
from api.callers import Visitor
from api.downloads import file_names, writing
from comparison.dossier.round import Dossier
from comparison.evidence.bundle import write_bundle
from comparison.examples.published.validation import Validation
from comparison.language import Language, Message, translator
from comparison.protocol import Protocol
from comparison.store.tables import Edition
from comparison.uncertainty.shapes import BudgetRecord
from comparison.workflow.documents import dossiers, lab_reports, renderings
from comparison.workflow.documents.notice_dossiers import notice_dossiers
from comparison.workflow.documents.renderings import DocumentKey
from comparison.workflow.follow_up.retests.reading import supplement_dossier
from comparison.workflow.reporting.editions import find_edition
from comparison.workflow.results import attachments, uploads
from comparison.workflow.seats import Seat
from reports import worker

_ = translator("papers")

Format = Literal["html", "pdf", "docx", "xlsx"]
BINARY = "application/octet-stream"
DOCUMENT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
# A crowd that asks for its notices must not take all of the database's connections.
_gathering = threading.Semaphore(2)


def _headers(name: str, *, inline: bool = False) -> dict[str, str]:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = "inline" if inline else "attachment"
    return {
        "Content-Disposition": f"{disposition}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Security-Policy": DOCUMENT_POLICY,
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-store",
    }


def named(stem: str, content: bytes, format: Format) -> Response:
    """A document under a name from `file_names`."""
    headers = _headers(f"{stem}.{format}", inline=format == "html")
    return Response(content, media_type=reports.FORMATS[format], headers=headers)


def unstored(stem: str, content: bytes, format: Format, language: Language) -> Response:
    """A document that is written anew each time, and named by its language."""
    return named(f"{stem}-{language}", content, format)


def _stored(
    visitor: Visitor, key: DocumentKey, gather: Callable[[Seat], Dossier], render: Callable[[Dossier], bytes]
) -> Future[bytes]:
    """Write a document and store it, unless that is under way. No transaction is open while it renders."""

    def write() -> bytes:
        with _gathering, visitor.reading() as seat:
            if (content := renderings.fetch(seat, key)) is not None:
                return content
            dossier = gather(seat)
        content = render(dossier)
        with visitor.writing() as seat:
            return renderings.keep(seat, key, content)

    return writing.once((visitor.comparison_id, key), write)


def _report_stem(seat: Seat, edition: Edition | None, language: Language, *, shared: bool) -> str:
    """The name of a report says who the copy is for."""
    copy: list[Message | str]
    if shared:
        by_name = edition and edition.final and seat.protocol.disclosure == "names"
        copy = [_("for participants") if by_name else _("coded")]
    else:
        copy = [_("named") if seat.sees_names else seat.member.name, file_names.CONFIDENTIAL]
    return file_names.stem(seat.protocol, language, _("summary report"), file_names.version(edition), *copy)


def report(
    visitor: Visitor,
    kind: renderings.Kind,
    format: Format,
    language: Language,
    edition_id: str | None = None,
    *,
    preview: bool = False,
    for_participants: bool = False,
) -> Response:
    """The summary report, or the caller's own result notice."""
    with visitor.reading() as seat:
        edition = renderings.chosen_edition(seat, kind, edition_id, preview=preview)
        chosen, member_id = edition and edition.id, seat.member.id
        if kind == "report":
            shared = for_participants or (not seat.sees_names and renderings.is_crowded(seat))
            stem = _report_stem(seat, edition, language, shared=shared)
            key = renderings.key_of(seat, kind, edition, f"{language}.{format}", for_participants=shared)
            if (content := renderings.fetch(seat, key)) is not None:
                return named(stem, content, format)
    if kind == "notice":
        return notice(visitor, member_id, chosen or "", format, language)

    def gather(seat: Seat) -> Dossier:
        return dossiers.report_dossier(seat, find_edition(seat, chosen) if chosen else None, for_participants=shared)

    future = _stored(visitor, key, gather, lambda whole: worker.run(reports.render_summary, whole, format, language))
    return writing.Awaited(future, lambda content: named(stem, content, format))


def prepare_report(visitor: Visitor) -> None:
    """After an issue, start on the PDF that a crowd of labs will share, so that the first of them hardly waits."""
    with visitor.reading() as seat:
        if not renderings.is_crowded(seat):
            return
        newest = seat.comparison.draft_amendment_id or seat.comparison.edition_id
    report(visitor, "report", "pdf", visitor.caller.language, newest, for_participants=True)


def notice_stem(seat: Seat, lab: str, edition: Edition, language: Language) -> str:
    parts = (_("result notice"), lab, file_names.version(edition), file_names.CONFIDENTIAL)
    return file_names.stem(seat.protocol, language, *parts)


def notice(visitor: Visitor, member_id: str, edition_id: str, format: Format, language: Language) -> Response:
    """One lab's result notice, for that lab or for the pilot."""
    with visitor.reading() as seat:
        edition, lab = find_edition(seat, edition_id), seat.find_lab(member_id)
        (key,) = renderings.notice_keys(seat, [lab], edition, f"{language}.{format}")
        stem = notice_stem(seat, lab.name, edition, language)
        if (content := renderings.fetch(seat, key)) is not None:
            return named(stem, content, format)

    def gather(seat: Seat) -> Dossier:
        return next(notice_dossiers(seat, find_edition(seat, edition_id), [seat.find_lab(member_id)]))

    future = _stored(visitor, key, gather, lambda own: worker.run(reports.render_notice, own, format, language))
    return writing.Awaited(future, lambda content: named(stem, content, format))


def lab_report(visitor: Visitor, submission_id: str, format: Format, language: Language) -> Response:
    """The participant's report of one revision."""
    with visitor.reading() as seat:
        lodged = lab_reports.lodged(seat, submission_id)
    parts = (_("participant's report"), lodged.lab, _("revision {number}", number=lodged.revision))
    stem = file_names.stem(lodged.protocol, language, *parts, file_names.CONFIDENTIAL)
    return named(stem, worker.run(reports.render_lab_report, lodged, format, language), format)


def _rendered(
    stem: str, render: Callable[..., bytes], dossier: Dossier, format: Format, language: Language
) -> Response:
    return named(stem, worker.run(render, dossier, format, language), format)


def _own_stem(seat: Seat, language: Language, *parts: Message) -> str:
    """The name of a document of which a lab has its own copy. Any other copy names the labs."""
    whose = [file_names.CONFIDENTIAL] if seat.sees_names else [seat.member.name]
    return file_names.stem(seat.protocol, language, *parts, *whose)


def protocol(visitor: Visitor, format: Format, language: Language, version: int | None = None) -> Response:
    with visitor.reading() as seat:
        dossier = dossiers.protocol_dossier(seat, version)
        stem = _own_stem(seat, language, _("protocol"), _("version {number}", number=dossier.protocol_version))
    return _rendered(stem, reports.render_protocol, dossier, format, language)


def handover_form(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        dossier = dossiers.protocol_dossier(seat)
        stem = file_names.stem(seat.protocol, language, _("handover form"), seat.member.name)
    return _rendered(stem, reports.render_handover, dossier, format, language)


def supplement(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        dossier = supplement_dossier(seat)
        whose = _("named") if seat.sees_results else seat.member.name
        stem = file_names.stem(seat.protocol, language, _("supplement on retests"), whose, file_names.CONFIDENTIAL)
    return _rendered(stem, reports.render_supplement, dossier, format, language)


def budget_stem(protocol: Protocol, lab: str, point: str, language: Language) -> str:
    return file_names.stem(protocol, language, _("uncertainty report"), lab, point[:16], file_names.CONFIDENTIAL)


def budget(content: BudgetRecord, source: str, stem: str, format: Format, language: Language) -> Response:
    """A lab's report on the evaluation of one uncertainty."""
    return named(stem, worker.run(reports.render_budget, content, format, language, source), format)


def validation(found: Validation, format: Format, language: Language) -> Response:
    return unstored("validation", worker.run(reports.render_validation, found, format, language), format, language)


def record(stem: str, content: bytes) -> Response:
    return Response(content, media_type="application/json", headers=_headers(f"{stem}.json"))


def entry_form(visitor: Visitor) -> Response:
    with visitor.reading() as seat:
        lab = seat.member.name if seat.is_measured else ""
        stem = file_names.stem(seat.protocol, seat.actor.language, _("results form"), lab)
        return named(stem, uploads.entry_form(seat), "xlsx")


def attachment(visitor: Visitor, attachment_id: str) -> Response:
    """An attachment, as a download of no particular type, so that a browser never runs what a user uploaded."""
    with visitor.reading() as seat:
        name, content = attachments.download_attachment(seat, attachment_id)
    return Response(content, media_type=BINARY, headers=_headers(name))


def workbook(name: str, content: bytes) -> Response:
    return Response(content, media_type=reports.FORMATS["xlsx"], headers=_headers(name))


def picture(media_type: str, content: bytes) -> Response:
    name = "photograph." + media_type.partition("/")[2]
    return Response(content, media_type=media_type, headers=_headers(name, inline=True))


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**20):
            yield chunk


def archive(stem: str, file: IO[bytes]) -> Response:
    return StreamingResponse(_chunks(file), media_type="application/zip", headers=_headers(f"{stem}.zip"))


def evidence(visitor: Visitor) -> Response:
    file = tempfile.SpooledTemporaryFile(64 * 2**20)  # noqa: SIM115  The response closes it.
    with visitor.reading() as seat:
        write_bundle(seat, file)
        stem = file_names.stem(seat.protocol, seat.actor.language, _("evidence"), file_names.CONFIDENTIAL)
    return archive(stem, file)
