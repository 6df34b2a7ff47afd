"""A measurement audit's notice (测量审核结果通知单), and what its protocol says of scoring and confidentiality."""

from collections.abc import Collection, Iterator, Sequence

from comparison.dossier.audit import STATE_TITLES, AuditDossier, AuditedMeasurement, AuditedResult, Conclusion
from comparison.dossier.standing import remark_on
from comparison.evaluation.record.shapes import Cause
from comparison.evaluation.titles import CAUSES, VERDICT_TITLES
from comparison.language import translator
from comparison.protocol import Protocol
from reports.content.parts import front
from reports.content.parts.allowances import floor_of_steps
from reports.content.parts.cautions import claims, issued_in_doubt
from reports.content.parts.figures import Rounding, amount, brief
from reports.content.parts.points import VERDICT
from reports.content.parts.reading import score_cell, titled
from reports.content.parts.usage import steps_planned
from reports.document import (
    Column,
    Document,
    Facts,
    Formula,
    Paragraph,
    Part,
    Row,
    Section,
    Table,
    known,
    table,
)
from reports.text import Symbol, Words, clauses, listed, sentences
from reports.titles import CHOICE_TITLES

_ = translator("reports")

_BRACKETED = _(
    "Where the artifact was measured before and after, the reference value is the mean, and $u_'e'$ is the change "
    "divided by 2√3, unless the provider has set it."
)
_AS_VERDICT: dict[Conclusion, Words] = {
    "satisfactory": VERDICT_TITLES["satisfactory"],
    "passed-after-retest": _("Satisfactory after retest"),
    "unsatisfactory": VERDICT_TITLES["unsatisfactory"],
    "inconclusive": VERDICT_TITLES["inconclusive"],
}
CONFIDENTIALITY = _(
    "A laboratory's results and notice are known only to it, the provider and any reviewer. It learns nothing of "
    "another laboratory, and does not pass on a reference value."
)


def audit_notice(dossier: AuditDossier) -> Document:
    protocol, (first, *retests) = dossier.protocol, dossier.measurements
    rounding = Rounding(protocol.round_upward)
    scores = [result.score for each in dossier.measurements for result in each.results if result.score]
    causes = {result.cause for each in dossier.measurements for result in each.results}
    # With the verdict alone, even whether the artifact changed stays with the provider.
    unsteady = dossier.verdict_only or any(score.u_e for score in scores)
    steps = [
        amount(brief(result.q), result.unit) for each in dossier.measurements for result in each.results if result.q
    ]
    parts: list[Part] = [
        *_amendments(dossier),
        Section(_("Outcome of the audit"), [Paragraph(sentences(*_conclusion(dossier)))]),
        Section(
            _("Results and verdicts"),
            [_results(_("Results of the measurement audit"), first, rounding), *_origin(first), _claims(first)],
        ),
        *(_retest(each, rounding) for each in retests),
        # The signatures stand with the results, and the explanations may run on to the next page.
        front.signed_by(dossier.provider, dossier.signatories),
        Section(
            _("Scores and verdicts"),
            [
                *scoring(protocol, steps, unsteady=unsteady, causes=causes),
                Paragraph(sentences(*_remarks(dossier)), "note"),
            ],
        ),
        Paragraph(_("Evidence hash (SHA-256): {hash}", hash=dossier.evidence_hash), "note"),
        Paragraph(_("End of the notice."), "note"),
    ]
    item = protocol.artifact
    facts = known(
        (_("Notice number"), dossier.number),
        (_("Laboratory"), dossier.lab),
        (_("Provider"), dossier.provider),
        (_("The provider's contact details"), dossier.contact),
        (_("Artifact"), clauses(filter(None, (item.name, item.model, _serial(first.artifact))))),
        (_("Measurand"), protocol.measurand),
        (_("Quantity reported"), CHOICE_TITLES["sign"][protocol.sign]),
        (_("Governing regulation"), protocol.regulation),
        (_("Measured on"), first.measured_on),
        (_("Submitted on"), first.submitted_on),
        (_("Date of issue"), dossier.issued),
    )
    return Document(
        _("Notice of Measurement Audit Results"),
        protocol.title,
        parts,
        facts=facts,
        number=dossier.number,
        author=dossier.provider,
        issued=dossier.issued,
        notice=front.ILLUSTRATIVE if protocol.illustrative else "",
        logo=dossier.logo,
    )


def _serial(label: str) -> Words:
    return label and _("serial number {label}", label=label)


def _amendments(dossier: AuditDossier) -> Iterator[Paragraph]:
    said = [
        dossier.replaces and _("This notice replaces notice {number}.", number=dossier.replaces),
        dossier.reason and _("Reason: {reason}", reason=dossier.reason),
    ]
    if dossier.replaces:
        yield Paragraph(sentences(*said), "notice" if dossier.reason else "body")
    if dossier.correction:
        corrected = _(
            "The reference values were corrected after the laboratory had submitted. Reason: {reason}",
            reason=dossier.correction,
        )
        yield Paragraph(corrected, "notice")
    yield from issued_in_doubt(dossier.justifications)


