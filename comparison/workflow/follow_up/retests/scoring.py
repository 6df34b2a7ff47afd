"""What a retest is scored against, and how. `bidui verify` repeats these steps."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from pydantic import Field

from comparison.errors import InputError, Problem
from comparison.evaluation.record.printed import is_entangled
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord, PointTerms, ResultRecord, Verdict
from comparison.evaluation.rules import Rules, rules_of
from comparison.formulas import IMPLAUSIBLE_UNCERTAINTY
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.definition import MAX_POINTS
from comparison.quantities.decimals import plain
from comparison.quantities.validation import Line, Model, Name, NotNegative, Number, Positive, Reason
from comparison.store.shapes import EvaluationInputs, SealedRevision
from comparison.store.tables.retests import RetestReference
from comparison.workflow.results import revisions

_ = translator("workflow")


class GivenReference(Model):
    """A reference value for the retest, in the point's unit."""

    point: Name
    value: Number
    U: Positive = Field(description="Its expanded uncertainty (k = 2).")
    u_e: NotNegative | None = Field(
        None, description="The standard uncertainty from instability. If absent, as issued; for another artifact, 0."
    )
    traceability: Line = Field("", description="An audit's notice prints it.")


class NewRetest(Model):
    reason: Reason = Field(description="The lab reads it, and the supplement prints it.")
    points: list[Name] = Field(
        [], max_length=MAX_POINTS, description="If absent, those at which the lab fails. With no first result, all."
    )
    artifact: Name | None = Field(None, description="Another artifact of the same type. It needs `references`.")
    references: list[GivenReference] = Field([], max_length=MAX_POINTS, description="Instead of the issued values.")


def results_of(record: EvaluationRecord, lab: str) -> dict[str, ResultRecord]:
    return {point["point"]: each for point in record["points"] for each in point["results"] if each["lab"] == lab}


def worst_verdict(record: EvaluationRecord) -> Verdict:
    """Of a retest's record, which has the one lab."""
    return record["labs"][0]["verdict"] or "inconclusive"


def has_one_value(protocol: Protocol, issued: EvaluationRecord, point: PointRecord) -> bool:
    """Whether a point's reference value holds whatever the date, the loop and the artifact."""
    several = protocol.loops or (protocol.artifacts and not rules_of(issued).homogeneity)
    return not (several or is_entangled(point))


def is_in_doubt(point: PointRecord) -> bool:
    """Whether a point's reference value is one against which no lab can be certified."""
    return any(finding["code"] in ("reference-pulled", "no-consensus") for finding in point["findings"])


def _chosen_points(issued: EvaluationRecord, lab: str, new: NewRetest) -> list[PointRecord]:
    evaluated = [point["point"] for point in issued["points"]]
    for index, name in enumerate(new.points):
        if name not in evaluated:
            raise InputError(_("“{name}” is not a point of the final report", name=name), "points", index)
    failed = [name for name, result in results_of(issued, lab).items() if result["verdict"] == "unsatisfactory"]
    chosen = new.points or failed
    if not chosen:
        raise InputError(_("is required, since “{name}” has no unsatisfactory result", name=lab), "points")
    seen = set()
    for index, given in enumerate(new.references):
        if given.point not in chosen or given.point in seen:
            message = _("“{name}” is given twice, or is not a point of this retest", name=given.point)
            raise InputError(message, "references", index, "point")
        seen.add(given.point)
    return [point for point in issued["points"] if point["point"] in chosen]


def _text(figure: float) -> str:
    return plain(Decimal(repr(figure)))


def issued_reference(point: PointRecord) -> RetestReference:
    reference = point["reference"]
    U, k, u_e = _text(reference["U"]), _text(reference["k"]), _text(point["u_e"])
    return RetestReference(point=point["point"], value=reference["value"], U=U, k=k, u_e=u_e, issued=True)


