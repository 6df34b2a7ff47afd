"""A sealed revision under a later protocol or later formulas. `bidui verify` repeats these steps.

What bidui computed is computed again. What the lab stated stays its own, and may thereby become outdated.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from comparison.errors import InputError
from comparison.findings import Finding
from comparison.formulas import DIRECT_READING, FormulaVersion
from comparison.language import Message, translator
from comparison.protocol import Protocol
from comparison.protocol.checking import CheckedResult, check_submission
from comparison.protocol.raw_record import plate_in
from comparison.protocol.requirements import bears_on_budgets
from comparison.protocol.submission import Submission
from comparison.quantities.decimals import plain
from comparison.quantities.validation import validate
from comparison.store.shapes import ScoredRow, SealedRevision
from comparison.uncertainty.checks import shown
from comparison.uncertainty.shapes import CheckedRecord
from comparison.weighing.budgets import WeighingBudget
from comparison.weighing.instrument import Instrument
from comparison.weighing.presets import find_preset
from comparison.workflow.results import revisions

_ = translator("workflow")

RECOMPUTED = "figures-recomputed"
OUTDATED = "uncertainty-outdated"
# Less than this share of U moves an En by less than its printed digits show.
_SAME = 1e-3
_MISMATCHES = {("value-mismatch", "value"), ("expanded-mismatch", "U")}


@dataclass(frozen=True)
class Recomputed:
    """The result at `index` of a revision. `result` is None if its budget is now refused: the stored figures stand.

    `change` says how the computed figures have moved, and `doubt` why a figure that stands is outdated.
    """

    index: int
    result: CheckedRecord | None
    change: Message | None = None
    doubt: Message | None = None

    def findings(self, point: str) -> Iterator[Finding]:
        if self.change:
            message = _("{change}. The new figures are scored; the readings are as they were sent.", change=self.change)
            yield Finding(RECOMPUTED, message, {"point": point})
        if self.doubt:
            message = _("{change}. The stored figures are scored until the result is sent again.", change=self.doubt)
            yield Finding(OUTDATED, message, {"point": point})


def recompute(
    sealed: SealedRevision, sent_under: Protocol, protocol: Protocol, version: FormulaVersion
) -> list[Recomputed]:
    """Each result that has a budget, by this protocol and these formulas. There is none if neither has changed."""
    content, sent_version = sealed["content"], revisions.formula_version(sealed)
    if not content or (sent_version == version and not bears_on_budgets(sent_under, protocol)):
        return []
    found = []
    for index, (typed, stored) in enumerate(zip(content["results"], sealed["scored"], strict=True)):
        if not typed.get("budget"):
            continue
        sent = validate(Submission, {"results": [typed | {"loop": None, "artifact": None}]})
        try:
            today = _checked(protocol, _brought_up_to_date(sent, sent_under, protocol, sent_version), version)
        except InputError as error:
            cause = [problem.message for problem in error.problems]
            found.append(Recomputed(index, None, doubt=_("Today its budget would be refused: {cause}", cause=cause)))
            continue
        doubt = None
        if mismatches := _mismatches(today):
            doubt = _outdated_statement(mismatches, _checked(sent_under, sent, sent_version))
        result: CheckedRecord = {**today.record(), "loop": stored["loop"], "artifact": stored["artifact"]}
        found.append(Recomputed(index, result, _change(stored, today), doubt))
    return found


def scored_rows(sealed: SealedRevision, recomputed: Sequence[Recomputed]) -> list[ScoredRow]:
    """A revision's rows for an evaluation, with the recomputed figures in place of the stored ones."""
    rows = list(sealed["scored"])
    for each in recomputed:
        if each.result:
            (row,) = revisions.scored_results(None, [each.result])
            rows[each.index] = {**row, "date": rows[each.index]["date"]}
    return rows


