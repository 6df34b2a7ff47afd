"""A submission against the protocol. Only the lab's own data are used, so a finding reveals nothing of other labs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from comparison.errors import InputError, Problem, within
from comparison.findings import Finding, Where
from comparison.formulas import CURRENT_FORMULAS, FormulaVersion
from comparison.language import translator
from comparison.protocol import plausibility
from comparison.protocol.consistency import Consistency
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.requirements import BUDGET_ATTACHED, Requirements
from comparison.protocol.submission import Result, Submission
from comparison.quantities.decimals import EXACT, plain, to_decimal
from comparison.quantities.rounding import significant
from comparison.quantities.units import convert
from comparison.quantities.validation import MAX_PROBLEMS
from comparison.sheets.budget import MISNAMED_FINDING
from comparison.uncertainty import checks
from comparison.uncertainty.budget import trimmed
from comparison.uncertainty.computed import check_small_k
from comparison.uncertainty.fields import finite
from comparison.uncertainty.setting import Setting
from comparison.uncertainty.shapes import CheckedRecord
from comparison.weighing.budgets import (
    BudgetResult,
    GeneralBudget,
    SheetBudget,
    WeighingBudget,
    compute_budget,
    resolution_floor,
)
from comparison.weighing.capability import RANGE_FINDING
from comparison.weighing.limits import check_adequacy, tidy

__all__ = ["CheckedResult", "check_submission", "point_mpe"]

_ = translator("budgets")

# A computed U is scored as good as unrounded.
COMPUTED_DIGITS = 6
# The findings about a submission's circumstances. They stand at its first result.
OF_CIRCUMSTANCES = ("date-missing", "certificate-expired", "certificate-unchecked")


@dataclass(frozen=True)
class CheckedResult:
    """A result in its point's unit. `computed` says that the value or U came from the budget.

    `readings` are the lab's raw readings in order, and `step` the finest difference that they can show.
    """

    point: str
    unit: str
    value: Decimal
    U: Decimal
    k: Decimal
    dof: float | None
    computed: bool
    budget: BudgetResult | None
    readings: Sequence[Decimal]
    step: Decimal | None
    loop: str | None
    artifact: str | None
    findings: Sequence[Finding] = ()
    round_upward: bool = False
    claimed_U: Decimal | None = None

    def record(self, language: str | None = None) -> CheckedRecord:
        record: CheckedRecord = {
            "point": self.point,
            "unit": self.unit,
            "value": plain(self.value),
            "U": plain(self.U),
            "k": plain(self.k),
            "dof": self.dof,
            "computed": self.computed,
            "budget": self.budget.record(language, upward=self.round_upward) if self.budget else None,
            "readings": [plain(reading) for reading in self.readings],
            "step": None if self.step is None else plain(self.step),
            "loop": self.loop,
            "artifact": self.artifact,
            "findings": [finding.record(language) for finding in self.findings],
        }
        if self.claimed_U is not None:
            record["claimed_U"] = plain(self.claimed_U)
        return record


def point_mpe(protocol: Protocol, point: Point) -> Decimal | None:
    """The limit in force at a point, in its unit: the pilot's own, or that of the scale's class."""
    return Requirements(protocol).mpe(point)


def check_submission(
    protocol: Protocol, submission: Submission, *, formula_version: FormulaVersion = CURRENT_FORMULAS
) -> list[CheckedResult]:
    """Check every result, or refuse with all that is wrong. An earlier formula version gives the figures it gave."""
    requirements = Requirements(protocol)
    checked: list[CheckedResult] = []
    problems: list[Problem] = []
    seen: set[tuple[str, str | None, str | None]] = set()
    requirements.require_known_labels(submission)
    documented = protocol.budget_attachable and submission.cites_attachment
    for index, result in enumerate(submission.results):
        if submission.loop or submission.artifact:
            labels = {"loop": result.loop or submission.loop, "artifact": result.artifact or submission.artifact}
            result = result.model_copy(update=labels)
        try:
            with within("results", index):
                if (key := (result.point, result.loop, result.artifact)) in seen:
                    message = _("the point “{name}” is given twice", name=result.point)
                    raise InputError(message, "point", code="duplicate-point")
                seen.add(key)
                checked.append(_check_result(requirements, result, formula_version, documented=documented))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems[:MAX_PROBLEMS])
    if found := [finding.at(point=checked[0].point) for finding in _check_dates(protocol, submission)]:
        checked[0] = replace(checked[0], findings=[*found, *checked[0].findings])
    return _with_one_range_finding(_with_contradictions(checked))


def _check_dates(protocol: Protocol, submission: Submission) -> Iterator[Finding]:
    day, expires = submission.measured_on, submission.certificate_expires
    if day is None and protocol.stability == "drift":
        message = _("Give the date of measurement: results are corrected for drift, and cannot be scored without it.")
        yield Finding("date-missing", message, {"field": "measured_on"})
    elif day is None and expires:
        message = _("Without the date of measurement, it cannot be told whether the standard's certificate was valid.")
        yield Finding("certificate-unchecked", message, {"field": "measured_on"})
    elif day and expires and expires < day:
        message = _(
            "The standard's certificate was valid until {expires}, and had expired on the day of measurement, {day}.",
            expires=expires,
            day=day,
        )
        yield Finding("certificate-expired", message, {"field": "certificate_expires"})


def _with_contradictions(checked: list[CheckedResult]) -> list[CheckedResult]:
    """Add a finding wherever a result contradicts an earlier one of the same loop and artifact."""
    records: dict[tuple[str | None, str | None], Consistency] = defaultdict(Consistency)
    for i, result in enumerate(checked):
        record = records[result.loop, result.artifact]
        if result.budget and (found := list(record.check(result.point, result.budget.budget))):
            checked[i] = replace(result, findings=[*result.findings, *(x.at(point=result.point) for x in found)])
    return checked


def _with_one_range_finding(checked: list[CheckedResult]) -> list[CheckedResult]:
    """Keep only the first finding on the weighing range.

    It is about the lab's method rather than one point. Each budget keeps its own.
    """
    having = [i for i, result in enumerate(checked) if any(x.code == RANGE_FINDING for x in result.findings)]
    for i in having[1:]:
        checked[i] = replace(checked[i], findings=[x for x in checked[i].findings if x.code != RANGE_FINDING])
    return checked


def _check_result(
    requirements: Requirements, result: Result, version: FormulaVersion, *, documented: bool
) -> CheckedResult:
    """Check one result. If the submission is `documented`, an attachment may stand for the budget."""
    protocol = requirements.protocol
    with within("point"):
        point = protocol.point(result.point)
    attached = documented and result.budget is None and result.U is not None
    requirements.require_fit(point, result, attached=attached)
    budget = None
    if result.budget:
        with within("budget"):
            imposed = requirements.imposed_on(result.budget, point)
            budget = compute_budget(imposed, setting=_setting(protocol, point, result, imposed.unit, version))
    measured = _measured(protocol, point, budget) if budget else None
    U, k = _uncertainty(point, result, budget)
    dof = budget.combination.dof if budget and result.U is None and result.dof is None else float(result.dof or "inf")
    checked = CheckedResult(
        point=point.name,
        unit=point.unit,
        value=_readable(_value(protocol, point, result, measured), "value"),
        U=_readable(U, "U"),
        k=k,
        dof=finite(dof),
        computed=result.value is None or result.U is None,
        budget=budget,
        readings=_readings(point, budget) if budget else (),
        step=_step(point, result, version),
        loop=result.loop,
        artifact=result.artifact,
        round_upward=protocol.round_upward,
        claimed_U=_claim(point, result),
    )
    findings = [
        *_check_plausibility(requirements, point, checked),
        *_check_stated(requirements, point, result, checked, measured),
        *requirements.check_range(point, U, k),
    ]
    if budget:
        findings += requirements.check_budget(point, budget)
        findings += _not_yet_said(budget.findings, findings)
    if attached:
        findings.append(Finding(BUDGET_ATTACHED, _("The budget is attached, not recomputed."), {"field": "budget"}))
    if not findings:
        return checked
    place: Where = {"point": point.name}
    if result.loop:
        place["loop"] = result.loop
    if result.artifact:
        place["artifact"] = result.artifact
    return replace(checked, findings=[finding.at(**place) for finding in findings])


def _setting(protocol: Protocol, point: Point, result: Result, unit: str, version: FormulaVersion) -> Setting:
    """What the protocol and the result tell a budget that is in `unit`."""
    nominal = None if point.load is None else convert(point.load, point.unit, unit)
    value = None
    if protocol.sign == "value" and result.value is not None:
        value = convert(result.value, result.unit or point.unit, unit, absolute=True)
    return Setting(protocol.sign, nominal, value, result.k, version)


def _readable(figure: Decimal, field: str) -> Decimal:
    """Refuse a converted or computed figure that could not be read back from the text in which it is stored."""
    with within(field):
        to_decimal(plain(figure))
    return figure


def _measured(protocol: Protocol, point: Point, result: BudgetResult) -> Decimal | None:
    """The budget's own result, in the point's unit and the protocol's sign."""
    budget, value = result.budget, result.computed.measured
    if value is None:
        return None
    if not isinstance(budget, GeneralBudget | SheetBudget) and protocol.sign != "error":
        value = value.copy_negate() if protocol.sign == "correction" else EXACT.add(budget.load, value)
        value = trimmed(value, result.combination.u_c)
    return convert(value, budget.unit, point.unit, absolute=protocol.sign == "value")


