"""A lab's record of comparisons and measurement audits (一览表), for its assessment."""

from comparison.dossier.oversight import LabRecord, RecordLine
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.evaluation.titles import CAPABILITY
from comparison.language import translator
from reports.charts.kinds import History, PastScore
from reports.content.parts import front
from reports.content.parts.cautions import capability_cell
from reports.content.parts.figures import score
from reports.document import Cell, Column, Document, Figure, Paragraph, Part, Row, Signatures, known, table
from reports.text import Joined, Symbol, Words, clauses, sentences

_ = translator("reports")

# More rows than this do not fit a page.
MOST_CHARTED = 40


def _lines(*parts: Words) -> Words:
    return Joined(tuple(filter(None, parts)), "\n")


def _row(number: int, line: RecordLine) -> Row:
    outcome = clauses([OUTCOME_TITLES[line.outcome], *line.remarks])
    return [
        f"{number}*" if line.own_statement else str(number),
        _lines(line.number, line.title),
        line.pilot,
        line.item,
        line.on,
        line.U,
        score(line.En),
        Cell(outcome, "bad") if line.outcome == "failed" else outcome,
        capability_cell(line.capability),
        line.corrective_action,
    ]


def _chart(record: LabRecord) -> Figure | None:
    scores = [
        PastScore(f"{number}{'*' if line.own_statement else ''}. {line.title}", line.on, "", line.En)
        for number, line in enumerate(record.lines, 1)
        if line.En is not None
    ]
    if len(scores) < 2:
        return None
    return Figure(History(tuple(scores[-MOST_CHARTED:])), _("$En$ of largest size in the latest comparisons"))


def lab_record(record: LabRecord) -> Document:
    columns = [
        front.SERIAL,
        Column(_("Comparison"), "text"),
        Column(_("Pilot laboratory"), "text"),
        Column(_("Item"), "text"),
        front.DATE,
        Column(Symbol("U"), "text"),
        Column(Symbol("En")),
        Column(_("Outcome"), "text"),
        Column(CAPABILITY, "text"),
        Column(_("Corrective action"), "text"),
    ]
    stated = _("* The laboratory's own statement of a comparison that was run elsewhere. Ask for its notice.")
    note = sentences(
        _("Each date is that of the final report or notice. $U$ and $En$ are at the point of largest |$En$|."),
        stated if any(line.own_statement for line in record.lines) else None,
        None
        if record.whole
        else _("It covers only the comparisons that {keeper} pilots or reviews.", keeper=record.keeper),
    )
    title, rows = (
        _("Record of Comparisons and Measurement Audits"),
        [_row(*each) for each in enumerate(record.lines, 1)],
    )
    parts: list[Part] = [
        table(title, columns, rows, note) if rows else Paragraph(_("No comparison has been concluded yet.")),
        _chart(record),
        Signatures([_("Compiled by")], _lines(record.keeper, front.SEAL)),
    ]
    facts = known((_("Kept by"), record.keeper), (_("Date"), record.today))
    return Document(title, record.lab, parts, facts=facts, author=record.keeper, issued=record.today)
