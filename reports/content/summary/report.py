"""The summary report (比对总结报告): a body as a pilot would write it, and the data and statistics in appendices."""

from dataclasses import replace

from comparison.dossier.round import Dossier
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import Rules, rules_of
from comparison.language import translator
from reports.content.parts import (
    budget_tables,
    causes,
    cautions,
    declarations,
    front,
    method,
    recalculation,
    review,
)
from reports.content.parts.chapters import chapters, manuscript
from reports.content.parts.figures import Rounding
from reports.content.parts.reading import formula_version, points_of, wanted
from reports.content.parts.usage import used
from reports.content.summary import outcomes, results
from reports.content.summary.stability import handovers, stability
from reports.document import Document, Facts, Paragraph, Part, Section, known, prose
from reports.text import Joined, sentences

_ = translator("reports")


def summary(dossier: Dossier, evaluation: EvaluationRecord) -> Document:
    protocol, rules = dossier.protocol, rules_of(evaluation)
    # A single point's results are the overview.
    several = len(points_of(dossier)) > 1
    each_point = list(results.at_each_point(dossier))
    parts: list[Part] = [
        Section(_("Purpose and basis") if protocol else _("Overview"), _overview(dossier)),
        Section(_("Participants"), _participants(dossier)),
        Section(_("The artifact"), [*_artifact(dossier), *chapters(dossier, "artifact")]),
        Section(_("Measurement method"), front.measurement(protocol) if protocol else []),
        Section(_("Method of evaluation"), _method(dossier, rules)),
        Section(_("Results"), [*results.overview(dossier, rules), *(() if several else each_point)]),
        review.changes(dossier),
        Section(_("Analysis"), manuscript(dossier.analysis)),
        *chapters(dossier, "body"),
        Section(_("Problems and advice for each laboratory"), [declarations.remarks(dossier)]),
        Section(_("Conclusions"), outcomes.parts(dossier)),
        Section(_("Advice"), manuscript(dossier.advice)),
        Section(_("Statements"), list(declarations.statements(dossier))),
        Section(_("Approval"), [front.signatures(dossier), _small_print(dossier)]),
        Section(_("Results at each point"), each_point if several else [], appendix=True),
        Section(_("Statistics"), _statistics(dossier, rules), appendix=True, runs_on=True),
        Section(_("Uncertainty budgets"), _budgets(dossier), appendix=True, runs_on=True),
        causes.appendix(dossier) if wanted(dossier, "causes") else None,
        *chapters(dossier, "annex"),
    ]
    return replace(
        front.issued_by_pilot(dossier, _("Comparison Summary Report"), parts),
        number=front.edition_number(dossier),
        facts=front.issuers(dossier)
        + known((_("Source of the data"), dossier.source))
        + (front.edition(dossier) if protocol else []),
        # A table evaluated on its own has no phases, and so no draft.
        draft=bool(protocol) and not dossier.final,
        cover=True,
        worksheets=[recalculation.scores(dossier), *recalculation.pairs(dossier)],
        seal=front.SEAL if dossier.pilot else "",
        marking=front.CONFIDENTIAL if dossier.confidential else "",
        ending=_("— End of the report —"),
    )


def _overview(dossier: Dossier) -> list[Part]:
    protocol = dossier.protocol
    facts = known(
        (_("Source of the data"), dossier.source),
        (_("Reference value"), method.reference_title(dossier)),
    )
    return [
        cautions.pulled(dossier),
        *cautions.issued_in_doubt(dossier.justifications),
        front.amendment(dossier),
        *prose(protocol.purpose if protocol else ""),
        outcomes.headline(dossier),
        Facts([*(front.basis(dossier, protocol).rows if protocol else ()), *facts, *front.contact(dossier)]),
    ]


def _participants(dossier: Dossier) -> list[Part]:
    coded = _("Laboratories appear under random codes, and in the order of those codes.")
    shared = _("This copy is the same for all participants. A laboratory finds its own code in its result notice.")
    named = _("This copy links the laboratories' names to their codes. It is not for distribution to participants.")
    if dossier.final and dossier.protocol and dossier.protocol.disclosure == "names":
        named = _("This copy has details for the pilot and the reviewers. It is not for distribution to participants.")
    return [
        Paragraph(coded) if dossier.coded else None,
        Paragraph(shared) if dossier.coded and not dossier.reader else None,
        Paragraph(named, "notice") if any(lab.code for lab in dossier.labs) else None,
        *front.participants(dossier),
    ]


def _artifact(dossier: Dossier) -> list[Part]:
    protocol = dossier.protocol
    if protocol is None:
        return list(stability(dossier))
    circulation = [*front.route(dossier, protocol), handovers(dossier)]
    if not wanted(dossier, "circulation"):
        # Damage bears on the results, so it is told whatever the pilot chose.
        damaged = [each for each in dossier.handovers if each.condition == "damaged"]
        circulation = [handovers(replace(dossier, handovers=damaged))]
    return [
        Section(_("Description"), [*prose(protocol.artifact.description), front.artifact(protocol)]),
        Section(_("Tests in advance"), [declarations.advance_tests(dossier)]),
        Section(_("Circulation"), circulation),
        Section(_("Stability"), list(stability(dossier))),
    ]


def _method(dossier: Dossier, rules: Rules) -> list[Part]:
    way = Paragraph(method.reference_words(dossier))
    return [way, *declarations.traceability(dossier), *method.in_brief(used(dossier), rules)]


def _small_print(dossier: Dossier) -> Paragraph:
    software = _("Computed with bidui, by the formulas of version {version}.", version=formula_version(dossier))
    if not dossier.evidence_hash:
        return Paragraph(software, "note")
    check = _("The evidence bundle can be checked against the hash with “bidui verify”.")
    hashed = _("Evidence hash (SHA-256): {hash}", hash=dossier.evidence_hash)
    return Paragraph(Joined((hashed, sentences(software, check)), "\n"), "note")


def _statistics(dossier: Dossier, rules: Rules) -> list[Part]:
    parts: list[Part] = []
    if wanted(dossier, "statistics"):
        parts += method.in_detail(used(dossier), rules, formula_version(dossier), upward=Rounding.of(dossier).upward)
        parts.append(Section(_("Consistency of the results"), [results.consistency(dossier)]))
    if wanted(dossier, "pairs"):
        parts.append(Section(_("Agreement between pairs of laboratories"), list(results.pairs(dossier))))
    if wanted(dossier, "methods"):
        parts.append(Section(_("Dependence on the method"), list(review.method_dependence(dossier, rules))))
    return parts


def _budgets(dossier: Dossier) -> list[Part]:
    return [
        *(budget_tables.checks(dossier) if wanted(dossier, "budget-checks") else ()),
        *(budget_tables.appendix(dossier) if wanted(dossier, "budgets") else ()),
    ]
