"""Each lab's outcome in the official wording, and the list of those that passed (计量比对管理办法, articles 17, 18)."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from comparison.dossier.round import Dossier
from comparison.language import translator
from reports.content.parts import cautions, conclusions, front
from reports.content.parts.figures import count
from reports.content.parts.reading import at_points
from reports.document import Column, Document, Paragraph, Part, Row, table
from reports.text import Words, clauses, sentences

_ = translator("reports")

OUTCOME_TITLES = {"passed": _("Meets the specified requirements"), "failed": _("Deviates from the normal range")}


@dataclass(frozen=True)
class Outcome:
    kind: Literal["passed", "failed", "open"]
    retested: bool = False
    omitted: tuple[str, ...] = ()


def outcomes(dossier: Dossier) -> dict[str, Outcome]:
    """The outcome of each lab that has a result.

    A first result that passed stands, and the newest retest replaces any other. A lab is neither passed nor failed on
    a result that is inconclusive, unscored, or unsatisfactory only against a pulled reference value.
    """
    excused = cautions.named_by(dossier, "reference-pulled")
    verdicts: dict[str, dict[str, str]] = {}
    for lab, results in conclusions.results_by_standing(dossier).items():
        verdicts[lab] = {point["point"]: standing for standing, scored in results.items() for point, _result in scored}
        verdicts[lab] |= dict.fromkeys(excused.get(lab, ()), "excused")
    first = {lab: dict(found) for lab, found in verdicts.items()}
    for retest in dossier.retests:
        # A lab's own retests bear its name, even in a dossier under codes.
        lab = dossier.reader if dossier.reader and retest.lab == dossier.reader_name else retest.lab
        for point in retest.points:
            if first.get(lab, {}).get(point["point"]) != "satisfactory":
                verdicts.setdefault(lab, {})[point["point"]] = point["results"][0]["verdict"] or "unscored"
    evaluated = [point["point"] for point in dossier.evaluation["points"]] if dossier.evaluation else []
    found = {}
    for lab, at in verdicts.items():
        kinds, omitted = set(at.values()), tuple(point for point in evaluated if point not in at)
        if kinds == {"satisfactory"}:
            found[lab] = Outcome("passed", at != first.get(lab), omitted)
        elif at:
            found[lab] = Outcome("failed" if "unsatisfactory" in kinds else "open")
    return found


def qualified(outcome: Outcome) -> Words | None:
    """What must be said beside a pass."""
    remarks: list[Words] = []
    if outcome.retested:
        remarks.append(_("after a retest"))
    if outcome.omitted:
        remarks.append(_("no result at {points}", points=at_points(outcome.omitted)))
    return clauses(remarks) if remarks else None


def passing_list(dossier: Dossier) -> Document:
    """It names no lab that did not pass, and holds no code and no figure."""
    found = outcomes(dossier)
    passed = [lab.lab for lab in dossier.labs if lab.lab in found and found[lab.lab].kind == "passed"]
    rows: list[Row] = [
        [count(number), lab, OUTCOME_TITLES["passed"], qualified(found[lab])] for number, lab in enumerate(passed, 1)
    ]
    columns = [front.SERIAL, front.LAB_NAME, Column(_("Outcome"), "short"), Column(_("Remarks"), "text")]
    kinds = Counter(outcome.kind for outcome in found.values())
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
