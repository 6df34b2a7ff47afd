"""Sealing and storing a lab's revision, and the receipt that proves it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from datetime import timedelta
from typing import TypeVar, get_args

from pydantic import Field
from pydantic_core import from_json
from sqlalchemy import Select, bindparam, delete, select, union, update

from comparison.errors import InputError
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.formulas import CURRENT_FORMULAS, FIRST_FORMULAS, FormulaVersion
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.checking import check_submission
from comparison.protocol.records import with_results
from comparison.protocol.repeats import repeats_of
from comparison.protocol.submission import Submission
from comparison.quantities.validation import validate
from comparison.store.shapes import (
    CheckRow,
    EvaluationInputs,
    ReceiptRecord,
    ResultRow,
    RevisionLabel,
    ScoredRow,
    SealedRevision,
)
from comparison.store.tables import ChangeRequest, Draft, Member, Recheck, Revision, new_id, now
from comparison.uncertainty.shapes import CheckedRecord
from comparison.workflow import trail
from comparison.workflow.references import lodging
from comparison.workflow.results import attachments
from comparison.workflow.results.attachments import AttachmentIds
from comparison.workflow.seats import Seat
from comparison.workflow.views import Columns, View

_ = translator("workflow")
Measurement = TypeVar("Measurement", ScoredRow, CheckRow)


# Built once, since in a comparison's last hour all labs queue for these.
_UNSETTLED = union(
    *(
        select(table.member_id).where(table.comparison_id == bindparam("comparison"))
        for table in (Draft, Recheck, ChangeRequest)
    )
)
_ANSWER_RECHECKS = update(Recheck).filter_by(member_id=bindparam("lab"), outcome=None).values(outcome="revised")
_SUPERSEDE_REQUESTS = (
    update(ChangeRequest)
    .where(ChangeRequest.member_id == bindparam("lab"), ChangeRequest.status != "returned")
    .values(status="superseded")
)


class Lodgement(Submission):
    """A whole submission: a new revision replaces every point of the one before."""

    attachments: AttachmentIds = []

    @property
    def cites_attachment(self) -> bool:
        return bool(self.attachments)


class Receipt(View):
    """Keep it. With the evidence bundle, `bidui verify --receipt` shows that the result was not altered."""

    comparison: str
    submission: str
    lab: str
    revision: int
    received_at: str
    sha256: str = Field(description="Of the sealed submission, which holds a random salt.")
    event: int = Field(description="The number of this submission's audit event.")
    chain_head: str = Field(description="That event's hash, which covers every event before it.")


def typed_content(lodgement: Lodgement) -> dict[str, object]:
    """A lodgement as JSON, with only the fields that the lab gave."""
    return lodgement.model_dump(mode="json", exclude_unset=True)


def content_of(protocol: Protocol, data: Mapping[str, object]) -> dict[str, object]:
    """What would be sealed of a submission's JSON, which may have a raw record."""
    return typed_content(validate(Lodgement, with_results(protocol, data)))


def unsealed(text: str) -> SealedRevision:
    sealed: SealedRevision = from_json(text)
    return sealed


def formula_version(stored: SealedRevision | EvaluationInputs | EvaluationRecord) -> FormulaVersion:
    """The version of the formulas that computed a sealed revision or an evaluation."""
    version = stored.get("formula_version", FIRST_FORMULAS)
    if version not in get_args(FormulaVersion):
        raise InputError(
            _(
                "it names version {version} of the formulas, and this bidui knows them up to version {newest}: "
                "use a later release",
                version=str(version)[:20],
                newest=CURRENT_FORMULAS,
            )
        )
    return version


def require_measured(seat: Seat, submission: Submission | None) -> None:
    """Refuse a date of measurement that is yet to come. The lab may be in a time zone that is a day ahead."""
    if submission and submission.measured_on and submission.measured_on > seat.today + timedelta(days=1):
        raise InputError(_("is a day that is yet to come"), "measured_on")


def checked_results(
    protocol: Protocol,
    submission: Submission | None,
    *,
    by_pilot: bool = False,
    version: FormulaVersion = CURRENT_FORMULAS,
) -> list[CheckedRecord]:
    if submission is None:
        return []
    # A result that came on paper may have no budget to type in.
    rules = protocol.model_copy(update={"budget_required": False}) if by_pilot else protocol
    return [result.record() for result in check_submission(rules, submission, formula_version=version)]


def scored_results(submission: Submission | None, checked: Iterable[CheckedRecord]) -> list[ScoredRow]:
    """The rows that an evaluation takes."""
    day = submission.measured_on.isoformat() if submission and submission.measured_on else None
    return [
        _with_optional_keys(
            {
                "point": result["point"],
                "unit": result["unit"],
                "value": result["value"],
                "U": result["U"],
                "k": result["k"],
                "dof": result["dof"],
                "loop": result["loop"],
                "artifact": result["artifact"],
                "readings": result["readings"],
                "step": result["step"],
                "date": day,
            },
            result,
        )
        for result in checked
    ]


def _with_optional_keys(row: ScoredRow, result: CheckedRecord) -> ScoredRow:
    if repeats := repeats_of(result):
        row["repeat_readings"], row["repeats_averaged"] = repeats
    if "claimed_U" in result:
        row["claimed_U"] = result["claimed_U"]
    return row


