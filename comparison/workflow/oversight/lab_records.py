"""A lab's record (一览表): its comparisons and audits here and, for the lab alone, those that it added."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy.orm import Session

from comparison.dossier.oversight import LabRecord, RecordLine
from comparison.errors import NotFound
from comparison.language import Language, translator
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import significant
from comparison.store.tables import Member, now
from comparison.workflow.actors import ABSENT, Actor, checked_id
from comparison.workflow.oversight import history, outside
from comparison.workflow.oversight.matters import STATUS_TITLES
from comparison.workflow.oversight.outside import OutsideView
from comparison.workflow.oversight.participations import Participation, Participations

_ = translator("workflow")

_NO_RESULTS = {"withdrawn": _("withdrawn"), "missing": _("no results")}


@dataclass(frozen=True)
class Entry:
    """A line of the record, and where it comes from."""

    line: RecordLine
    participation: Participation | None = None
    added: OutsideView | None = None

    @property
    def is_draft(self) -> bool:
        return self.participation is not None and not self.participation.final


@dataclass(frozen=True)
class Record:
    organisation_id: str
    lab: str
    is_own: bool
    entries: list[Entry]  # The newest first.


def _corrective_action(row: Participation, language: Language) -> str:
    action = row.corrective_action
    if action is None or action.status == "cancelled":
        return ""
    status = STATUS_TITLES[action.status]
    return (_("{status}, overdue since {day}", status=status, day=action.due) if action.overdue else status).text(
        language
    )


def _line(row: Participation, on: date, language: Language) -> RecordLine:
    assert row.outcome is not None
    unit = "" if row.unit == "1" else row.unit
    absence = [_NO_RESULTS[row.status].text(language)] if row.status in _NO_RESULTS else []
    return RecordLine(
        number=row.number,
        title=row.title,
        pilot=row.pilot,
        item=row.item,
        on=on,
        U="" if row.U is None else f"{_reported(row.U)} {unit}".strip(),
        En=row.En,
        outcome=row.outcome,
        remarks=[*absence, *row.remarks],
        corrective_action=_corrective_action(row, language),
        own_statement=False,
        capability=row.capability,
    )


def _reported(expanded: float) -> str:
    """Two digits, or three where two would not be the figure that the lab reported."""
    short = significant(expanded, 2)
    return plain(short if float(short) == expanded else significant(expanded, 3))


def _stated(added: OutsideView) -> RecordLine:
    return RecordLine(
        **added.model_dump(include={"number", "title", "pilot", "item", "on", "U", "outcome", "corrective_action"}),
        En=None if added.En is None else float(added.En),
        remarks=(),
        own_statement=True,
    )


def read_record(session: Session, actor: Actor, organisation_id: str) -> Record:
    """The caller's own record, or a lab's in the comparisons that the caller pilots or reviews."""
    known, is_own = Participations(session, actor), organisation_id == actor.organisation_id
    rows = known.rows(known.visible() & (Member.organisation_id == checked_id(organisation_id)))
    entries = [Entry(_line(row, row.issued_on, actor.language), row) for row in rows if row.issued_on]
    if not (entries or is_own):
        raise NotFound(ABSENT)
    if is_own:
        entries += [Entry(_stated(each), added=each) for each in outside.all_entries(session, actor)]
    entries.sort(key=lambda entry: entry.line.on, reverse=True)
    return Record(organisation_id, actor.organisation if is_own else rows[0].organisation, is_own, entries)


def printable_record(session: Session, actor: Actor, organisation_id: str) -> LabRecord:
    """The oldest first. A draft's outcome may still change, so it is not printed."""
    record = read_record(session, actor, organisation_id)
    lines = [entry.line for entry in reversed(record.entries) if not entry.is_draft]
    return LabRecord(record.lab, actor.organisation, now().astimezone().date(), lines, whole=record.is_own)


def past_scores(session: Session, actor: Actor, organisation_id: str, most: int) -> list[tuple[str, date, str, float]]:
    """The title, date, point and En of each result that counts, in the latest entries of the record."""
    record = read_record(session, actor, organisation_id)
    counted = history.counted_results(Participations(session, actor), organisation_id)
    scores = []
    for entry in reversed(record.entries[:most]):
        line = entry.line
        if entry.participation:
            results = counted[entry.participation.lab_id]
            scores += [(line.title, line.on, each["point"], each["En"]) for each in results if each["En"] is not None]
        elif line.En is not None:
            scores.append((f"* {line.title}", line.on, line.item, line.En))
    return scores
