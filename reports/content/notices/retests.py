"""Retests (补测): the supplement to the final report, and their part of a result notice."""

from collections.abc import Iterator
from dataclasses import replace

from comparison.dossier.retest import ScoredRetest
from comparison.dossier.round import CheckedBudget, Dossier
from comparison.dossier.standing import enlargement, remark_on
from comparison.language import translator
from reports.content.parts import budget_tables, cautions, front
from reports.content.parts.figures import Rounding, brief
from reports.content.parts.points import VERDICT
from reports.content.parts.reading import score_cell, verdict_cell
from reports.document import Column, Document, Facts, Paragraph, Part, Row, Section, Table, known, table
from reports.text import Symbol, Words, clauses, listed, sentences

_ = translator("reports")

_METHOD = _(
    "A retest has no weight in the reference value ($w$ = 0) and is taken as independent of it. $En$ is $d$ divided "
    "by $U(d)$, which combines the uncertainties of the result, the reference value and any instability $u_'e'$, in "
    "the form that the final report uses. The first result stands, and no other laboratory's score changes."
)


def supplement(dossier: Dossier) -> Document:
    parts: list[Part] = [
        Section(_("Conclusions"), conclusions(dossier)),
        *sections(dossier),
        Section(_("Approval"), [front.signatures(dossier)]),
    ]
    document = front.issued_by_pilot(dossier, _("Supplement to the Final Report: Retests"), parts)
    return replace(
        document, facts=front.issuers(dossier) + known((_("Date"), dossier.issued)), marking=front.CONFIDENTIAL
    )


def conclusions(dossier: Dossier) -> list[Part]:
    return [Paragraph(sentences(*_conclusion(retest))) for retest in dossier.retests]


def _conclusion(retest: ScoredRetest) -> Iterator[Words]:
    def at(verdict: str) -> list[str]:
        return [point["point"] for point in retest.points if point["results"][0]["verdict"] == verdict]

    names = [point["point"] for point in retest.points]
    if failed := at("unsatisfactory"):
        yield _(
            "{lab} did not pass retest {number}, at {points}.",
            lab=retest.lab,
            number=retest.number,
            points=listed(failed),
        )
    elif doubtful := at("inconclusive"):
        yield _(
            "Retest {number} of {lab} is inconclusive at {points}.",
            lab=retest.lab,
            number=retest.number,
            points=listed(doubtful),
        )
    else:
        yield _("{lab} passed after retest, at {points}.", lab=retest.lab, points=listed(names))
    if left := [
        name for name, first in retest.first.items() if first["verdict"] == "unsatisfactory" and name not in names
    ]:
        yield _("This retest did not cover the unsatisfactory result at {points}.", points=listed(left))
    if enlarged := _enlarged(retest):
        yield _("Its uncertainty is larger than at first: {changes}.", changes=clauses(enlarged))
    if retest.reference_known:
        yield _("The laboratory knew the reference value before the retest.")
    else:
        yield _("The reference value was withheld from the laboratory until it had submitted.")
    if retest.rescored:
        yield _("The report was amended after this retest was opened, so the amended values score it.")
    if retest.amended:
        yield _("The report has since been amended; this score belongs to version {number}.", number=retest.edition)


def _enlarged(retest: ScoredRetest) -> list[Words]:
    found = (enlargement(point, [first]) for point in retest.points if (first := retest.first.get(point["point"])))
    return [remark_on(each) for each in found if each]


def sections(dossier: Dossier) -> list[Part]:
    each: list[Part] = [
        Section(
            _("{lab}, retest {number}", lab=retest.lab, number=retest.number),
            [
                _facts(retest),
                _results(retest, Rounding.of(dossier)),
                cautions.claims_in((point, point["results"][0]) for point in retest.points),
                _findings(dossier, retest),
            ],
        )
        for retest in dossier.retests
    ]
    return [Section(_("Retests"), [Paragraph(_METHOD), *each])] if each else []


def _findings(dossier: Dossier, retest: ScoredRetest) -> Table:
    """What the checks of a first result found in this one."""
    found = [CheckedBudget(retest.lab, finding["point"], None, [finding]) for finding in retest.findings]
    return budget_tables.findings(dossier, found, named=False)


def _facts(retest: ScoredRetest) -> Facts:
    return Facts(
        known(
            (_("Reason"), retest.reason),
            (_("Artifact"), retest.artifact or _("The same as in the comparison")),
            (_("Scored under"), _("Final report, version {number}", number=retest.edition)),
            (_("Reference value given by the pilot at"), listed(retest.given) if retest.given else None),
            (_("Measured on"), retest.measured_on),
            (_("Submitted on"), retest.submitted_on),
            (_("Entered by"), _("The pilot, for the laboratory") if retest.entered_by_pilot else None),
            (_("Evidence hash (SHA-256)"), retest.evidence_hash),
        )
    )


def _results(retest: ScoredRetest, rounding: Rounding) -> Table:
    symbols = ("x_'ref'", "U_'ref'", "u_'e'", "x", "U", "k", "d", "U(d)", "En")
    columns = [front.POINT, front.UNIT, Column(_("First $En$")), *(Column(Symbol(each)) for each in symbols), VERDICT]
    rows: list[Row] = []
    for point in retest.points:
        (result,), first = point["results"], retest.first.get(point["point"])
        rows.append(
            [
                point["point"],
                point["unit"],
                score_cell(first["En"], first["verdict"]) if first else None,
                *rounding.result(point["reference"]["value"], point["reference"]["U"]),
                rounding.uncertainty(point["u_e"] or None),
                *rounding.result(result["value"], result["U"]),
                brief(result["k"]),
                *rounding.result(result["d"], result["U_d"]),
                score_cell(result["En"], result["verdict"]),
                verdict_cell(point, result),
            ]
        )
    return table(_("Results of the retest"), columns, rows)
