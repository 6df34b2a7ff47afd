"""What a protocol asks of each result and its budget."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache

from comparison.errors import InputError, Problem
from comparison.findings import Finding, FindingRecord, Where
from comparison.language import LANGUAGES, say, translator
from comparison.protocol.definition import Point, Protocol
from comparison.protocol.demands import range_at
from comparison.protocol.submission import Result, Submission
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import significant
from comparison.quantities.units import compatible, convert
from comparison.weighing.budgets import Budget, BudgetResult, GeneralBudget, SheetBudget, WeighingBudget
from comparison.weighing.capability import resolution_input
from comparison.weighing.instrument import Instrument
from comparison.weighing.limits import mpe_at, tidy
from comparison.weighing.presets import CHANGEOVER_STEP
from comparison.weighing.terms import COMPONENTS, has_component

_ = translator("budgets")

BUDGET_ATTACHED = "budget-attached"


def budget_is_attached(findings: Iterable[FindingRecord]) -> bool:
    """Whether the result with these findings has its budget in an attached document."""
    return any(finding["code"] == BUDGET_ATTACHED for finding in findings)


def bears_on_budgets(before: Protocol, after: Protocol) -> bool:
    """Whether two versions of a protocol differ in anything that a budget's figures can depend on."""

    def basis(protocol: Protocol) -> tuple[object, ...]:
        plate = protocol.artifact.instrument, protocol.artifact_unit
        return plate, protocol.points, protocol.sheet, protocol.sign, protocol.in_service

    return before is not after and basis(before) != basis(after)


