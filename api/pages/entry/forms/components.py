"""What every kind of form has: a stated result, a coverage, and a table of sources of uncertainty."""

from decimal import Decimal
from typing import NamedTuple

from api.pages.entry.forms.typed import TypedForm
from comparison.errors import Path
from comparison.intake.budgets.component import read_component
from comparison.intake.cells.words import is_infinite
from comparison.language import Message, translator
from comparison.protocol.records.cells import Data, Entry, Fields, given, places_of, spell, table_of
from comparison.quantities.decimals import plain
from comparison.uncertainty.components import Component, as_typed
from comparison.weighing.budgets import Budget
from comparison.weighing.terms import DISTRIBUTIONS

_ = translator("pages")


class Way(NamedTuple):
    """How a component is evaluated: the key that its size goes under, and the keys that go with it."""

    title: Message
    key: str
    implied: dict[str, str]
    takes_m: bool = False  # The result is a mean of m readings, and m stands in the column of k.


WAYS = {
    "mean": Way(_("A: readings, mean"), "readings", {}),
    "single": Way(_("A: readings, single"), "readings", {"of": "single"}),
    "mean-of-m": Way(_("A: readings, mean of m"), "readings", {}, takes_m=True),
    "range-mean": Way(_("A: range, mean"), "readings", {"method": "range"}),
    "range-single": Way(_("A: range, single"), "readings", {"method": "range", "of": "single"}),
    "range-mean-of-m": Way(_("A: range, mean of m"), "readings", {"method": "range"}, takes_m=True),
    "s": Way(_("A: standard u"), "u", {"type": "A"}),
    "u": Way(_("B: standard u"), "u", {}),
    "U": Way(_("B: U with its k"), "U", {}),
    **{
        name: Way(_("B: ±a, {shape}", shape=DISTRIBUTIONS[name]), "half_width", {"distribution": name})
        for name in ("rectangular", "triangular", "arcsine", "two-point")
    },
}
FIGURES = ("size", "k", "value", "sensitivity", "dof")
# A row counts once any of these is filled. `awaits` names the fields that a copy left for this point's own figures.
USED = (*FIGURES, "awaits")
_LABELS = ("name", "symbol", "unit", "larger_of")


def read_dof(typed: TypedForm, name: str) -> str | None:
    return "inf" if is_infinite(typed[name]) else typed.number(name)


def read_stated(typed: TypedForm, row: str, unit: str) -> Data:
    """The lab's own figures. A row's k belongs to its U, and to its budget unless that has a probability."""
    stated = {"value": typed.number(f"{row}.value", unit), "U": typed.number(f"{row}.U", unit, uncertainty=True)}
    return given(stated | {"k": typed.number(f"{row}.k")})


def read_coverage(typed: TypedForm, entry: Entry, p_field: str) -> Data | None:
    """The probability in per cent that `p_field` gives, or else the row's k."""
    entry.places |= {("coverage",): f"{entry.row}.k", ("coverage", "p"): p_field}
    if percent := typed.number(p_field, "%"):
        if "k" in entry.data and "U" not in entry.data:
            typed.refuse(f"{entry.row}.k", _("Leave k empty: it follows from the coverage probability."))
        if not 50 <= Decimal(percent) < 100:
            typed.refuse(p_field, _("Give the probability in per cent, such as 95."))
        return {"p": plain(Decimal(percent).scaleb(-2))}
    return {"k": entry.data["k"]} if "k" in entry.data else None


def read_components(typed: TypedForm, table: str, unit: str, places: dict[Path, str]) -> list[Data]:
    """The table's components. A row that has a name and nothing more was proposed and not used."""
    rows = typed.filled_rows(table, *USED)
    for index, row in enumerate(rows):
        places |= places_of(row, ("components", index), *FIGURES, *_LABELS)
        places["components", index, "of"] = f"{row}.k"
    return [_read_row(typed, row, unit) for row in rows]


def _read_row(typed: TypedForm, row: str, unit: str) -> Data:
    if not typed[f"{row}.name"]:
        typed.refuse(f"{row}.name", _("Name this source of uncertainty."))
    if (way := WAYS.get(typed[f"{row}.way"])) is None:
        typed.refuse(f"{row}.way", _("Choose how it was evaluated."))
        return {}
    names = {key: f"{row}.{key}" for key in (*_LABELS, "value", "dof", "sensitivity")}
    names |= {way.key: f"{row}.size", "of" if way.takes_m else "k": f"{row}.k"}
    needed = {
        "size": True,
        "k": way.key == "U" or way.takes_m,
        "value": "value" in typed[f"{row}.awaits"].split(),
    }
    cells = {key: typed[name] for key, name in names.items() if typed[name]}
    if way.key == "readings":
        cells.setdefault("readings", "")
    component = read_component(cells, unit, lambda key: typed.reading(names[key]), formulas=True)
    for key, is_needed in needed.items():
        if is_needed and not typed[f"{row}.{key}"]:
            typed.refuse(f"{row}.{key}", typed.missing)
    if "k" in component and way.key != "U":
        typed.refuse(f"{row}.k", _("Only an expanded uncertainty takes a k."))
    return component | way.implied


def spell_further(budget: Budget) -> Fields:
    """A budget's coverage probability and its table of components."""
    fields = {"p": plain(budget.coverage.p.scaleb(2)) if budget.coverage.p else ""}
    return fields | table_of("components", [_spell_component(component) for component in budget.components])


def _fits(way: Way, component: Component) -> bool:
    if getattr(component, way.key) is None or way.takes_m != isinstance(component.of, int):
        return False
    return all(getattr(component, key) == value for key, value in way.implied.items())


def _spell_component(component: Component) -> Fields:
    fitting = [name for name, way in WAYS.items() if _fits(way, component)]
    way = max(fitting, key=lambda name: len(WAYS[name].implied), default="U")
    size = component.size
    text = " ".join(map(plain, component.readings)) if isinstance(component.readings, list) else as_typed(size)
    if component.relative and not isinstance(size, str):
        text = f"{plain(size.scaleb(2))} %"
    fields = {key: spell(getattr(component, key)) for key in (*_LABELS, *FIGURES[1:])} | {"way": way, "size": text}
    return fields | {"k": spell(component.of)} if WAYS[way].takes_m else fields
