"""The form for any quantity: value, U and k at each point, with a budget of components."""

from collections.abc import Iterator

from api.pages.entry.forms import components
from api.pages.entry.forms.typed import Form, TypedForm
from comparison.language import translator
from comparison.protocol import Point, Protocol
from comparison.protocol.records.cells import Data, Entry, Fields, given, places_of, spell, table_of
from comparison.protocol.submission import Result
from comparison.quantities.decimals import load_json
from comparison.weighing.budgets import GeneralBudget
from comparison.weighing.terms import COMPONENTS

_ = translator("pages")

_OF_RESULT = ("value", "U", "k", "dof", "loop", "artifact")


class GeneralForm(Form):
    name = "general"
    title = _("Results and budgets")

    def __init__(self, protocol: Protocol) -> None:
        self.protocol, self.points = protocol, protocol.points

    def blank_row(self, point: Point, language: str) -> Fields:
        rows = [
            {
                "name": COMPONENTS[name].text(language) if name in COMPONENTS else name,
                "way": "single" if name == "repeatability" else "rectangular",
            }
            for name in self.protocol.required_components
        ]
        return {"k": "2"} | table_of("components", rows or [{"way": "mean"}, {"way": "rectangular"}])

    def read(self, typed: TypedForm) -> Iterator[Entry]:
        points = {point.name: point for point in self.points}
        for row in typed.rows("results"):
            has_budget = typed.filled(row, "kept", "model") or typed.filled_rows(f"{row}.components", *components.USED)
            if not (has_budget or typed.filled(row, "value", "U", "dof")):
                continue
            point, faults = points[typed[f"{row}.point"]], typed.faults
            entry = Entry(row, point.name, components.read_stated(typed, row, point.unit))
            entry.places = places_of(row, (), *_OF_RESULT)
            entry.data |= given({key: typed[f"{row}.{key}"] for key in ("loop", "artifact")})
            entry.data |= given({"dof": components.read_dof(typed, f"{row}.dof")})
            if typed[f"{row}.kept"]:
                with typed.reading(row):
                    entry.data["budget"] = load_json(typed[f"{row}.kept"])
            else:
                first = next(iter(typed.rows(f"{row}.components")), f"{row}.components.0")
                entry.places |= {(key,): f"{row}.{key}" for key in ("model", "reading")}
                entry.places |= dict.fromkeys([("budget",), ("components",)], f"{first}.size")
                if has_budget:
                    entry.budget = _read_budget(typed, entry, point.unit)
            if typed.faults == faults:
                yield entry

    def spell_row(self, result: Result) -> Fields:
        fields = {key: spell(getattr(result, key)) for key in ("dof", "loop", "artifact")}
        if isinstance(budget := result.budget, GeneralBudget):
            fields |= {"model": budget.model or "", "reading": spell(budget.reading)} | components.spell_further(budget)
        return fields


def _read_budget(typed: TypedForm, entry: Entry, unit: str) -> Data:
    row = entry.row
    options = {
        "model": typed[f"{row}.model"],
        "reading": typed.number(f"{row}.reading", unit),
        "coverage": components.read_coverage(typed, entry, f"{row}.p"),
    }
    parts = components.read_components(typed, f"{row}.components", unit, entry.places)
    return {"kind": "general", "unit": unit, "components": parts, **given(options)}
