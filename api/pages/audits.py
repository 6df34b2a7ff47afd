"""Measurement audits: the register, the reference values, and each lab's case with its notices."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Response

from api.downloads import notices, papers
from api.downloads.responses import Format
from api.pages.shell import Browse, Form, Paged, Posted, Visit, every
from api.pages.shell.navigation import COMPARISON
from api.pages.shell.visits import PageVisitor
from api.routes.calls import Search
from comparison.dossier.audit import STATE_TITLES
from comparison.errors import Conflict, InputError
from comparison.language import Language, translator
from comparison.protocol.audits import NewReferences, due_points
from comparison.store.tables import Member, ReferenceSet
from comparison.workflow.accounts import administration
from comparison.workflow.audits import cases, dossiers, issuing, register
from comparison.workflow.editing import require_newest
from comparison.workflow.follow_up import appeals
from comparison.workflow.references import lodging
from comparison.workflow.reporting import remedies
from comparison.workflow.results import completeness
from comparison.workflow.results.changes import Decision
from comparison.workflow.seats import Seat
from comparison.workflow.views import Paging

_ = translator("pages")
router = APIRouter()
_CASE = COMPARISON + "/cases/{member_id}"

# So many labs that await a notice are scored on the overview. The register leads to the others.
SCORED_AT_ONCE = 5
FOR_ALL = "all"


def _case_page(visit: PageVisitor, seat: Seat, member_id: str) -> Response:
    case = cases.read_case(seat, member_id)
    return visit.page(
        seat,
        "audits/case.html",
        tab="",
        case=case,
        left_out=completeness.points_left_out(seat),
        lacking=completeness.visible_lacks(seat) if member_id == seat.member.id else {},
        protocol=seat.protocol,
        appeals=[each for each in every(partial(appeals.list_appeals, seat)) if each.lab == case.lab],
        STATE_TITLES=STATE_TITLES,
    )


def overview(visit: PageVisitor, seat: Seat, paging: Paging, search: str) -> Response:
    """An audit at a glance: for a lab its own case, and for the others the register."""
    if seat.is_measured:
        return _case_page(visit, seat, seat.member.id)
    kept = register.register_of(seat)
    due = [each for each in reversed(kept.cases) if each.state in cases.DUE and seat.may("issue")]
    withheld = [each for each in kept.cases if each.notice and each.notice.shared]
    common = lodging.in_force(seat).common if seat.may("read-references") else None
    directory = partial(administration.list_organisations, seat.session, seat.actor)
    return visit.page(
        seat,
        "audits/overview.html",
        tab="",
        protocol=seat.protocol,
        due=[cases.case_view(seat, kept, each) for each in due[:SCORED_AT_ONCE]],
        offered={each.lab.id: each.lab.name for each in withheld if cases.figures_are_safe(kept, each)},
        entries=kept.page(paging, search),
        search=search,
        common=lodging.references_view(seat, common) if common else None,
        warning=kept.revelations.warning(common, seat.protocol) if common else None,
        organisations=every(directory) if seat.may("enrol") and seat.actor.organizer else [],
        deletable=seat.may("delete") and remedies.is_disposable(seat),
        STATE_TITLES=STATE_TITLES,
    )


@router.get("/audits")
def register_page(browser: Browse, paging: Paged, search: Search = "") -> Response:
    with browser.reading() as (session, actor):
        entries = register.list_audits(session, actor, paging, search)
    return browser.page(actor, "audits/register.html", entries=entries, search=search, STATE_TITLES=STATE_TITLES)


@router.get("/audits/document")
def download_audits(browser: Browse, format: Format, language: Language) -> Response:
    return papers.register_of_all(browser.caller, format, language)


@router.get(COMPARISON + "/register/document")
def download_register(visit: Visit, format: Format, language: Language) -> Response:
    return papers.register_of_one(visit, format, language)


def _awaiting_own_values(kept: register.Register) -> Member | None:
    """The first lab that cannot go on until the values of its own artifact are completed or renewed."""
    for case in reversed(kept.cases):
        has_own = case.lodged and case.lodged.member_id and not case.lab.revision
        if has_own and (case.state == "awaiting-reference" or kept.warning(case)):
            return case.lab
    return None


def _own_values(seat: Seat, lab: Member) -> ReferenceSet | None:
    """What a form for one lab starts from. Its own artifact has its own values, so never from those for all."""
    lodged = lodging.for_lab(seat, lab)
    return lodged if lodged and (lodged.member_id or lab.reference_set_id) else None


@router.get(COMPARISON + "/references")
def references_page(visit: Visit, paging: Paged, lab: str = "") -> Response:
    """With no `lab`, which is where a to-do leads, it opens the values that are awaited."""
    with visit.reading("lodge-references") as seat:
        if lab:
            chosen = None if lab == FOR_ALL else seat.find_lab(lab)
        else:
            chosen = _awaiting_own_values(register.register_of(seat))
        start = _own_values(seat, chosen) if chosen else lodging.in_force(seat).common
        due = due_points(seat.protocol)
        return visit.page(
            seat,
            "audits/references.html",
            tab="references",
            lab=chosen and {"id": chosen.id, "name": chosen.name, "submitted": bool(chosen.reference_set_id)},
            labs=[(each.id, each.name) for each in seat.labs() if not each.revision],
            submitted=[] if chosen else [each.name for each in lodging.submitted_against_common(seat)],
            points=[point for point in seat.protocol.points if point.name in due],
            typed=lodging.as_typed(seat, start).model_dump(mode="json") if start else None,
            version=start.event if start else 0,
            sign=seat.protocol.sign,
            lodged=lodging.list_references(seat, paging),
        )


def _require_plain_intent(seat: Seat, form: Form) -> None:
    """Once labs have submitted, the pilot must say whether new values for all correct theirs or are for the next."""
    if not lodging.submitted_against_common(seat):
        return
    wanted, reason = form.text("_for"), form.text("reason").strip()
    if not wanted:
        raise Conflict(_("A laboratory has submitted meanwhile. Reload the page."))
    if wanted == "next" and reason:
        raise InputError(_("is only for a correction"), "reason")
    if wanted != "next" and not reason:
        raise InputError(_("is required"), "reason")


def _lodge(seat: Seat, form: Form, lab: Member | None) -> lodging.ReferencesView:
    replaced = _own_values(seat, lab) if lab else lodging.in_force(seat).common
    require_newest(_("The set of reference values"), form.version(), replaced.event if replaced else 0)
    if lab is None:
        _require_plain_intent(seat, form)
    view = lodging.lodge_references(seat, form.read(NewReferences), lab.id if lab else None)
    revealed = [each.message for each in view.findings if each.code == "reference-revealed"]
    if revealed and not (form.text("_reuse") or view.correction or view.corrected):
        # Raising undoes the lodging.
        raise InputError(_("{warning} To use them all the same, tick this box.", warning=revealed[0]), "_reuse")
    return view


@router.post(COMPARISON + "/references")
def lodge_references(visit: Visit, form: Posted) -> Response:
    with visit.writing("lodge-references") as seat:
        view = _lodge(seat, form, seat.find_lab(form.text("_lab")) if form.text("_lab") else None)
    if view.corrected:
        return visit.done(
            _("The reference values are corrected. Laboratories: {count}.", count=len(view.corrected)), ""
        )
    if form.text("_for") == "next":
        return visit.done(_("Lodged for the next laboratories. Those that have submitted keep the earlier values."), "")
    return visit.done(_("The reference values are lodged."), "")


@router.get(_CASE)
def case_page(visit: Visit, member_id: str) -> Response:
    with visit.reading("read-register") as seat:
        return _case_page(visit, seat, member_id)


@router.post(_CASE + "/issue")
def issue_notice(visit: Visit, form: Posted, member_id: str) -> Response:
    with visit.writing("issue") as seat:
        # A second click, or a colleague's, must not issue a second notice.
        if form.version() not in (None, dossiers.visible_lab(seat, member_id).notice_count):
            raise Conflict(_("A notice has been issued meanwhile. Reload the page."))
        number = issuing.issue_notice(seat, member_id, form.read(issuing.Issue)).number
    return visit.done(_("Notice {number} is issued.", number=number), f"cases/{member_id}")


@router.get(_CASE + "/notices/{version}")
def download_notice(
    visit: Visit, member_id: str, version: Annotated[int, Path(ge=1, le=10**6)], format: Format, language: Language
) -> Response:
    return notices.audit_notice(visit, member_id, format, language, version)


@router.post(_CASE + "/reviews")
def review_notice(visit: Visit, form: Posted, member_id: str, version: int | None = None) -> Response:
    with visit.writing("review-notice") as seat:
        issuing.review_notice(seat, member_id, form.read(Decision), version)
    return visit.done(_("Your decision is recorded."))


@router.get(_CASE + "/evidence")
def download_evidence(visit: Visit, member_id: str) -> Response:
    return papers.evidence(visit, member_id)
