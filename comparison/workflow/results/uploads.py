"""A file of results is first shown back as it was understood, and stored only when that is confirmed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from comparison import intake
from comparison.errors import Conflict, InputError, Problem
from comparison.findings import FindingRecord
from comparison.intake import ReadOptions
from comparison.language import translator
from comparison.language.names import folded
from comparison.quantities.validation import validate
from comparison.store.tables import Member, Revision
from comparison.workflow import trail
from comparison.workflow.accounts import administration
from comparison.workflow.artifact import standards
from comparison.workflow.definition import protocols
from comparison.workflow.labs import members
from comparison.workflow.results import attachments, revisions, submissions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.seats import Seat
from comparison.workflow.views import FindingView, View

_ = translator("workflow")


@dataclass(frozen=True)
class Upload:
    """A file of results, and how to read it.

    `content` is a file's bytes, or pasted text. `for_labs` makes it a pilot's import, with a lab in each row.
    """

    name: str
    content: bytes | str
    options: ReadOptions | None = None
    mapping: dict[int, str] = field(default_factory=dict)
    for_labs: bool = False
    add_labs: bool = False

    @property
    def original(self) -> bytes:
        return self.content.encode() if isinstance(self.content, str) else self.content


class UploadView(View):
    understood: dict[str, object] = Field(description="The sheet, encoding, columns and rows, as they were read.")
    problems: list[str] = Field(description="All that stands in the way. While there is any, nothing can be stored.")
    findings: list[FindingView]
    submissions: dict[str, dict[str, object]] = Field(description="What would be stored, by lab.")
    new_labs: list[str] = Field(description="Labs that the import would add to the comparison.")
    confirmation: str | None = Field(description="Send the file again with this, to store it.")


@dataclass
class _Reading:
    understood: dict[str, object]
    problems: list[Problem]
    findings: list[FindingRecord]
    lodgements: dict[str, Lodgement] = field(default_factory=dict)
    new_labs: list[str] = field(default_factory=list)

    @property
    def contents(self) -> dict[str, dict[str, object]]:
        return {lab: revisions.typed_content(lodgement) for lab, lodgement in self.lodgements.items()}

    @property
    def confirmation(self) -> str | None:
        return None if self.problems else _confirmation(self.contents)


def _confirmation(contents: Mapping[str, Mapping[str, object] | None]) -> str:
    """A hash of each lab's content, less the original file that is attached when it is stored."""
    return trail.digest(trail.canonical({lab: {**(typed or {}), "attachments": []} for lab, typed in contents.items()}))


def entry_form(seat: Seat) -> bytes:
    """The comparison's own workbook, to fill in and upload."""
    seat.require("prepare")
    return intake.blank_workbook(protocols.public_protocol(seat.protocol), seat.actor.language, seat.member.name)


def _admit(seat: Seat, upload: Upload, name: str, labs: dict[str, Member]) -> None:
    if name in labs:
        submissions.require_enterable(seat, labs[name])
    elif not upload.add_labs:
        raise InputError(_("“{name}” is not a laboratory of this comparison", name=name))
    elif name == seat.member.name:
        members.require_measurable(seat)
    elif any(member.name == name for member in seat.members()):
        raise InputError(_("“{name}” reviews this comparison, and so cannot have a result in it", name=name))
    else:
        validate(members.NewMember, {"organisation": name})


def _require_own_form(seat: Seat, name: str) -> None:
    """Refuse any other name, whether or not it takes part, since the answer must not tell who does."""
    if name and folded(name) != folded(seat.member.name):
        cause = _(
            "the form bears the name “{name}”, and you act for “{own}”: upload your own form, or correct the name",
            name=name,
            own=seat.member.name,
        )
        raise InputError(cause)


def _read(seat: Seat, upload: Upload) -> _Reading:
    seat.require("enter-results" if upload.for_labs else "prepare")
    if upload.for_labs:
        seat.require_sight()
    protocol = protocols.public_protocol(seat.protocol)
    if upload.for_labs:
        protocol = protocol.model_copy(update={"budget_required": False})
    read = intake.read_upload(
        upload.content,
        upload.name,
        protocol,
        many_labs=upload.for_labs,
        options=upload.options,
        mapping=upload.mapping or None,
    )
    record = read.record(seat.actor.language)
    understood = {key: value for key, value in record.items() if key not in ("problems", "findings")}
    reading = _Reading(understood, list(read.problems), record["findings"])
    labs = {lab.name: lab for lab in seat.labs()} if upload.for_labs else {}
    for named, data in read.submissions.items():
        name = named if upload.for_labs else seat.member.name
        try:
            if upload.for_labs:
                _admit(seat, upload, name, labs)
            elif record["format"] == "form":
                _require_own_form(seat, named)
            reading.lodgements[name] = standards.labelled(seat, name, validate(Lodgement, data))
            revisions.require_measured(seat, reading.lodgements[name])
            checked = revisions.checked_results(protocol, reading.lodgements[name])
        except (InputError, Conflict) as refusal:
            reading.problems += [_placed(problem, name, data) for problem in refusal.problems]
            continue
        for result in checked:
            for finding in result["findings"]:
                reading.findings.append({**seat.localized(finding), "lab": name})
    reading.new_labs = [name for name in reading.lodgements if upload.for_labs and name not in labs]
    return reading


