"""Comparisons and their protocols."""

from typing import Annotated

from fastapi import Body, Query, Response

import reports
from api.downloads import papers, responses
from api.routes import bodies
from api.routes.calls import Call, Paged, Search, Visit
from api.routes.description import COMPARISON, about, router_for
from comparison.language import Language, translator
from comparison.workflow.definition import comparisons, protocols, templates
from comparison.workflow.definition.comparisons import ComparisonView, Definition
from comparison.workflow.reporting import comments
from comparison.workflow.views import Page

_ = translator("api")
router = router_for(_("Comparisons"))

Version = Annotated[int | None, Query(ge=1, le=10**6, description="If absent, the newest.")]


@router.get("/templates", **about(_("List the instrument templates")))
def list_templates(call: Call) -> list[templates.TemplateView]:
    with call.reading():
        return templates.list_templates(call.language)


@router.post("/templates/proposal", **about(_("Propose a definition from a template")))
def propose_definition(call: Call, choice: templates.TemplateChoice) -> Definition:
    """Stores nothing. Edit the answer, and send it to `POST /comparisons`."""
    with call.reading():
        return templates.from_template(choice, call.language)


@router.post("/comparisons", **about(_("Define a comparison"), "organizer", status=201))
def define_comparison(
    call: Call, definition: Annotated[Definition, Body(openapi_examples=bodies.examples(scale=bodies.DEFINITION))]
) -> ComparisonView:
    """The caller's organisation becomes the pilot."""
    with call.writing() as (session, actor):
        return comparisons.define_comparison(session, actor, definition)


@router.get("/comparisons", **about(_("List your comparisons")))
def list_comparisons(call: Call, paging: Paged, search: Search = "") -> Page[ComparisonView]:
    with call.reading() as (session, actor):
        return comparisons.list_comparisons(session, actor, paging, search)


@router.get(COMPARISON, **about(_("Read a comparison"), "view"))
def read_comparison(visit: Visit) -> ComparisonView:
    with visit.reading() as seat:
        return comparisons.comparison_view(seat)


@router.get(COMPARISON + "/template", **about(_("Propose a definition from this comparison"), "copy"))
def copy_definition(
    visit: Visit, again: Annotated[str, Query(description="The id of a lab to audit again.")] = ""
) -> Definition:
    """Without its dates, exclusions and reference values."""
    with visit.reading() as seat:
        return templates.from_comparison(seat, again)


@router.post(COMPARISON + "/open", **about(_("Open for results, and fix the rules"), "open"))
def open_comparison(visit: Visit) -> ComparisonView:
    with visit.writing() as seat:
        return comparisons.open_comparison(seat)


@router.post(COMPARISON + "/close", **about(_("Close to results"), "close"))
def close_comparison(visit: Visit) -> ComparisonView:
    with visit.writing() as seat:
        return comparisons.close_comparison(seat)


@router.get(COMPARISON + "/protocol", **about(_("Read the protocol"), "view"))
def read_protocol(visit: Visit, version: Version = None) -> protocols.ProtocolView:
    """A participant gets it without the reference value and without any lab's name."""
    with visit.reading() as seat:
        return protocols.read_protocol(seat, version)


@router.put(COMPARISON + "/protocol", **about(_("Revise the protocol"), "revise-protocol"))
def revise_protocol(
    visit: Visit,
    change: Annotated[
        protocols.ProtocolChange,
        Body(openapi_examples=bodies.examples(scale={"protocol": bodies.PROTOCOL, "reason": "A later deadline"})),
    ],
) -> protocols.ProtocolView:
    with visit.writing() as seat:
        return protocols.revise_protocol(seat, change)


@router.get(COMPARISON + "/protocol/versions", **about(_("List the protocol's versions"), "view"))
def list_protocol_versions(visit: Visit, paging: Paged) -> Page[protocols.VersionView]:
    with visit.reading() as seat:
        return protocols.list_versions(seat, paging)


@router.post(COMPARISON + "/protocol/acceptance", **about(_("Accept the protocol"), "accept-protocol"))
def accept_protocol(visit: Visit, version: Version = None) -> protocols.ProtocolView:
    """Submitting counts as accepting too."""
    with visit.writing() as seat:
        return protocols.accept_protocol(seat, version)


@router.get(
    COMPARISON + "/protocol/document", **about(_("Download the protocol"), "view", files=(*reports.FORMATS.values(),))
)
def download_protocol(
    visit: Visit, format: responses.Format = "html", lang: Language | None = None, version: Version = None
) -> Response:
    return papers.protocol(visit, format, lang or visit.caller.language, version)


@router.post(COMPARISON + "/comments", **about(_("Comment on the protocol or the draft report"), "comment", status=201))
def add_comment(visit: Visit, comment: bodies.Text) -> comments.CommentView:
    with visit.writing() as seat:
        return comments.add_comment(seat, comment.text)


@router.get(COMPARISON + "/comments", **about(_("List comments"), "view"))
def list_comments(visit: Visit, paging: Paged) -> Page[comments.CommentView]:
    """A participant sees its own alone."""
    with visit.reading() as seat:
        return comments.list_comments(seat, paging)


@router.post(COMPARISON + "/comments/{comment_id}/answer", **about(_("Answer a comment"), "answer"))
def answer_comment(visit: Visit, comment_id: str, answer: bodies.Text) -> comments.CommentView:
    with visit.writing() as seat:
        return comments.answer_comment(seat, comment_id, answer.text)
