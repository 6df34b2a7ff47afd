"""Measurement audits (测量审核)."""

from typing import Annotated

from fastapi import Path, Response

import reports
from api.downloads import notices, papers
from api.downloads.responses import Format
from api.routes.calls import Call, Paged, Search, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import Language, translator
from comparison.protocol.audits import NewReferences
from comparison.workflow.audits import cases, issuing, register
from comparison.workflow.audits.register import RegisterEntry
from comparison.workflow.editing import EditedVersion
from comparison.workflow.references import lodging
from comparison.workflow.references.lodging import ReferencesView
from comparison.workflow.results.changes import Decision
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Measurement audits"))
_LAB = COMPARISON + "/members/{member_id}"
_DOCUMENTS = (*reports.FORMATS.values(),)


class NoticeDecision(Decision):
    version: EditedVersion = None


@router.post(COMPARISON + "/references", **about(_("Lodge reference values for all"), "lodge-references", status=201))
def lodge_references(visit: Visit, new: NewReferences) -> ReferencesView:
    """They hold for each lab that has none of its own and has yet to submit.

    With a `reason` they also correct those of every lab that submitted against the ones before.
    """
    with visit.writing() as seat:
        return lodging.lodge_references(seat, new)


@router.post(_LAB + "/references", **about(_("Lodge one lab's reference values"), "lodge-references", status=201))
def lodge_own_references(visit: Visit, member_id: str, new: NewReferences) -> ReferencesView:
    """For its own artifact. Once the lab has submitted they are a correction, and need a `reason`."""
    with visit.writing() as seat:
        return lodging.lodge_references(seat, new, member_id)


@router.get(COMPARISON + "/references", **about(_("List the reference values lodged"), "read-references"))
def list_references(visit: Visit, paging: Paged) -> Page[ReferencesView]:
    with visit.reading() as seat:
        return lodging.list_references(seat, paging)


@router.get(_LAB + "/case", **about(_("Read one lab's audit"), "read-register"))
def read_case(visit: Visit, member_id: str) -> cases.CaseView:
    """While a notice is due, the provider's `preview` has the scores and the warnings."""
    with visit.reading() as seat:
        return cases.read_case(seat, member_id)


@router.post(_LAB + "/issue", **about(_("Score a lab and issue its notice"), "issue"))
def issue_notice(visit: Visit, member_id: str, issue: issuing.Issue | None = None) -> cases.NoticeView:
    """No body is needed. It ends the lab's revisions, and the audit stays open for the others."""
    with visit.writing() as seat:
        return cases.issue(seat, member_id, issue or issuing.Issue())


@router.get(_LAB + "/notices/{version}", **about(_("Download an audit's notice"), "read-register", files=_DOCUMENTS))
def download_audit_notice(
    visit: Visit,
    member_id: str,
    version: Annotated[int, Path(ge=1, le=10**6)],
    format: Format = "html",
    lang: Language | None = None,
) -> Response:
    return notices.audit_notice(visit, member_id, format, lang or visit.caller.language, version)


@router.post(_LAB + "/reviews", **about(_("Review a lab's newest notice"), "review-notice", status=201))
def review_notice(visit: Visit, member_id: str, decision: NoticeDecision) -> cases.CaseView:
    """A returned notice stands until the provider replaces it."""
    with visit.writing() as seat:
        issuing.review_notice(seat, member_id, decision, decision.version)
        return cases.read_case(seat, member_id)


@router.get(
    _LAB + "/evidence", **about(_("Download one lab's evidence"), "read-lab-evidence", files=("application/zip",))
)
def download_lab_evidence(visit: Visit, member_id: str) -> Response:
    """For `bidui verify`. It holds the reference values, and no record of another lab."""
    return papers.evidence(visit, member_id)


@router.get(COMPARISON + "/register", **about(_("List an audit's labs with their states"), "read-register"))
def read_register(visit: Visit, paging: Paged, search: Search = "") -> Page[RegisterEntry]:
    """The provider sees every lab, a reviewer those that have a notice, and a lab itself."""
    with visit.reading() as seat:
        return register.register_of(seat).page(paging, search)


@router.get(
    COMPARISON + "/register/document", **about(_("Export an audit's register"), "read-register", files=_DOCUMENTS)
)
def download_register(visit: Visit, format: Format = "xlsx", lang: Language | None = None) -> Response:
    return papers.register_of_one(visit, format, lang or visit.caller.language)


@router.get("/audits", **about(_("List the labs of all your audits with their states")))
def list_audits(call: Call, paging: Paged, search: Search = "") -> Page[RegisterEntry]:
    with call.reading() as (session, actor):
        return register.list_audits(session, actor, paging, search)


@router.get("/audits/document", **about(_("Export the register of all your audits"), files=_DOCUMENTS))
def download_audits(call: Call, format: Format = "xlsx", lang: Language | None = None) -> Response:
    return papers.register_of_all(call, format, lang or call.language)
