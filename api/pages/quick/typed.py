"""A budget or a record sheet that is typed in, in the forms of a comparison but with no protocol behind them."""

from collections.abc import Mapping
from dataclasses import dataclass

from api.pages.entry.forms.general import GeneralForm
from api.pages.entry.forms.layout import as_posted, laid_out
from api.pages.entry.forms.typed import Form, TypedForm
from api.pages.quick import scales
from comparison.errors import InputError
from comparison.language import translator
from comparison.protocol import Protocol
from comparison.protocol.records.cells import Entry, Fields, given
from comparison.protocol.records.sheet import SheetRecord
from comparison.quantities.validation import validate
from comparison.sheets.library import Template, template
from comparison.uncertainty.setting import NO_COMPARISON, Setting
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.budgets import compute_budget, parse_budget
from comparison.weighing.presets import PRESETS

_ = translator("pages")

# Stands for the title and the artifact of the protocol that lays out the form.
_UNNAMED = "…"


@dataclass(frozen=True)
class Typed:
    """A form, what was typed in it, and the template of its record sheet if it is one."""

    form: Form
    typed: TypedForm
    template: Template | None

    @property
    def is_scale(self) -> bool:
        return self.form.protocol.is_scale

    def budgets(self) -> list[tuple[Entry, BudgetRecord]]:
        """The budget of each point that has no fault. The faults are left in the typed form, beside their cells."""
        computed = []
        for entry in self.form.read(self.typed):
            try:
                if budget := self._computed(entry):
                    computed.append((entry, budget))
            except InputError as error:
                entry.refuse(self.typed, error)
        return computed

    def label(self, entry: Entry) -> str:
        """A point's number, with the nominal value that was typed for it. A lone budget has none."""
        if not self.form.record:
            return ""
        if not (self.template and (symbol := self.template.sheet.nominal)):
            return entry.point
        nominal = self.typed.number(f"{entry.row}.values.{symbol}", self.template.nominal_unit)
        return f"{entry.point} ({nominal} {self.template.nominal_unit})"

    def _computed(self, entry: Entry) -> BudgetRecord | None:
        if self.template:
            whole = entry.budget | {"sheet": self.template.sheet, "title": self.template.title}
            setting = Setting(self.template.sign)
        elif self.is_scale:
            stated = given({key: entry.data.get(key) for key in ("value", "U")})
            entry.places |= {("stated", key): f"{entry.row}.{key}" for key in stated}
            whole = entry.budget | {"stated": stated, "in_service": self.form.protocol.in_service}
            setting = NO_COMPARISON
        elif not entry.budget:
            return None
        elif not self.typed["unit"]:
            self.typed.refuse("unit", _("Give the unit of the result, or 1 if it has none."))
            return None
        else:
            entry.places |= {(): entry.places["components",], ("stated",): f"{entry.row}.U", ("unit",): "unit"}
            whole, setting = entry.budget | {"stated": given({"U": entry.data.get("U")})}, NO_COMPARISON
        return compute_budget(parse_budget(whole), setting=setting).record()


def _protocol(chosen: Template | None, unit: str) -> Protocol:
    content: dict[str, object] = {"title": _UNNAMED, "artifact": {"name": _UNNAMED}}
    if chosen is None:
        return validate(Protocol, content | {"sign": "value", "points": [{"name": "1", "unit": unit or "1"}]})
    # There is no pilot, so the user gives its values too, and the points are merely numbered.
    definition = chosen.sheet.model_dump(mode="json")
    definition |= {
        "nominal": None,
        "limit": None,
        "step": None,
        "inputs": [each | {"by": "lab"} for each in definition["inputs"]],
    }
    points = [{"name": str(number), "unit": chosen.unit} for number in range(1, max(len(chosen.points), 10) + 1)]
    return validate(Protocol, content | {"sign": chosen.sign, "points": points, "sheet": {"definition": definition}})


def blank(name: str, language: str) -> Typed:
    """The form of a template, with its typical values for the whole record; with no name, that of a budget."""
    chosen = template(name, language) if name else None
    protocol = _protocol(chosen, "")
    fields: Fields = {"form": GeneralForm.name}
    if chosen:
        fields = {"form": SheetRecord.name} | SheetRecord(protocol).shared_cells(chosen.values)
    return Typed(*laid_out(protocol, fields, language), chosen)


def blank_scale(name: str, query: str, language: str) -> Typed:
    """The participant's form for the scale that the first step describes."""
    return Typed(*laid_out(scales.protocol_of(name, scales.form_of(query), language), {}, language), None)


def posted(fields: Mapping[str, str], language: str) -> Typed:
    if (name := fields.get("template", "")) in PRESETS:
        protocol = scales.protocol_of(name, scales.form_of(fields.get("scale", "")), language)
        # The points' names are in the page's language, so a row is known by its number.
        return Typed(
            *as_posted(protocol, {key: text for key, text in fields.items() if not key.endswith(".point")}), None
        )
    chosen = template(fields["template"], language) if fields.get("template") else None
    try:
        protocol = _protocol(chosen, fields.get("unit", "").strip())
    except InputError as error:
        raise InputError(error.problems[0].message, "unit") from None
    # The inputs' names are in the page's language, which another window may have changed since.
    own = {"form": SheetRecord.name if chosen else GeneralForm.name, "fingerprint": ""}
    return Typed(*as_posted(protocol, {**fields, **own}), chosen)