def store_revision(
    seat: Seat,
    lab: Member,
    lodgement: Lodgement | None,
    *,
    key: str | None = None,
    by_pilot: bool = False,
    requested: bool = False,
    checked: list[CheckedRecord] | None = None,
) -> Revision:
    """Seal and store a lab's next revision.

    With no lodgement, the revision is a withdrawal. `checked` saves checking it again.
    """
    checked = checked or checked_results(seat.protocol, lodgement, by_pilot=by_pilot)
    scored = scored_results(lodgement, checked)
    if seat.is_audit:
        lodging.bind(seat, lab, (row["point"] for row in scored))
    received = now()
    label: RevisionLabel = {
        "comparison": seat.comparison.id,
        "submission": new_id(),
        "lab": lab.name,
        "revision": lab.revision + 1,
        "received_at": received.isoformat(),
    }
    contents: SealedRevision = {
        **label,
        "protocol_version": seat.comparison.protocol_version,
        "formula_version": CURRENT_FORMULAS,
        "entered_by_pilot": by_pilot,
        "content": typed_content(lodgement) if lodgement else None,
        "attachments": attachments.cite(seat, lab, lodgement.attachments if lodgement else ()),
        "scored": scored,
        "salt": trail.new_salt(),
    }
    sealed = trail.canonical(contents)
    sha256 = trail.digest(sealed)
    event = seat.record("submitted", **label, sha256=sha256)
    revision = Revision(
        id=label["submission"],
        created_at=received,
        comparison_id=seat.comparison.id,
        member=lab,
        number=lab.revision + 1,
        idempotency_key=key,
        receipt=ReceiptRecord(**label, sha256=sha256, event=event.number, chain_head=event.hash),
        scored=scored,
        sealed=sealed,
        checked=checked,
    )
    _settle_open_matters(seat, lab, None if by_pilot else contents["content"], requested=requested)
    seat.session.add(revision)
    # When the pilot types in a paper result says nothing of when the lab sent it.
    if not lab.revision and not by_pilot:
        lab.first_submitted_at = received
    lab.revision += 1
    lab.withdrawn, lab.set_aside = lodgement is None, False
    seat.comparison.evaluation_id = None
    return revision


def _may_have_open_matters(seat: Seat, lab: Member) -> bool:
    """Whether a lab has any draft, recheck or request.

    Few labs have any, so the database is asked once for all the labs that share a transaction.
    """
    known, key = seat.session.info, ("unsettled", seat.comparison.id)
    if key not in known:
        known[key] = set(seat.session.connection().scalars(_UNSETTLED, {"comparison": seat.comparison.id}))
    return lab.id in known[key]


def repeatable(seat: Seat, lab: Member, *, by_pilot: bool) -> Revision | None:
    """The lab's newest revision, if sending its content again would change nothing, and so can only be a retry."""
    if not lab.revision or lab.withdrawn or lab.set_aside:
        return None
    newest = select(Revision).filter_by(member_id=lab.id, number=lab.revision)
    unanswered = select(Recheck.id).filter_by(member_id=lab.id, outcome=None)
    pending = select(ChangeRequest.id).filter_by(member_id=lab.id, status="pending")
    revision = seat.session.scalar(newest.where(~unanswered.exists(), ~pending.exists()))
    if revision is None:
        return None
    sealed = unsealed(revision.sealed)
    stored_under = (sealed["protocol_version"], sealed.get("formula_version"), sealed["entered_by_pilot"])
    return revision if stored_under == (seat.comparison.protocol_version, CURRENT_FORMULAS, by_pilot) else None


def _end_draft_of(seat: Seat, lab: Member, submitted: Mapping[str, object]) -> None:
    """End a draft that is just what was submitted, or that gives it under `submission`. Any other is unsent work."""
    draft = seat.session.execute(select(Draft.id, Draft.content).filter_by(member_id=lab.id)).first()
    saved = draft and draft.content.get("submission", draft.content)
    with suppress(InputError):
        if draft and isinstance(saved, dict) and content_of(seat.protocol, saved) == submitted:
            seat.session.execute(delete(Draft).filter_by(id=draft.id))


def _settle_open_matters(seat: Seat, lab: Member, own_content: Mapping[str, object] | None, *, requested: bool) -> None:
    if not _may_have_open_matters(seat, lab):
        return
    connection, whose = seat.session.connection(), {"lab": lab.id}
    if own_content:
        _end_draft_of(seat, lab, own_content)
    if lab.revision:
        connection.execute(_ANSWER_RECHECKS, whose)
    # After a free revision, the report must not show an earlier change or withdrawal as if it still held.
    if not requested:
        connection.execute(_SUPERSEDE_REQUESTS, whose)


def counted(seat: Seat, query: Select[*Columns]) -> Select[*Columns]:
    """Limit a query of members and revisions to each lab's newest revision, which is the one that counts."""
    newest = (Revision.member_id == Member.id) & (Revision.number == Member.revision)
    return query.join_from(Member, Revision, newest).where(Member.comparison_id == seat.comparison.id)


def labelled(rows: Iterable[Measurement], first_artifact: str | None) -> list[Measurement]:
    """Results or checks, with those that name no artifact put down to the one that was replaced."""
    copies = [copy(row) for row in rows]
    for row in copies:
        if first_artifact and not row["artifact"]:
            row["artifact"] = first_artifact
    return copies


def result_rows(scored_by_lab: Mapping[str, Sequence[ScoredRow]], protocol: Protocol) -> list[ResultRow]:
    """The results table of an evaluation: in the protocol's order of points, then by lab."""
    order = {
        point.name: index for index, point in enumerate(protocol.points) if point.name not in protocol.abandoned_points
    }
    rows: list[ResultRow] = [
        {"lab": lab, **row} for lab, scored in scored_by_lab.items() for row in scored if row["point"] in order
    ]
    return sorted(rows, key=lambda row: (order[row["point"]], row["lab"]))