def _conclusion(dossier: AuditDossier) -> Iterator[Words]:
    counted = dossier.standing["counted"]

    def at(verdict: str) -> list[str]:
        return [each["point"] for each in counted if each["verdict"] == verdict]

    outcome = _AS_VERDICT[dossier.outcome] if dossier.worded_as_verdict else STATE_TITLES[dossier.outcome]
    yield _("The outcome for {lab} is: {outcome}.", lab=dossier.lab, outcome=outcome)
    yield _("Satisfactory results: {passed} of {scored}.", passed=len(at("satisfactory")), scored=len(counted))
    if enlarged := dossier.standing["enlarged"]:
        yield _("Its uncertainty is larger than at first: {changes}.", changes=clauses(map(remark_on, enlarged)))
    if failed := at("unsatisfactory"):
        yield _("At {points} the laboratory should find the cause and take corrective action.", points=listed(failed))
    newest = {result.point: result for each in dossier.measurements for result in each.results}
    for cause, words in CAUSES.items():
        if points := [point for point in at("inconclusive") if newest[point].cause == cause]:
            yield _("The result is inconclusive at {points}: {cause}.", points=listed(points), cause=words)
    if dossier.missing:
        yield _(
            "No result was reported at {points}, which this outcome does not cover.", points=listed(dossier.missing)
        )


def _row(result: AuditedResult, rounding: Rounding) -> Row:
    own = [result.point, result.unit, *rounding.result(result.value, result.U), brief(result.k)]
    verdict = titled(result.verdict) if result.verdict else None
    if (score := result.score) is None:
        return [*own, None, None, None, None, None, verdict]
    return [
        *own,
        *rounding.result(score.reference, score.reference_U),
        rounding.uncertainty(score.u_e or None),
        rounding.value(score.d, score.U_d),
        score_cell(score.En, result.verdict),
        verdict,
    ]


def _results(caption: Words, measurement: AuditedMeasurement, rounding: Rounding) -> Table:
    symbols = ("x", "U", "k", "x_'ref'", "U_'ref'", "u_'e'", "d", "En")
    columns = [front.POINT, front.UNIT, *(Column(Symbol(each)) for each in symbols), VERDICT]
    return table(caption, columns, (_row(result, rounding) for result in measurement.results))


def _claims(measurement: AuditedMeasurement) -> Table | None:
    return claims((each.point, each.unit, each.claimed_U, each.capability) for each in measurement.results)


def _origin(measurement: AuditedMeasurement) -> Iterator[Paragraph]:
    """The traceability of the reference values."""
    for statement, points in measurement.traceability:
        if len(points) == len(measurement.results):
            yield Paragraph(_("Traceability of the reference values: {text}", text=statement), "note")
        else:
            yield Paragraph(_("Traceability at {points}: {text}", points=listed(points), text=statement), "note")


def _retest(retest: AuditedMeasurement, rounding: Rounding) -> Section:
    facts = known(
        (_("Serial number"), retest.artifact),
        (_("Measured on"), retest.measured_on),
        (_("Submitted on"), retest.submitted_on),
        (_("Entered by"), _("The provider, for the laboratory") if retest.entered_by_provider else None),
    )
    told = _("The laboratory knew the reference value before the retest.") if retest.reference_known else None
    return Section(
        _("Retest {number}", number=retest.retest),
        [
            Facts(facts),
            _results(_("Results of the retest"), retest, rounding),
            *_origin(retest),
            _claims(retest),
            Paragraph(told, "note") if told else None,
        ],
    )


def scoring(
    protocol: Protocol,
    steps: Sequence[Words] | None = None,
    *,
    unsteady: bool = True,
    causes: Collection[Cause | None] = tuple(CAUSES),
) -> Sequence[Part]:
    """How a lab is scored. `unsteady` says whether u_e needs explaining, and `causes` which inconclusive verdicts.

    `steps` are those of the readings that set u_e; by default, those that the protocol plans.
    """
    steps = steps_planned(protocol) if steps is None else steps
    own = "U^2" if protocol.en == "iso13528" else r"(\frac{2U}{k})^2"
    allowance = r'+(2u_"e")^2' if unsteady else ""
    words = sentences(
        _(
            "$x$, $U$ and $k$ are the laboratory's result, expanded uncertainty and coverage factor. $x_'ref'$ and "
            "$U_'ref'$ are the provider's reference value and its expanded uncertainty ($k$ = 2)."
        ),
        _("$u_'e'$ is the standard uncertainty that the artifact adds.") if unsteady else None,
        floor_of_steps(steps) if unsteady else None,
        _("A result is satisfactory if $|En|≤1$, and unsatisfactory otherwise."),
        _(
            "A pass is inconclusive where $u_'e'$ exceeds {factor} times the laboratory's standard uncertainty.",
            factor=brief(protocol.inconclusive_factor),
        )
        if "unsteady-artifact" in causes
        else None,
        _(
            "A pass is inconclusive if its $U$ is over 10 times the maximum permissible error, or over the "
            "protocol's limit; with neither, if it is over 100 times that of the reference value."
        )
        if "uncertainty-implausible" in causes
        else None,
    )
    return [Formula(rf'd=x-x_"ref";En=\frac{{d}}{{\sqrt{{{own}+U_"ref"^2{allowance}}}}}'), Paragraph(words)]


def planned_scoring(protocol: Protocol) -> list[Part]:
    """The method of evaluation, for an audit's protocol."""
    opening = _(
        "This is a measurement audit. Each laboratory is scored alone, against reference values that the provider "
        "lodges in the audit trail before it submits. Its notice ends its revisions, and may give the verdict alone."
    )
    return [Paragraph(opening), *scoring(protocol), Paragraph(_BRACKETED)]


def _remarks(dossier: AuditDossier) -> Iterator[Words]:
    if not dossier.correction:
        yield _("The reference values were lodged before the laboratory submitted.")
    if dossier.verdict_only:
        yield _("The reference values, $d$ and $En$ are withheld, so that the artifact can be used again.")
    elif dossier.bracketed:
        yield _BRACKETED
    if dossier.entered_by_provider:
        yield _("The provider entered the laboratory's results.")
    yield _("This notice is confidential, and concerns only these measurements.")
