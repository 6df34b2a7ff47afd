"""`evaluate`: the steps in their order, and the frozen result."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import orjson

from comparison.errors import within
from comparison.evaluation.artifact.adjustment import adjusted
from comparison.evaluation.artifact.notes import note_adjustments
from comparison.evaluation.artifact.stability import assess_artifact
from comparison.evaluation.artifact.steps import with_step_floor
from comparison.evaluation.diagnostics.blunders import note_blunders
from comparison.evaluation.diagnostics.bootstrap import note_bootstrap
from comparison.evaluation.diagnostics.capability import note_capabilities
from comparison.evaluation.diagnostics.equivalence import note_bilateral, note_leave_one_out
from comparison.evaluation.diagnostics.fairness import note_pulled, note_weak_tests
from comparison.evaluation.diagnostics.pairs import note_pairs
from comparison.evaluation.diagnostics.precision import note_precision
from comparison.evaluation.diagnostics.readings import note_identical_readings
from comparison.evaluation.diagnostics.sensitivity import note_sensitivity
from comparison.evaluation.inputs.cells import Tabular, height
from comparison.evaluation.inputs.data import centred
from comparison.evaluation.inputs.stated import with_stated_figures
from comparison.evaluation.inputs.table import Results, read_checks, read_results
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord, PointTerms, ResultRecord
from comparison.evaluation.record.writing import Workings, record_head, record_points
from comparison.evaluation.rules import Rules, named_labs, named_points
from comparison.evaluation.scoring.estimated import find_reference
from comparison.evaluation.scoring.passing import smallest_passing
from comparison.evaluation.scoring.scores import score
from comparison.evaluation.scoring.screening import consistency, screened, with_exclusions, with_missing_uncertainties
from comparison.evaluation.scoring.verdicts import note_implausible
from comparison.findings import Finding
from comparison.formulas import CURRENT_FORMULAS, FormulaVersion
from comparison.language import translator
from comparison.quantities.validation import validate

if TYPE_CHECKING:
    import pandas as pd

_ = translator("evaluation")


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The outcome of `evaluate`, as a record or as tables. Each is a fresh copy, which the caller may change."""

    rules: Rules
    _workings: Workings = field(repr=False)

    def record(self, language: str | None = None) -> EvaluationRecord:
        """The evaluation as JSON. With no language, each message is kept in all of them, for storing."""
        parts = self._workings, self.rules, language
        return {**record_head(*parts), "points": list(record_points(*parts))}

    def write_json(self, file: BinaryIO, language: str | None = None) -> None:
        """Write the record in UTF-8, a point at a time."""
        parts = self._workings, self.rules, language
        file.write(orjson.dumps(record_head(*parts))[:-1] + b',"points":[')
        for place, point in enumerate(record_points(*parts)):
            file.write(b",\n" if place else b"\n")
            file.write(orjson.dumps(point))
        file.write(b"]}\n")

    @property
    def points(self) -> "pd.DataFrame":
        """One row a point: the reference value and the consistency of the results."""
        return _data_frame(
            {"point": point["point"], "unit": point["unit"], "u_e": point["u_e"], "sigma": point["sigma"]}
            | {**point["reference"], **point["consistency"]}
            for point in self._points()
        ).set_index("point")

    @property
    def results(self) -> "pd.DataFrame":
        """One row a point and lab: the result and its scores."""
        rows = ({"point": point["point"], **_flat(result)} for point in self._points() for result in point["results"])
        return _frame(rows, "point", "lab")

    @property
    def labs(self) -> "pd.DataFrame":
        """One row a lab: how many verdicts of each kind it has, and the worst."""
        return _frame(record_head(self._workings, self.rules, "en")["labs"], "lab")

    @property
    def bilateral(self) -> "pd.DataFrame":
        """One row a point and ordered pair of labs. Empty unless `bilateral` was asked for."""
        rows = (
            {"point": point["point"], "lab": lab, "other": other}
            | {"d": pairs["d"][i][j], "U": pairs["U"][i][j], "En": pairs["En"][i][j]}
            for point in self._points()
            if (pairs := point.get("bilateral"))
            for i, lab in enumerate(pairs["labs"])
            for j, other in enumerate(pairs["labs"])
            if i != j
        )
        return _frame(rows, "point", "lab", "other")

    @property
    def methods(self) -> "pd.DataFrame":
        """One row a point, method and lab. Empty unless `compare_methods` was asked for."""
        rows = (
            {"point": point["point"], "method": method["method"], "reference": method["value"], "u_ref": method["u"]}
            | dict(result)
            for point in self._points()
            if "sensitivity" in point
            for method in point["sensitivity"]["methods"]
            for result in method["results"]
        )
        return _frame(rows, "point", "method", "lab")

    def findings(self, language: str = "en") -> "pd.DataFrame":
        record = self.record(language)
        found = [*record["findings"], *(finding for point in record["points"] for finding in point["findings"])]
        return _data_frame(found, columns=["code", "point", "lab", "labs", "message", "private"]).assign(
            private=lambda frame: frame["private"].notna()
        )

    def _points(self) -> Iterator[PointRecord]:
        return record_points(self._workings, self.rules, "en")


def _flat(result: ResultRecord) -> dict[str, object]:
    """A result with the keys of its parts as columns of their own, such as `correction_value`."""
    flat: dict[str, object] = {}
    for key, value in result.items():
        if isinstance(value, dict):
            flat |= {f"{key}_{inner}": figure for inner, figure in value.items()}
        elif key not in ("leave_one_out", "measurements"):
            flat[key] = value
    return flat