def _value(protocol: Protocol, point: Point, result: Result, measured: Decimal | None) -> Decimal:
    if result.value is not None:
        return convert(result.value, result.unit or point.unit, point.unit, absolute=protocol.sign == "value")
    if measured is None:
        raise InputError(_("is required unless the budget gives it"), "value", code="missing")
    return measured


def _uncertainty(point: Point, result: Result, budget: BudgetResult | None) -> tuple[Decimal, Decimal]:
    if result.U is not None:
        return convert(result.U, result.U_unit or result.unit or point.unit, point.unit), result.k or Decimal(2)
    if budget is None:
        raise InputError(_("is required unless the budget gives it"), "U", code="missing")
    k = result.k or tidy(significant(budget.combination.k, COMPUTED_DIGITS))
    U = tidy(significant(float(k) * budget.combination.u_c, COMPUTED_DIGITS))
    return convert(U, budget.budget.unit, point.unit), k


def _claim(point: Point, result: Result) -> Decimal | None:
    if result.claimed_U is None:
        return None
    with within("claimed_U"):
        claim = convert(result.claimed_U, result.U_unit or result.unit or point.unit, point.unit)
    return _readable(claim, "claimed_U")


def _readings(point: Point, result: BudgetResult) -> Sequence[Decimal]:
    """The raw readings in the point's unit. A general budget's may be of any quantity, so they stay as typed."""
    if isinstance(result.budget, GeneralBudget | SheetBudget):
        return result.computed.readings
    return [convert(reading, result.budget.unit, point.unit) for reading in result.computed.readings]


