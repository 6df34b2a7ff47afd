"""Each paper as a download: who may have it, what it is called, and what it is written from."""

from functools import partial
from typing import Literal

from fastapi import Response

import reports
from api.callers import Caller, Visitor
from api.downloads import file_names, issued, responses
from api.downloads.responses import Format, named
from api.downloads.writing import gathering, stored, unstored
from comparison.errors import NotFound
from comparison.evidence.bundle import write_bundle, write_extract
from comparison.language import Language, Message, translator
from comparison.store.tables import Edition, now
from comparison.workflow.audits import register
from comparison.workflow.documents import dossiers, lab_reports, renderings
from comparison.workflow.follow_up.retests.entry import RetestSeat
from comparison.workflow.follow_up.retests.reading import supplement_dossier
from comparison.workflow.results import attachments, uploads
from comparison.workflow.seats import Seat
from reports import frozen, worker

_ = translator("papers")

LabPaper = Literal["report", "uncertainty"]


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
    format: Format,
    language: Language,
    edition_id: str | None = None,
    *,
    preview: bool = False,
    for_participants: bool = False,
) -> Response:
    """The summary report."""
    with visitor.reading() as seat:
        edition = renderings.chosen_edition(seat, edition_id, preview=preview)
        chosen = edition and edition.id
        reader = renderings.report_reader(seat, for_participants=for_participants)
        shared = reader == renderings.PARTICIPANTS
        stem = _report_stem(seat, edition, language, shared=shared)
        key = renderings.report_key(seat, edition, reader, f"{language}.{format}")

    def write() -> bytes:
        if chosen:
            content = worker.run(frozen.render, issued.report_wording(visitor, chosen, reader), format, language)
        else:
            with gathering, visitor.reading() as seat:
                dossier = dossiers.report_dossier(seat, None, for_participants=shared)
            content = worker.run(reports.render_summary, dossier, format, language)
        with visitor.writing() as seat:
            return renderings.keep(seat, key, content)

    return stored(visitor, stem, format, key, write)


def prepare_report(visitor: Visitor) -> None:
    """After an issue, start on the PDF that a crowd of labs will share, so that the first of them hardly waits."""
    with visitor.reading() as seat:
        if not renderings.is_crowded(seat):
            return
        newest = seat.comparison.draft_amendment_id or seat.comparison.edition_id
    report(visitor, "pdf", visitor.caller.language, newest, for_participants=True)


def lab_report(
    visitor: Visitor, submission_id: str, format: Format, language: Language, paper: LabPaper = "report"
) -> Response:
    """The participant's report of one revision, or its evaluation of uncertainty."""
    if paper == "uncertainty":
        return uncertainty_report(visitor, submission_id, format, language)
    with visitor.reading() as seat:
        lodged = lab_reports.lodged(seat, submission_id)
    number = lodged.revision
    which = _("retest {number}", number=number) if lodged.retest else _("revision {number}", number=number)
    parts = (_("participant's report"), lodged.lab, which)
    stem = file_names.stem(lodged.protocol, language, *parts, file_names.CONFIDENTIAL)
    return unstored(stem, format, partial(reports.render_lab_report, lodged, format, language))


def entry_form(visitor: Visitor) -> Response:
    with visitor.reading() as seat:
        lab = seat.member.name if seat.is_measured else ""
        stem = file_names.stem(seat.protocol, seat.actor.language, _("results form"), lab)
        return named(stem, uploads.entry_form(seat), "xlsx")


def retest_form(seat: RetestSeat) -> Response:
    parts = (_("results form"), seat.member.name, _("retest {number}", number=seat.retest.number))
    return named(file_names.stem(seat.protocol, seat.actor.language, *parts), uploads.entry_form(seat), "xlsx")


def _own_stem(seat: Seat, language: Language, *parts: Message) -> str:
    """The name of a document of which a lab has its own copy. Any other copy names the labs."""
    whose = [file_names.CONFIDENTIAL] if seat.sees_names else [seat.member.name]
    return file_names.stem(seat.protocol, language, *parts, *whose)


def protocol(visitor: Visitor, format: Format, language: Language, version: int | None = None) -> Response:
    with visitor.reading() as seat:
        dossier = dossiers.protocol_dossier(seat, version)
        stem = _own_stem(seat, language, _("protocol"), _("version {number}", number=dossier.protocol_version))
    return unstored(stem, format, partial(reports.render_protocol, dossier, format, language))


def handover_form(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        dossier = dossiers.protocol_dossier(seat)
        stem = file_names.stem(seat.protocol, language, _("handover form"), seat.member.name)
    return unstored(stem, format, partial(reports.render_handover, dossier, format, language))


def supplement(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        dossier = supplement_dossier(seat)
        whose = _("named") if seat.sees_results else seat.member.name
        stem = file_names.stem(seat.protocol, language, _("supplement on retests"), whose, file_names.CONFIDENTIAL)
    return unstored(stem, format, partial(reports.render_supplement, dossier, format, language))


def passing_list(visitor: Visitor, format: Format, language: Language, edition_id: str | None = None) -> Response:
    """The list is not stored, since each retest may add to it."""
    with visitor.reading() as seat:
        edition = renderings.issued_edition(seat, edition_id)
        dossier = dossiers.passing_dossier(seat, edition)
        parts = (_("passing laboratories"), file_names.version(edition), _("confidential until published"))
        stem = file_names.stem(seat.protocol, language, *parts)
    return unstored(stem, format, partial(reports.render_passing_list, dossier, format, language))


def uncertainty_report(
    visitor: Visitor, submission_id: str, format: Format, language: Language, only: int | None = None
) -> Response:
    """A lab's evaluation of its uncertainty: at all the points of a revision, or for the result with that index."""
    with visitor.reading() as seat:
        lodged = lab_reports.lodged(seat, submission_id)
    results = lodged.results if only is None else lodged.results[only : only + 1]
    if not any(result["budget"] for result in results):
        raise NotFound(_("There is no uncertainty budget to report on."))
    point = "" if only is None else results[0]["point"][:16]
    stem = file_names.stem(
        lodged.protocol, language, _("uncertainty report"), lodged.lab, point, file_names.CONFIDENTIAL
    )
    return unstored(stem, format, partial(reports.render_lab_uncertainty, lodged, format, language, only))


def register_of_one(visitor: Visitor, format: Format, language: Language) -> Response:
    with visitor.reading() as seat:
        facts = register.register_of(seat).lines(), seat.actor.organisation, seat.comparison.title, seat.today
    return unstored(f"register-{language}", format, partial(reports.render_audit_register, *facts, format, language))


def register_of_all(caller: Caller, format: Format, language: Language) -> Response:
    with caller.reading() as (session, actor):
        facts = register.Register(session, actor).lines(), actor.organisation, "", now().astimezone().date()
    return unstored(f"register-{language}", format, partial(reports.render_audit_register, *facts, format, language))


def attachment(visitor: Visitor, attachment_id: str) -> Response:
    with visitor.reading() as seat:
        return responses.binary(*attachments.download_attachment(seat, attachment_id))


def evidence(visitor: Visitor, member_id: str | None = None) -> Response:
    """The evidence bundle or, in an audit, one lab's part of it."""
    file = responses.spool()
    with visitor.reading() as seat:
        if member_id:
            write_extract(seat, member_id, file)
        else:
            write_bundle(seat, file)
        whose = seat.find_lab(member_id).name if member_id else ""
        stem = file_names.stem(seat.protocol, seat.actor.language, _("evidence"), whose, file_names.CONFIDENTIAL)
    return responses.archive(stem, file)