class Requirements:
    """A protocol's limits and demands, with its scale's plate read once for all of a submission's results."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.plate = protocol.artifact.instrument
        self.plate_unit = protocol.artifact_unit
        self._labels = {"loop": protocol.loops, "artifact": protocol.artifacts}

    def _on_plate(self, point: Point) -> Decimal | None:
        """The point's load in the unit of the scale's plate."""
        if self.plate is None or point.load is None or not compatible(point.unit, self.plate_unit):
            return None
        return convert(point.load, point.unit, self.plate_unit)

    def mpe(self, point: Point) -> Decimal | None:
        if not point.mpe and self.protocol.sheet and (limit := self.protocol.sheet.limit_at(point.for_sheet)):
            return tidy(limit)
        load = self._on_plate(point)
        if point.mpe or load is None or self.plate is None:
            return point.mpe
        return tidy(convert(mpe_at(self.plate, load, in_service=self.protocol.in_service), self.plate_unit, point.unit))

    def resolution_floor(self, point: Point) -> float:
        """The standard uncertainty of reading the scale to a tenth of d, which is the best that a lab can do."""
        if self.plate is None or not compatible(point.unit, self.plate_unit):
            return 0.0
        resolution = resolution_input(self.plate, self._on_plate(point) or Decimal(0), CHANGEOVER_STEP, None)
        return resolution.u * float(convert(Decimal(1), self.plate_unit, point.unit))

    def require_fit(self, point: Point, result: Result, *, attached: bool = False) -> None:
        """Refuse a result whose unit does not convert, or that lacks a budget or a label which the protocol needs."""
        units = {
            ("unit",): result.unit,
            ("U_unit",): result.U_unit,
            ("budget", "unit"): result.budget.unit if result.budget else None,
        }
        problems = [
            Problem(
                _("“{unit}” does not convert to this point's unit, {target}", unit=unit, target=point.unit),
                path,
                "wrong-unit",
            )
            for path, unit in units.items()
            if unit and not compatible(unit, point.unit)
        ]
        if result.budget is None and self.protocol.budget_required and not attached:
            message = _("this comparison requires an uncertainty budget for each result")
            if self.protocol.budget_attachable:
                message = _("enter the uncertainty budget, or state U and attach the budget as a document")
            problems.append(Problem(message, ("budget",), "budget-required"))
        for field, known in self._labels.items():
            if known and getattr(result, field) is None:
                problems.append(
                    Problem(_("is required: this comparison has {known}", known=known), (field,), "missing")
                )
        problems += self._unknown_labels(result)
        if problems:
            raise InputError(problems)

    def require_known_labels(self, submission: Submission) -> None:
        if problems := list(self._unknown_labels(submission)):
            raise InputError(problems)

    def _unknown_labels(self, labelled: Result | Submission) -> Iterator[Problem]:
        for field, known in self._labels.items():
            label = getattr(labelled, field)
            if label and not known:
                yield Problem(_("must be left out: the protocol lists none"), (field,))
            elif label and label not in known:
                message = _("“{name}” is not in the protocol, which has {known}", name=label, known=known)
                yield Problem(message, (field,), "not-a-choice")

    def imposed_on(self, budget: Budget, point: Point) -> Budget:
        """The budget under the protocol's error limit, whatever the lab entered for it."""
        if isinstance(budget, GeneralBudget):
            return budget
        if isinstance(budget, SheetBudget) and self.protocol.sheet:
            return self.protocol.sheet.impose(budget, point.for_sheet, self.mpe(point))
        if isinstance(budget, SheetBudget):
            budget = budget.completed()
        mpe = self.mpe(point)
        limit = convert(mpe, point.unit, budget.unit) if mpe else budget.mpe
        if isinstance(budget, SheetBudget):
            return budget.model_copy(update={"mpe": limit})
        return budget.model_copy(update={"mpe": limit, "in_service": self.protocol.in_service})

    def check_range(self, point: Point, U: Decimal, k: Decimal) -> Iterator[Finding]:
        allowed = range_at(self.protocol.U_ranges, point.name)
        if allowed is None or allowed.admits(U, k):
            return
        shown = significant(2 * U / k, 3)
        if allowed.admits(shown, Decimal(2)):
            shown = significant(2 * U / k, 8)
        figures = {"U": plain(tidy(shown)), "unit": point.unit}
        if allowed.high and allowed.high * k < 2 * U:
            message = _(
                "U is {U} {unit} at k = 2, above the protocol's limit of {limit} {unit}.",
                limit=plain(allowed.high),
                **figures,
            )
        else:
            message = _(
                "U is {U} {unit} at k = 2, below the protocol's limit of {limit} {unit}.",
                limit=plain(allowed.low or U),
                **figures,
            )
        yield Finding("uncertainty-out-of-range", message, {"field": "U"})

    def check_budget(self, point: Point, result: BudgetResult) -> Iterator[Finding]:
        names = [x.name for x in result.combination.inputs]
        names += [say(label, language) for label in result.computed.labels.values() for language in LANGUAGES]
        for name in self.protocol.required_components:
            if not has_component(names, name):
                label = COMPONENTS.get(name, name)
                message = _("The comparison requires the component “{name}”, which the budget lacks.", name=label)
                yield Finding("component-missing", message, {"field": "budget", "component": name})
        if isinstance(result.budget, WeighingBudget):
            yield from self._check_scale(point, result.budget)

    def _check_scale(self, point: Point, budget: WeighingBudget) -> Iterator[Finding]:
        load = convert(budget.load, budget.unit, point.unit)
        if point.load is not None and load != point.load:
            figures: Where = {"stated": plain(load), "expected": plain(point.load)}
            message = _(
                "The budget is for a load of {stated} {unit}, but this point is at {expected} {unit}.",
                unit=point.unit,
                **figures,
            )
            yield Finding("load-mismatch", message, {"field": "budget.load", **figures})
        if self.plate:
            stated = _spell(budget.instrument, budget.unit, self.plate_unit)
            expected = _spell(self.plate, self.plate_unit, self.plate_unit)
            if stated != expected:
                figures = {"stated": stated, "expected": expected}
                message = _("The budget is for a scale of {stated}, but the artifact is {expected}.", **figures)
                yield Finding("instrument-mismatch", message, {"field": "budget.instrument", **figures})


@lru_cache(maxsize=256)
def _spell(instrument: Instrument, source: str, unit: str) -> str:
    """A scale's Max, e, d and class, as on its data plate."""
    columns = zip(*((part.max, part.e, part.interval) for part in instrument.partial_ranges), strict=True)
    capacity, e, d = ("/".join(plain(tidy(convert(x, source, unit))) for x in column) for column in columns)
    return f"Max {capacity} {unit}, e = {e} {unit}, d = {d} {unit} ({instrument.accuracy_class})"