def _data_frame(rows: Iterable[Mapping[str, object]], columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd  # Slow to load, and the record does not need it.

    return pd.DataFrame(list(rows), columns=columns)


def _frame(rows: Iterable[Mapping[str, object]], *index: str) -> "pd.DataFrame":
    rows = list(rows)
    frame = _data_frame(rows, None if rows else list(index)).set_index(list(index))
    # A column of figures that holds only None would otherwise be one of objects.
    figures = ("u", "U", "k", "dof", "d", "U_d", "En", "En_tau", "zeta", "z", "z_prime", "U_pass")
    return frame.astype({name: float for name in figures if name in frame})


def evaluate(
    results: Tabular,
    rules: Rules | None = None,
    *,
    checks: "Tabular | None" = None,
    terms: Mapping[str, PointTerms] | None = None,
    findings: Iterable[Finding] = (),
    formula_version: FormulaVersion = CURRENT_FORMULAS,
    **options: object,
) -> Evaluation:
    """Evaluate a table of results. `options` are fields of `Rules`, and override those of `rules`.

    `checks` are the pilot's dated measurements of the artifact. `terms` are a protocol's step, MPE and limit on U, by
    point; the column `step` then sets no floor. `findings`, such as a file reader's, are carried into the record; one
    that names a lab in its message must be marked private. An earlier `formula_version` recomputes the figures of a
    stored record. Bad input raises `InputError`.
    """
    given = {name: getattr(rules, name) for name in Rules.model_fields} if rules else {}
    if rules and "method" not in rules.model_fields_set:
        del given["method"]  # Then the table may state one.
    rules, notes = with_stated_figures(results, validate(Rules, given | options)), Notes()
    table = with_exclusions(read_results(results), rules)
    with within("checks"):
        units = dict(zip(table.points, table.units, strict=True))
        checked = read_checks(checks, units) if checks is not None and height(checks) else {}
    places = {name: place for place, name in enumerate(table.points)}
    for finding in findings:
        notes.findings[places.get(finding.where.get("point", ""))].append(finding)
    for name, agreed in (terms or {}).items():
        if agreed and name in places:
            notes.points[places[name]]["terms"] = agreed.copy()
    _note_input(table, rules, notes)
    table = with_missing_uncertainties(table, rules, notes)
    measured, drifts = assess_artifact(centred(table, formula_version, terms or {}), checked, rules, notes)
    admitted = adjusted(with_step_floor(measured, rules, terms, notes), drifts, rules, notes)
    data = screened(admitted, rules, notes)
    reference = find_reference(data, rules)
    data.refuse(reference.refused)
    scores = score(data, reference, rules)
    passing = smallest_passing(data, reference, scores, rules)
    agreement, wronged = consistency(data, reference.members), note_pulled(data, reference, scores, rules, notes)
    workings = Workings(data, admitted.included, reference, agreement, scores, passing, wronged, notes)
    _note_workings(workings)
    note_adjustments(data, reference, notes)
    note_implausible(data, scores.cause, notes)
    note_weak_tests(data, scores, rules, notes)
    note_capabilities(data, scores, wronged, rules, notes)
    note_blunders(data, reference, notes)
    note_identical_readings(table, notes)
    note_precision(data, admitted.included, reference.x, notes)
    note_pairs(data, admitted.included, reference.x, rules, notes)
    if rules.bilateral:
        note_bilateral(data, notes)
    if rules.leave_one_out:
        note_leave_one_out(data, reference, rules, notes)
    if rules.bootstrap:
        note_bootstrap(data, reference, rules, notes)
    if rules.compare_methods:
        note_sensitivity(data, reference, scores, rules, notes)
    return Evaluation(rules, workings)


def _note_input(table: Results, rules: Rules, notes: Notes) -> None:
    for lab in dict.fromkeys(lab for _path, lab in named_labs(rules) if lab not in table.labs):
        notes.add(None, "rule-unused", _("The rules name this lab, but it has no result."), lab=lab, private=True)
    for name in dict.fromkeys(point for _path, point in named_points(rules) if point not in table.points):
        notes.add(None, "rule-unused", _("The rules name this point, but it has no results."), point=name, private=True)
    for point in np.unique(table.point[table.k_assumed]).tolist():
        rows = table.rows(point)
        labs = [table.labs[lab] for lab in dict.fromkeys(table.lab[rows[table.k_assumed[rows]]].tolist())]
        notes.add(point, "k-assumed", _("U is given with no coverage factor, so k = 2 is assumed."), labs=labs)


def _note_workings(workings: Workings) -> None:
    data, reference, scores, notes = workings.data, workings.reference, workings.scores, workings.notes
    for point, finding in reference.findings:
        notes.findings[point].append(finding)
    for point, links in reference.links.items():
        notes.points[point]["links"] = links
    for point in np.flatnonzero(workings.consistency.failed).tolist():
        message = _(
            "The results scatter more than their uncertainties explain: χ² = {chi2:.2f} (ν = {dof}).",
            chi2=np.fmin(workings.consistency.chi2[point], workings.consistency.chi2_e[point]),
            dof=workings.consistency.dof[point],
        )
        notes.add(point, "inconsistent", message)
    for point in np.flatnonzero(scores.sigma_source == "zero").tolist():
        notes.add(point, "no-z", _("The robust spread of the results is zero, so there are no z scores."))
    for row in np.flatnonzero(np.isnan(scores.En) & ~np.isnan(data.v) & ~reference.is_reference).tolist():
        message = _("This result alone fixes the reference value, so it has no En.")
        notes.add(data.point[row], "no-score", message, lab=data.results.name(row))
