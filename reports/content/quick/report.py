"""The reports of a quick evaluation: the summary or the budget's own report, under the user's particulars."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from comparison.dossier.round import Dossier
from comparison.dossier.subject import Subject
from comparison.language import translator
from comparison.quick.outcome import Particulars, QuickEvaluation
from comparison.uncertainty.shapes import BudgetRecord
from reports.content.budgets.uncertainty import uncertainty_report
from reports.content.parts.front import SIGNATURES
from reports.content.quick.few_labs import small_report
from reports.content.summary.report import summary
from reports.document import Document, Part, Section, Signatures, known
from reports.text import Words
from reports.titles import CHOICE_TITLES

_ = translator("reports")


def table_report(outcome: QuickEvaluation, particulars: Particulars, source: str, day: date) -> Document:
    if outcome.is_small or outcome.scored is None:
        document = small_report(outcome)
    else:
        document = summary(Dossier(evaluation=outcome.scored), outcome.scored)
    facts = known(
        (_("Artifact"), particulars.artifact),
        (_("Quantity reported"), None if outcome.sign == "value" else CHOICE_TITLES["sign"][outcome.sign]),
        (_("Source of the data"), source),
    )
    return _with_particulars(replace(document, facts=[*facts, *document.facts]), particulars, day)


def budgets_report(
    budgets: Mapping[str, BudgetRecord], particulars: Particulars, source: str, day: date, subject: Subject
) -> Document:
    """The report of one budget, or of one at each point. What the user says of the subject goes before its template."""
    said = Subject(
        particulars.measurand or subject.measurand,
        particulars.regulation or subject.regulation,
        particulars.artifact or subject.item,
        particulars.standards,
        particulars.conditions,
    )
    return _with_particulars(uncertainty_report(budgets, source, said), particulars, day)


def _with_particulars(document: Document, particulars: Particulars, day: date) -> Document:
    names = (particulars.prepared_by, particulars.reviewed_by, particulars.approved_by)
    roles: list[Words] = [
        _("{place}: {text}", place=role, text=name) if name else role
        for role, name in zip(SIGNATURES.roles, names, strict=True)
    ]
    return replace(
        document,
        subject=particulars.title or document.subject,
        number=particulars.number,
        author=particulars.organisation,
        issued=day,
        facts=[*document.facts, *known((_("Issuing organisation"), particulars.organisation), (_("Date"), day))],
        parts=_signed(document.parts, roles),
    )


def _signed(parts: Sequence[Part], roles: Sequence[Words]) -> list[Part]:
    """The parts with lines for these signatories in place of their own."""
    signed: list[Part] = []
    for part in parts:
        if isinstance(part, Section):
            signed.append(replace(part, parts=_signed(part.parts, roles)))
        elif not isinstance(part, Signatures):
            signed.append(part)
        else:
            signed.append(replace(part, roles=roles))
    return signed
