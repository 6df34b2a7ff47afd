"""Read, compute and check a budget of any kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, TypedDict, cast

from pydantic import Field, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from comparison.errors import InputError
from comparison.findings import Finding
from comparison.formulas import UNITS_ACCOUNTED_FOR
from comparison.language import Text, Translations, localized, say
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import round_result, significant
from comparison.quantities.validation import MAX_PROBLEMS, problems_of, validate
from comparison.sheets.budget import SheetBudget
from comparison.uncertainty.components import Input
from comparison.uncertainty.computed import Computed
from comparison.uncertainty.fields import finite
from comparison.uncertainty.general import GeneralBudget
from comparison.uncertainty.propagation import Combination
from comparison.uncertainty.setting import NO_COMPARISON, Setting
from comparison.uncertainty.shapes import (
    AboutComponent,
    BudgetRecord,
    ComponentRecord,
    MonteCarloRecord,
    Rounded,
    StatedRecord,
)
from comparison.weighing.limits import tidy
from comparison.weighing.static import WeighingBudget
from comparison.weighing.terms import COMPONENTS, standard_name
from comparison.weighing.totalizing import TotalizingBudget

__all__ = [
    "Budget",
    "BudgetResult",
    "GeneralBudget",
    "SheetBudget",
    "TotalizingBudget",
    "WeighingBudget",
    "compute_budget",
    "parse_budget",
]


def _without_sheet_tag(data: object, handler: ValidatorFunctionWrapHandler) -> object:
    """Drop the union's tag from the places of a sheet budget's faults, where it would pass for the key `sheet`."""
    try:
        return handler(data)
    except ValidationError as error:
        if not isinstance(data, Mapping) or data.get("kind") != "sheet":
            raise
        faults = error.errors()[:MAX_PROBLEMS]
        for fault in faults:
            fault["loc"] = fault["loc"][1:]
        raise InputError(problems_of(faults, data)) from None


Budget = Annotated[
    GeneralBudget | WeighingBudget | TotalizingBudget | SheetBudget,
    Field(discriminator="kind"),
    WrapValidator(_without_sheet_tag),
]
_BUDGET: TypeAdapter[Budget] = TypeAdapter(Budget)
DEFAULT_SEED = 1


class _WhereGiven(TypedDict, total=False):
    """The keys of a record that are left out where they would be empty."""

    title: str
    notes: str
    correlations: list[list[str | float]]
    stated: StatedRecord
    monte_carlo: MonteCarloRecord
    u_second_order: float


@dataclass(frozen=True)
class BudgetResult:
    budget: Budget
    computed: Computed
    findings: Sequence[Finding]
    monte_carlo: MonteCarloRecord | None = None

    @property
    def combination(self) -> Combination:
        return self.computed.combination

    def record(self, language: str | None = None, *, upward: bool = False) -> BudgetRecord:
        """As JSON. With no language, labels and messages are kept in all of them. `upward` rounds U up for display."""
        budget, total, value = self.budget, self.combination, self.computed.value
        about = self.computed.about or budget.about_components(total.inputs)
        labels, details = self.computed.labels, self.computed.details
        return {
            "kind": budget.kind,
            "unit": budget.unit,
            "model": self.computed.model,
            "value": None if value is None else plain(value),
            "u_c": total.u_c,
            "propagation": total.propagation,
            "dof": finite(total.dof),
            "k": total.k,
            "p": total.p,
            "U": total.U,
            "rounded": self._rounded(upward),
            "components": [
                _component(x, share, counted, about.get(x.name, {}), _label(x.name, labels.get(x.name), language))
                for x, share, counted in zip(total.inputs, total.shares, total.counted, strict=True)
            ],
            **(localized(details, language) if language and "sheet" in details else details),
            **self._where_given(),
            "findings": [finding.record(language) for finding in self.findings],
        }

    def _where_given(self) -> _WhereGiven:
        budget, total = self.budget, self.combination
        parts: _WhereGiven = {}
        if budget.title:
            parts["title"] = budget.title
        if budget.notes:
            parts["notes"] = budget.notes
        if total.correlations:
            names = [x.name for x in total.inputs]
            parts["correlations"] = [[names[i], names[j], r] for (i, j), r in total.correlations.items()]
        if stated := budget.stated.model_dump(mode="json", exclude_none=True):
            parts["stated"] = cast(StatedRecord, stated)
        if self.monte_carlo:
            parts["monte_carlo"] = self.monte_carlo
        if total.u_second_order:
            parts["u_second_order"] = total.u_second_order
        return parts

    def _rounded(self, upward: bool) -> Rounded:
        total, value = self.combination, self.computed.value
        shown, U = round_result(value or "0", total.U, upward=upward)
        return {
            "value": None if value is None else shown,
            "U": U,
            "u_c": plain(significant(total.u_c, upward=upward)),
            "k": plain(tidy(self.budget.coverage.k) if self.budget.coverage.k else significant(total.k, 3)),
        }


@cache
def _labels(name: str) -> Translations:
    return COMPONENTS[name].translations()


def _label(name: str, own: Text | None, language: str | None) -> Text:
    if own:
        return say(own, language) if language else own
    if name not in COMPONENTS:
        return name
    return say(_labels(name), language) if language else dict(_labels(name))


def _component(x: Input, share: float, counted: bool, about: AboutComponent, label: Text) -> ComponentRecord:
    return {
        "name": x.name,
        "label": label,
        "standard": standard_name(x.name),
        "type": x.type,
        "distribution": x.distribution,
        "size": x.size,
        "divisor": x.divisor,
        "u": x.u,
        "sensitivity": x.sensitivity,
        "contribution": x.contribution,
        "dof": finite(x.dof),
        "share": share,
        "counted": counted,
        **about,
    }


def parse_budget(data: object) -> Budget:
    return validate(_BUDGET, data)


def resolution_floor(total: Combination) -> float:
    """The standard uncertainty that the resolution alone gives. A correlation may cancel it, so then there is none."""
    inputs = () if total.correlations else total.inputs
    return max((x.contribution for x in inputs if standard_name(x.name) == "resolution"), default=0.0)


def compute_budget(
    budget: Budget, *, monte_carlo: int | None = None, seed: int = DEFAULT_SEED, setting: Setting = NO_COMPARISON
) -> BudgetResult:
    """Compute and check a budget. `monte_carlo` is a number of trials, and the same seed gives the same figures."""
    if isinstance(budget, SheetBudget):
        budget = budget.completed()
    if setting.formula_version >= UNITS_ACCOUNTED_FOR:
        budget = budget.with_units_checked()
    computed = budget.compute() if isinstance(budget, TotalizingBudget) else budget.compute(setting)
    stated = budget.check_stated(computed, resolution_floor(computed.combination), setting)
    findings = [*computed.findings, *computed.combination.findings, *stated]
    if monte_carlo is None:
        return BudgetResult(budget, computed, findings)
    from comparison.uncertainty.montecarlo import simulate  # NumPy is loaded only for a run.

    run, found = simulate(computed, monte_carlo, seed, budget.unit)
    return BudgetResult(budget, computed, [*findings, *found], run)