def _step(point: Point, result: Result, version: FormulaVersion) -> Decimal | None:
    if not isinstance(budget := result.budget, WeighingBudget):
        return None
    d = budget.instrument.range_at(budget.shown_at(version)).interval
    return tidy(convert(budget.step_by(version) * d, budget.unit, point.unit))


def _check_plausibility(requirements: Requirements, point: Point, checked: CheckedResult) -> Iterator[Finding]:
    """Hold the figures against the protocol's error limit or, where it has none, the budget's own."""
    budget, mpe = checked.budget, requirements.mpe(point)
    if not mpe and budget and "mpe" in budget.computed.details:
        mpe = convert(Decimal(repr(budget.computed.details["mpe"])), budget.budget.unit, point.unit)
    codes = {finding.code for finding in budget.findings} if budget else set()
    # A scale's reading that cannot be right is marked at its own cell, and not again in all that follows from it.
    if not mpe or (checked.computed and "reading-inconsistent" in codes):
        return
    misnamed = MISNAMED_FINDING in codes
    origin = point.load if requirements.protocol.sign == "value" and not misnamed else Decimal(0)
    yield from plausibility.check_result(point, checked.value, origin, checked.U, mpe)
    if budget:
        yield from plausibility.check_readings(budget, point, mpe)


def _check_stated(
    requirements: Requirements, point: Point, result: Result, checked: CheckedResult, measured: Decimal | None
) -> Iterator[Finding]:
    unit, U, k, budget = point.unit, checked.U, float(checked.k), checked.budget
    factor = float(convert(Decimal(1), budget.budget.unit, unit)) if budget else 1.0
    if result.value is not None:
        yield from checks.check_value(checked.value, measured, float(U), unit, "value")
    if budget:
        yield from checks.check_dof(result.dof, budget.combination.dof, budget.combination.p, "dof")
        if result.k != budget.budget.coverage.k:
            yield from check_small_k(budget.computed, result.k, "k")
    if result.U is not None:
        if result.k is None:
            yield Finding("k-assumed", _("No coverage factor is given, so k = 2 is assumed."), {"field": "k"})
        # Scores use U/k, so U is compared at the lab's own k.
        u_c = None
        if budget:
            total = budget.combination
            u_c = factor * checks.nearest(float(U) / k / factor, total.u_c, total.u_second_order)
            stated_u_c = budget.budget.stated.u_c and convert(budget.budget.stated.u_c, budget.budget.unit, unit)
            yield from checks.check_expanded(U, u_c, k, unit, "U", stated_u_c)
        yield from _check_digits(result, unit, u_c and k * u_c)
    own_floor = factor * resolution_floor(budget.combination) if budget else 0.0
    yield from checks.check_floor(U, k * max(own_floor, requirements.resolution_floor(point)), unit, "U")
    if (budget is None or isinstance(budget.budget, GeneralBudget)) and (mpe := requirements.mpe(point)):
        yield from check_adequacy(float(U), float(mpe), unit)


def _check_digits(result: Result, unit: str, recomputed: float | None) -> Iterator[Finding]:
    """Check the digits of the value and U as typed, since converting can add digits."""
    if result.U is None:
        return
    value_unit = result.unit or unit
    U_unit = result.U_unit or value_unit
    recomputed = recomputed and recomputed * float(convert(Decimal(1), unit, U_unit))
    yield from checks.check_digits_of_uncertainty(result.U, recomputed, U_unit, "U")
    if result.value is not None:
        yield from checks.check_digits_of_value(
            result.value, convert(result.U, U_unit, value_unit), value_unit, "value"
        )


def _not_yet_said(findings: Sequence[Finding], said: Sequence[Finding]) -> list[Finding]:
    """The budget's findings, less those that repeat one about the same figure in the result."""
    known = {(finding.code, finding.where["stated"]) for finding in said if "stated" in finding.where}
    fresh = []
    for finding in findings:
        if (finding.code, finding.where.get("stated")) in known:
            continue
        if "field" in finding.where:
            finding = replace(finding, where={**finding.where, "field": f"budget.{finding.where['field']}"})
        fresh.append(finding)
    return fresh