def _checked(protocol: Protocol, sent: Submission, version: FormulaVersion) -> CheckedResult:
    """Check one result apart from its labels and its date, which have no bearing on its figures."""
    lenient = protocol.model_copy(update={"loops": [], "artifacts": [], "stability": "none"})
    return check_submission(lenient, sent, formula_version=version)[0]


def _brought_up_to_date(
    sent: Submission, sent_under: Protocol, protocol: Protocol, sent_version: FormulaVersion
) -> Submission:
    """The result without what a form copied into its budget from the protocol or the preset of that day."""
    (result,) = sent.results
    budget, update = result.budget, dict[str, Any]()
    if isinstance(budget, WeighingBudget):
        then, now = _plate(sent_under, budget.unit), _plate(protocol, budget.unit)
        if then and now and _figures_of(budget.instrument) == _figures_of(then):
            update["instrument"] = now
        preset_step = find_preset(budget.preset).resolution_step if budget.preset else None
        if sent_version < DIRECT_READING and budget.resolution_step == preset_step:
            update["resolution_step"] = None
    elif budget and budget.kind == "sheet" and sent_under.sheet and protocol.sheet:
        pilots = {each.symbol for each in sent_under.sheet.definition.inputs if each.by == "pilot"}
        values = {symbol: value for symbol, value in budget.values.items() if symbol not in pilots}
        # The lab's own components are in the unit of that day, so a sheet in another refuses them.
        unit = sent_under.sheet.unit_at(sent_under.point(result.point).for_sheet) if budget.components else ""
        update = {"sheet": None, "unit": unit, "values": values}
    if not (budget and update):
        return sent
    result = result.model_copy(update={"budget": budget.model_copy(update=update)})
    return sent.model_copy(update={"results": [result]})


def _plate(protocol: Protocol, unit: str) -> Instrument | None:
    plate = protocol.artifact.instrument
    return plate and validate(Instrument, plate_in(plate, protocol.artifact_unit, unit))


def _figures_of(plate: Instrument) -> tuple[object, ...]:
    return plate.accuracy_class, *((each.max, each.e, each.interval) for each in plate.partial_ranges)


def _change(stored: ScoredRow, today: CheckedResult) -> Message | None:
    value, U = Decimal(stored["value"]), Decimal(stored["U"])
    of_value = of_U = None
    if float(abs(today.value - value)) > _SAME * float(U):
        figures = {"stored": plain(value), "today": plain(today.value), "unit": today.unit}
        of_value = _("The value was computed as {stored} {unit}, and today its budget gives {today} {unit}", **figures)
    if not math.isclose(today.U, U, rel_tol=_SAME):
        figures = {"stored": shown(float(U)), "today": shown(float(today.U)), "unit": today.unit}
        of_U = _("U was computed as {stored} {unit}, and today its budget gives {today} {unit}", **figures)
    if of_value and of_U:
        return _("{first}. {second}", first=of_value, second=of_U)
    return of_value or of_U


def _mismatches(result: CheckedResult) -> Mapping[str, Finding]:
    """The findings that a stated value or U is not what its budget gives, by field."""
    return {x.where["field"]: x for x in result.findings if (x.code, x.where.get("field")) in _MISMATCHES}


def _outdated_statement(today: Mapping[str, Finding], then: CheckedResult) -> Message | None:
    """Say which stated figures no longer match their budget. One that never did is not outdated."""
    names = {"value": _("the value"), "U": _("the expanded uncertainty")}
    outdated = [
        _(
            "{name} is stated as {stated} {unit}, and today the budget gives {today} {unit}",
            name=names[field],
            stated=finding.where["stated"],
            today=shown(float(finding.where["recomputed"] or 0)) if field == "U" else finding.where["recomputed"],
            unit=then.unit,
        )
        for field, finding in today.items()
        if field not in _mismatches(then)
    ]
    return _("The protocol or the formulas have changed: {figures}", figures=outdated) if outdated else None