def _placed(problem: Problem, lab: str, data: Mapping[str, Any]) -> Problem:
    """Place a problem by its lab and point, since a file has no `results[3]`."""
    match problem.path:
        case ("results", int(index), *rest):
            rest = [] if rest == ["budget"] else rest
            return problem.at(" / ".join([lab, data["results"][index]["point"], *map(str, rest)]))
    return problem


def preview_upload(seat: Seat, upload: Upload) -> UploadView:
    reading = _read(seat, upload)
    problems = [problem.text(seat.actor.language) for problem in reading.problems]
    shown = {"problems": problems, "submissions": reading.contents, "confirmation": reading.confirmation}
    return UploadView.model_validate(vars(reading) | shown)


def _retried(seat: Seat, earlier: list[Revision], confirmation: str) -> list[submissions.Acknowledgement]:
    contents = {revision.lab: revisions.unsealed(revision.sealed)["content"] for revision in earlier}
    if confirmation != _confirmation(contents):
        raise InputError(submissions.KEY_REUSED, "Idempotency-Key", code="key-reused")
    return [submissions.acknowledgement(seat, revision) for revision in earlier]


def _repeated(seat: Seat, upload: Upload, reading: _Reading, original: bytes) -> list[Revision]:
    """The revisions that count, if this upload only repeats them all. A lab's own must have come from this file."""
    labs = {lab.name: lab for lab in seat.labs()} if upload.for_labs else {seat.member.name: seat.member}
    files = [] if upload.for_labs else [trail.digest(original)]
    repeated = []
    for name, content in reading.contents.items():
        newest = revisions.repeatable(seat, labs[name], by_pilot=upload.for_labs) if name in labs else None
        if newest is None:
            return []
        sealed = revisions.unsealed(newest.sealed)
        cited = [each["sha256"] for each in sealed["attachments"]]
        if cited != files or _confirmation({name: sealed["content"]}) != _confirmation({name: content}):
            return []
        repeated.append(newest)
    return repeated


def as_confirmed(seat: Seat, upload: Upload, confirmation: str) -> _Reading:
    """Read a file again, and refuse it unless it gives what its preview showed."""
    reading = _read(seat, upload)
    if reading.problems:
        raise InputError(reading.problems)
    if confirmation != reading.confirmation:
        raise InputError(
            _("does not match what this file now gives; look at it again first"),
            "confirmation",
            code="stale-confirmation",
        )
    return reading


def confirm_upload(
    seat: Seat, upload: Upload, confirmation: str, key: str | None = None
) -> list[submissions.Acknowledgement]:
    """Stores what the preview showed, with the original file. A retry adds nothing."""
    key = submissions.pilots_key(key) if upload.for_labs else key
    if earlier := submissions.sent_before(seat, key, everyones=upload.for_labs and seat.is_pilot):
        return _retried(seat, earlier, confirmation)
    seat.require("enter-results" if upload.for_labs else "submit")
    reading, original = as_confirmed(seat, upload, confirmation), upload.original
    if repeated := _repeated(seat, upload, reading, original):
        return [submissions.acknowledgement(seat, revision) for revision in repeated]
    # An import holds every lab's results, so the file is the pilot's attachment and not theirs.
    attachment = attachments.store_attachment(seat, seat.member, upload.name, original)
    if not upload.for_labs:
        lodgement = reading.lodgements[seat.member.name].model_copy(update={"attachments": [attachment.id]})
        return [submissions.submit_results(seat, lodgement, key)]
    for name in reading.new_labs:
        administration.ensure_organisation(seat.session, seat.actor, name)
    members.enrol(seat, reading.new_labs, "participant")
    seat.record(
        "results-imported",
        labs=list(reading.lodgements),
        attachments=attachments.cite(seat, seat.member, [attachment.id]),
    )
    labs = {lab.name: lab for lab in seat.labs()}
    return [
        submissions.acknowledgement(seat, revisions.store_revision(seat, labs[name], lodgement, key=key, by_pilot=True))
        for name, lodgement in reading.lodgements.items()
    ]
