"""The lists that span comparisons: participations, a year's projects and outcomes, and a lab's record."""

from collections.abc import Iterator, Sequence

from sqlalchemy.orm import Session

from api.pages.exports.cells import LAB, POINT, STATUS, joined, score, word, yes_or_no
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.evaluation.titles import CAPABILITY, CAPABILITY_TITLES
from comparison.language import Message, translator
from comparison.workflow.access import PHASE_TITLES, ROLE_TITLES
from comparison.workflow.actors import Actor
from comparison.workflow.oversight import history, lab_records, matters, years
from comparison.workflow.oversight.matters import KIND_TITLES, STATUS_TITLES
from comparison.workflow.oversight.participations import Participation, Participations
from reports.listing import Cell, Listing
from reports.titles import FIELD_TITLES

_ = translator("pages")

COMPARISON, OUTCOME, ITEM, PHASE, REMARKS = _("Comparison"), _("Outcome"), _("Item"), _("Phase"), _("Remarks")
ACTION, UNIT, INVENTED = KIND_TITLES["corrective-action"], FIELD_TITLES["unit"], _("Illustrative")
_PROJECT: list[Message | str] = [FIELD_TITLES["number"], COMPARISON, ROLE_TITLES["pilot"], ITEM]


def _participation(row: Participation) -> list[Cell]:
    action = row.corrective_action
    return [
        *(row.lab, row.number, row.title, row.pilot, row.item, PHASE_TITLES[row.phase], word(row.status)),
        *(row.issued_on, OUTCOME_TITLES[row.outcome] if row.outcome else None, joined(row.remarks)),
        *(row.point, score(row.En), row.U, row.unit, word(row.retest.status) if row.retest else None),
        *((STATUS_TITLES[action.status], action.due) if action else (None, None)),
        yes_or_no(row.illustrative),
        row.capability and CAPABILITY_TITLES[row.capability],
    ]


def _participations(rows: Sequence[Participation]) -> Listing:
    standing: list[Message | str] = [PHASE, _("Results"), _("Issued"), OUTCOME, REMARKS, POINT, "En", "U", UNIT]
    headings = [LAB, *_PROJECT, *standing, _("Retest"), ACTION, _("Due"), INVENTED, CAPABILITY]
    return Listing(_("Participations"), headings, map(_participation, rows))


def whole_history(session: Session, actor: Actor) -> list[Listing]:
    """Every participation, and each result that counts."""
    known = Participations(session, actor)
    rows, counted = known.rows(known.visible()), history.counted_results(known)
    results = (
        [
            *(row.lab, row.title, row.issued_on, yes_or_no(row.final), each["point"], score(each["En"])),
            *(word(each["verdict"]), each["U"], each["unit"], each["retest"]),
        ]
        for row in rows
        for each in counted.get(row.lab_id, ())
    )
    figures: list[Message | str] = [POINT, "En", _("Verdict"), "U", UNIT, _("Retest")]
    by_point = Listing(_("History"), [LAB, COMPARISON, _("Issued"), PHASE_TITLES["final"], *figures], results)
    return [by_point, _participations(rows)]


def _projects(year: years.Year) -> Listing:
    rows: list[list[Cell]] = [
        [
            *(each.number, each.title, each.pilot, each.item, PHASE_TITLES[each.phase], each.started_on),
            *(each.issued_on, each.labs, each.progress.get("submitted", 0) + each.progress.get("late", 0)),
            each.progress.get("overdue", 0),
            *(each.outcomes.get(outcome, 0) for outcome in OUTCOME_TITLES),
            yes_or_no(each.illustrative),
        ]
        for each in year.projects
    ]
    counts = [_("Laboratories"), _("Submitted"), _("Overdue"), *OUTCOME_TITLES.values()]
    return Listing(_("Projects"), [*_PROJECT, PHASE, _("Defined"), _("Issued"), *counts, INVENTED], rows)


def _outcomes(year: years.Year, language: str) -> Listing:
    projects = [each for each in year.projects if each.outcomes]

    def cell(row: Participation | None) -> str | None:
        if row is None or row.outcome is None:
            return None
        draft = [] if row.final else [PHASE_TITLES["draft"].text(language)]
        return joined([OUTCOME_TITLES[row.outcome].text(language), *draft, *row.remarks])

    rows: Iterator[list[Cell]] = (
        [lab.name, lab.failures, *(cell(lab.by_project.get(each.id)) for each in projects)] for lab in year.labs
    )
    titles = [f"{each.number} {each.title}".strip() for each in projects]
    return Listing(_("Outcomes"), [LAB, _("Failures in all years"), *titles], rows)


def overseen_year(session: Session, actor: Actor, chosen: int | None) -> list[Listing]:
    known = Participations(session, actor, illustrative=True)
    year = years.read_year(known, chosen, remarks=True)
    follow_up: list[list[Cell]] = [
        [
            *(each.lab, each.title, KIND_TITLES[each.kind], STATUS_TITLES[each.status], each.due),
            *(yes_or_no(each.overdue), each.reminded_at, each.contact),
        ]
        for each in matters.of_year(known, {each.id for each in year.projects})
    ]
    headings = [LAB, COMPARISON, _("Concerns"), STATUS, _("Due"), _("Overdue"), _("Reminded"), _("Contact")]
    return [
        _projects(year),
        _outcomes(year, actor.language),
        Listing(_("Corrective actions and appeals"), headings, follow_up),
        _participations(year.rows),
    ]


def lab_record(session: Session, actor: Actor, organisation_id: str) -> list[Listing]:
    record = lab_records.printable_record(session, actor, organisation_id or actor.organisation_id)
    rows: list[list[Cell]] = [
        [
            *(record.lab, line.number, line.title, line.pilot, line.item, line.on, line.U, score(line.En)),
            *(OUTCOME_TITLES[line.outcome], joined(line.remarks), line.corrective_action),
            yes_or_no(line.own_statement),
            line.capability and CAPABILITY_TITLES[line.capability],
        ]
        for line in record.lines
    ]
    headings = [LAB, *_PROJECT, _("Date"), "U", "En", OUTCOME, REMARKS, ACTION, _("Own statement"), CAPABILITY]
    return [Listing(_("Record of comparisons"), headings, rows)]