def references_for(protocol: Protocol, issued: EvaluationRecord, lab: str, new: NewRetest) -> list[RetestReference]:
    """The reference value at each point of a retest: the pilot's, or else the issued one where that still holds."""
    given = {each.point: each for each in new.references}
    references, lacking = [], []
    for point in _chosen_points(issued, lab, new):
        name = point["point"]
        u_e = "0" if new.artifact else _text(point["u_e"])
        if own := given.get(name):
            u_e = u_e if own.u_e is None else plain(own.u_e)
            references.append(
                RetestReference(point=name, value=plain(own.value), U=plain(own.U), k="2", u_e=u_e, issued=False)
            )
            if own.traceability:
                references[-1]["traceability"] = own.traceability
        elif new.artifact or not has_one_value(protocol, issued, point):
            lacking.append(name)
        else:
            references.append(issued_reference(point))
    if lacking and new.artifact:
        raise InputError(
            _("give the other transfer standard's reference value at {points}", points=lacking), "references"
        )
    if lacking:
        message = _(
            "give the reference value that holds for this retest at {points}: the issued one depends on the date, "
            "the loop, the transfer standard or correlations",
            points=lacking,
        )
        raise InputError(message, "references")
    return references


def retest_protocol(protocol: Protocol, points: Sequence[str]) -> Protocol:
    """The protocol as it holds for a retest: at its points alone, on one artifact, and with no drift to correct."""
    # With no unit of its own, the plate would take that of another first point.
    artifact = protocol.artifact.model_copy(update={"unit": protocol.artifact_unit})
    kept = [point for point in protocol.points if point.name in points]
    return protocol.model_copy(
        update={"points": kept, "artifact": artifact, "loops": [], "artifacts": [], "stability": "none"}
    )


def require_points(points: Sequence[str], sent: Sequence[str]) -> None:
    """Refuse results that are not at exactly a retest's points, since it is submitted only once."""
    problems = [
        Problem(_("“{name}” is not a point of this retest", name=name), ("results", index, "point"))
        for index, name in enumerate(sent)
        if name not in points
    ]
    if missing := [name for name in points if name not in sent]:
        problems.append(Problem(_("the retest also needs a result at {points}", points=missing), ("results",)))
    if problems:
        raise InputError(problems)


def inputs_for(
    issued: EvaluationRecord, references: Sequence[RetestReference], sealed: SealedRevision
) -> EvaluationInputs:
    """An evaluation of a retest, by the issued form of En and on the issued terms."""
    points = {point["point"]: point for point in issued["points"]}
    terms = {each["point"]: _terms(points[each["point"]], each) for each in references if each["point"] in points}
    if revisions.formula_version(sealed) >= IMPLAUSIBLE_UNCERTAINTY:
        for name, agreed in terms.items():
            others = [each["u"] for each in points[name]["results"] if each["lab"] != sealed["lab"] and each["u"]]
            if len(others) > 1:
                agreed["others_u"] = _text(median(others))
    return inputs_against(rules_of(issued), terms, references, sealed)


def _terms(issued: PointRecord, reference: RetestReference) -> PointTerms:
    """The issued terms. The floor of steps holds unless the pilot stated u_e, then or for this retest."""
    terms = issued.get("terms", PointTerms()).copy()
    if "q" not in terms:
        return terms
    if float(reference["u_e"]) != issued["u_e"]:
        terms["instability_measured"] = float(reference["u_e"]) == 0
    elif issued["formulas"]["u_e"] != "given":
        terms["instability_measured"] = True
    return terms


def inputs_against(
    rules: Rules, terms: dict[str, PointTerms], references: Sequence[RetestReference], sealed: SealedRevision
) -> EvaluationInputs:
    """An evaluation of the one lab against outside values, in which it has no weight."""
    order = [each["point"] for each in references]

    def outside_U(reference: RetestReference) -> str:
        # An outside value's U has k = 2. ISO 13528's En alone takes U as it stands, whatever its k.
        as_it_stands = rules.en == "iso13528" or float(reference["k"]) == 2
        return reference["U"] if as_it_stands else _text(2 * float(reference["U"]) / float(reference["k"]))

    rows = sorted(sealed["scored"], key=lambda row: order.index(row["point"]))
    return {
        "results": [{"lab": sealed["lab"], **row} for row in rows],
        "checks": [],
        "rules": {
            "reference": {each["point"]: each["value"] for each in references},
            "reference_U": {each["point"]: outside_U(each) for each in references},
            "instability": {each["point"]: each["u_e"] for each in references},
            "en": rules.en,
            "inconclusive_factor": plain(rules.inconclusive_factor),
        },
        "terms": terms,
        "formula_version": revisions.formula_version(sealed),
    }
