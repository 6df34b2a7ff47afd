"""Each lab's outcome in the official wording, and the list of those that passed (计量比对管理办法, articles 17, 18)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.dossier.standing import OUTCOME_TITLES, Standing, remarks_on, standings_of
from comparison.evaluation.record.shapes import PointRecord
from comparison.language import translator
from reports.content.parts import cautions, front
from reports.content.parts.figures import count
from reports.document import Column, Document, Paragraph, Part, Row, table
from reports.text import Words, clauses, sentences

_ = translator("reports")


def standings_in(dossier: Dossier) -> Mapping[str, Standing]:
    """The stored standings. A dossier that was put together with no server gets them by the same rule."""
    if dossier.standings is not None or dossier.evaluation is None:
        return dossier.standings or {}
    retests: dict[str, dict[int, Sequence[PointRecord]]] = defaultdict(dict)
    for retest in dossier.retests:
        # A lab's own retests bear its name, even in a dossier under codes.
        lab = dossier.reader if dossier.reader and retest.lab == dossier.reader_name else retest.lab
        retests[lab][retest.number] = retest.points
    return standings_of(dossier.evaluation, {*retests, *(each["lab"] for each in dossier.evaluation["labs"])}, retests)


def qualified(standing: Standing) -> Words | None:
    """What must be said beside an outcome."""
    remarks = remarks_on(standing)
    return clauses(remarks) if remarks else None


def passing_list(dossier: Dossier) -> Document:
    """It names no lab that did not pass, and holds no code and no result."""
    found = standings_in(dossier)
    passed = [lab.lab for lab in dossier.labs if lab.lab in found and found[lab.lab]["outcome"] == "passed"]
    rows: list[Row] = [
        [count(number), lab, OUTCOME_TITLES["passed"], qualified(found[lab])] for number, lab in enumerate(passed, 1)
    ]
    columns = [front.SERIAL, front.LAB_NAME, Column(_("Outcome"), "short"), Column(_("Remarks"), "text")]
    kinds = Counter(standing["outcome"] for standing in found.values())
    others = len(dossier.labs) - kinds["passed"] - kinds["failed"]
    tally = sentences(
        _("Participating laboratories: {count}.", count=len(dossier.labs)),
        _("Results that meet the specified requirements: {count}.", count=kinds["passed"]),
        _("Results that deviate from the normal range: {count}.", count=kinds["failed"]) if kinds["failed"] else None,
        _("With no result or no verdict: {count}.", count=others) if others else None,
    )
    parts: list[Part] = [
        cautions.pulled_somewhere(dossier),
        Paragraph(tally),
        table(_("Laboratories whose results meet the specified requirements"), columns, rows),
        Paragraph(_("This list is not to be disclosed before the organiser publishes the outcome."), "note"),
        front.authorisation(dossier),
    ]
    return replace(
        front.issued_by_pilot(dossier, _("Laboratories That Meet the Specified Requirements"), parts),
        number=front.edition_number(dossier),
        facts=front.issuers(dossier) + front.edition(dossier),
        draft=not dossier.final,
    )
