"""A submission put back into a form.

The API and the Excel form can say things that these forms cannot. So each form is filled in and read again, and is
taken only if it gives the same figures. Failing that, the general form carries the budget along unopened.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from api.pages.entry.forms.general import GeneralForm
from api.pages.entry.forms.layout import forms_for, laid_out
from api.pages.entry.forms.trial import CIRCUMSTANCES, Attempt, try_form
from api.pages.entry.forms.typed import Form
from comparison.errors import InputError
from comparison.protocol import Point, Protocol
from comparison.protocol.records.cells import Fields, spell, table_of
from comparison.protocol.records.sheet import SheetRecord
from comparison.protocol.submission import Result
from comparison.quantities.rounding import significant
from comparison.quantities.units import convert
from comparison.quantities.validation import validate
from comparison.sheets.budget import SheetBudget
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.results.submissions import CheckedResult


def reopened(
    protocol: Protocol, content: Mapping[str, object], attempt: Attempt, language: str, form_name: str = ""
) -> Fields:
    """A submission as the fields of the best form that can hold it.

    `attempt` must not insist on budgets: a paper result or a plain table has none.
    """
    lodgement, general = validate(Lodgement, content), GeneralForm(protocol)
    details = {key: spell(getattr(lodgement, key)) for key in CIRCUMSTANCES}
    details |= {f"attachments.{attachment_id}": "on" for attachment_id in lodgement.attachments}

    def unopened(result: Result) -> Fields:
        point = protocol.point(result.point)
        return general.blank_row(point, language) | _kept(result, point)

    try:
        checked = attempt(lodgement).results
    except InputError:
        if protocol.sheet and form_name != general.name and all(map(_is_only_readings, lodgement.results)):
            return details | _in_revised_sheet(protocol, lodgement.results)
        return details | {"form": general.name} | table_of("results", list(map(unopened, lodgement.results)))
    results = [_in_point_unit(*pair) for pair in zip(lodgement.results, checked, strict=True)]

    def filled(form: Form) -> tuple[Fields, list[Fields], list[bool]]:
        shared = details | {"form": form.name} | form.spell_shared(results)
        rows = [_stated(result) | _claim(result, form) | form.spell_row(result) for result in results]
        _form, typed = laid_out(protocol, shared | table_of("results", rows), language)
        again = {_key(result): _essence(result) for result in try_form(form, typed, attempt).results}
        return shared, rows, [bool(result.budget) and again.get(_key(result)) == _essence(result) for result in checked]

    for form in forms_for(protocol).values():
        if general.name not in (form.name, form_name):
            shared, rows, same = filled(form)
            if all(same):
                return shared | table_of("results", rows)
    shared, rows, same = filled(general)
    rows = [row if alike else unopened(result) for row, alike, result in zip(rows, same, results, strict=True)]
    return shared | table_of("results", rows)


def _is_only_readings(result: Result) -> bool:
    """Whether a result is a sheet's values with nothing that the form could lose."""
    budget = result.budget
    if not isinstance(budget, SheetBudget) or result.loop or result.artifact or result.dof or budget.sheet:
        return False
    return budget.model_dump(exclude_defaults=True).keys() <= {"kind", "unit", "values"}


def _in_revised_sheet(protocol: Protocol, results: Sequence[Result]) -> Fields:
    """Readings that the sheet no longer takes as they are, in its form, where the lab sees what is now wanted."""
    record = SheetRecord(protocol)
    rows = [_kept(result, protocol.point(result.point)) | {"kept": ""} | record.spell_row(result) for result in results]
    return {"form": record.name} | record.spell_shared(results) | table_of("results", rows)


def _in_point_unit(result: Result, checked: CheckedResult) -> Result:
    keys = [key for key in ("value", "U", "claimed_U") if getattr(result, key) is not None]
    stated = {key: Decimal(getattr(checked, key)) for key in keys}
    return result.model_copy(update=stated | {"unit": None, "U_unit": None})


def _stated(result: Result) -> Fields:
    fields = {key: spell(getattr(result, key)) for key in ("point", "value", "U", "k")}
    if result.budget and result.U is None and result.k is None and result.budget.coverage.k != 2:
        fields["k"] = spell(result.budget.coverage.k)
    return fields


def _claim(result: Result, form: Form) -> Fields:
    """The claim of a result that is in its point's unit, in the form's."""
    point = form.protocol.point(result.point)
    if result.claimed_U is None or point not in form.points:
        return {}
    return {"claimed_U": spell(convert(result.claimed_U, point.unit, form.stated_unit(point)))}


def _kept(result: Result, point: Point) -> Fields:
    keys = ("point", "value", "U", "k", "dof", "claimed_U", "loop", "artifact")
    fields, U_unit = {key: spell(getattr(result, key)) for key in keys}, result.U_unit or result.unit
    for key, unit in {"value": result.unit, "U": U_unit, "claimed_U": U_unit}.items():
        if fields[key] and unit and unit != point.unit:
            fields[key] += f" {unit}"
    return fields | {"kept": result.budget.model_dump_json(exclude_defaults=True) if result.budget else ""}


def _key(result: CheckedResult) -> tuple[object, ...]:
    return tuple(getattr(result, key) for key in ("point", "loop", "artifact"))


def _essence(result: CheckedResult) -> list[object]:
    """All that a reader of the result would miss, in a form that does not depend on the budget's unit."""
    record = result.model_dump()
    figures = [Decimal(figure) for figure in (result.value, result.U, result.k, *record["readings"])]
    essence: list[object] = [figures, significant(record["dof"] or "0", 9)]
    if budget := result.budget:
        essence.append(convert(significant(budget["u_c"], 9), budget["unit"], result.unit))
        essence += [budget.get(key) for key in ("kind", "model", "p", "stated", "correlations", "notes")]
        for part in budget["components"]:
            essence += [part.get(key) for key in ("name", "symbol", "description", "type", "distribution", "dof")]
            essence.append(round(part["share"], 9))
    return essence
