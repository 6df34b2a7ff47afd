"""A table of results, read and evaluated in one go."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from comparison.errors import InputError, Problem, TooLarge
from comparison.evaluation import Rules, evaluate
from comparison.evaluation.inputs.stated import with_stated_figures
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import FIGURE_FIELDS
from comparison.evaluation.rules.entries import figure_at
from comparison.findings import Finding
from comparison.intake.options import ReadOptions
from comparison.intake.preview import Preview, preview_table
from comparison.intake.table import Table, open_into, read_table
from comparison.intake.tables.expected import Expected
from comparison.intake.tables.reading import Reading, read_results
from comparison.language import translator
from comparison.quick.outcome import FEW_LABS, QuickEvaluation
from comparison.quick.printed import check_printed

_ = translator("quick")

# A page and a report of more could not be read.
MAX_LABS, MAX_RESULTS = 300, 3000
# Up to so many, the report also compares the labs in pairs, and the methods.
_MOST_COMPARED_LABS, _MOST_COMPARED_RESULTS = 30, 600


@dataclass(frozen=True)
class ReadTable:
    """How a table was read. There is a `table` if there is no problem."""

    preview: Preview
    table: Table | None
    problems: Sequence[Problem] = ()

    def required(self) -> Table:
        if self.table is None:
            raise InputError(self.problems)
        return self.table


def read(content: bytes, name: str, options: ReadOptions) -> ReadTable:
    """Read a table, and describe its columns whether or not it is refused."""
    reading = Reading()
    with reading.log.catching():
        read_results(reading, open_into(reading, content, options), options, Expected(needs=("lab",)))
    preview = preview_table(content, options, reading.understood())
    try:
        reading.log.check()
        table = read_table(content, name, options)
        _require_readable_size(table)
    except InputError as error:
        return ReadTable(preview, None, error.problems)
    return ReadTable(preview, table)


def _require_readable_size(table: Table) -> None:
    if len(table.frame) > MAX_RESULTS or len(table.labs) > MAX_LABS:
        raise TooLarge(
            _(
                "a quick evaluation takes up to {labs} laboratories and {results} results; "
                "the command line evaluates larger tables",
                labs=MAX_LABS,
                results=MAX_RESULTS,
            )
        )


def _comparable(table: Table, rules: Rules) -> dict[str, int]:
    """How many labs can be compared at each point that has no outside value: those that gave an uncertainty."""
    counts = {}
    for point, rows in table.frame.groupby("point", sort=False):
        if figure_at(rules.reference, str(point)) is not None:
            continue
        has_uncertainty = (rows.filter(["u", "U"]) != "").any(axis="columns")
        counts[str(point)] = rows.loc[has_uncertainty, "lab"].nunique()
        # With no uncertainty at all, three or more still have a median and z scores.
        if not has_uncertainty.any() and rows["lab"].nunique() > 2:
            counts[str(point)] = rows["lab"].nunique()
    return counts


def lone_points(table: Table, rules: Rules) -> list[str]:
    """The points at which a result has nothing to be compared with."""
    return [point for point, count in _comparable(table, rules).items() if count < 2]


def evaluate_table(table: Table, rules: Rules, *, for_report: bool = False) -> QuickEvaluation:
    """Evaluate a table. Only a report has the comparison of methods, and the reader's findings among its own."""
    rules = with_stated_figures(table.frame, rules)
    labs, frame, lone = table.labs, table.frame, lone_points(table, rules)
    if len(lone) == len(table.units):
        raise InputError(
            _("no point has results with uncertainties from two laboratories, or a reference value from outside")
        )
    alone = _("Fewer than two laboratories gave a result with its uncertainty, so this point is not evaluated.")
    findings = [*table.findings, *check_printed(frame, rules)] if for_report else []
    findings += (Finding("point-alone", alone, {"point": point}) for point in lone)
    few = len(labs) <= FEW_LABS
    of_two = [point for point, count in _comparable(table, rules).items() if count == 2]
    in_pairs = of_two if few and not rules.reference_lab else []
    others = [point for point in table.units if point not in lone and point not in in_pairs]
    scored = paired = None
    if others:
        modest = len(labs) <= _MOST_COMPARED_LABS and len(frame) <= _MOST_COMPARED_RESULTS
        extras = {"bilateral": few or (for_report and modest), "compare_methods": for_report and modest and not few}
        scored = _at_points(frame, others, rules, findings, extras)
    if in_pairs:
        # The En of a pair depends on no reference value, and so on no method and no exclusion.
        both = frame.assign(included=True)
        plain = {"bilateral": True, "method": "auto"}
        paired = _at_points(both, in_pairs, rules, [] if others else findings, plain)
    return QuickEvaluation(labs, table.sign, scored, paired)


def _at_points(
    frame: pd.DataFrame,
    points: Collection[str],
    rules: Rules,
    findings: Sequence[Finding],
    changes: Mapping[str, object],
) -> EvaluationRecord:
    figures = {}
    for name in FIGURE_FIELDS:
        if isinstance(by_point := getattr(rules, name), dict):
            figures[name] = {point: figure for point, figure in by_point.items() if point in points} or None
    rows = frame[frame["point"].isin(points)].reset_index(drop=True)
    return evaluate(rows, rules.model_copy(update={**figures, **changes}), findings=findings).record()
