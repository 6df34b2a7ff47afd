"""The few rules that the quick evaluation offers, from the fields of `quick/rules.html`."""

from api.pages.shell import Form
from comparison.errors import InputError, Problem
from comparison.evaluation import FIELD_TITLES, Rules
from comparison.intake import Table, parse_number
from comparison.language import translator
from comparison.quantities.validation import validate
from comparison.workflow import trail

_ = translator("pages")

FIGURES = ("reference", "reference_U", "instability", "step")


def field_name(figure: str, point: str, unit: str) -> str:
    """A figure's field. It holds the unit, so that a figure typed in g is not taken for the next table's in mg."""
    return f"{figure}.{trail.digest(ascii((point, unit)))[:12]}"


def fields_digest(table: Table) -> str:
    """Changes when the rules need other fields. Until then the page keeps its own, with whatever is being typed."""
    return trail.digest(ascii((table.units, table.labs, "reference_method" in table.columns)))


def _figures(form: Form, table: Table, figure: str) -> dict[str, object]:
    figures: dict[str, object] = {}
    for point, unit in table.units.items():
        if text := form.text(field_name(figure, point, unit)).strip():
            try:
                figures[point] = parse_number(text, unit, uncertainty=figure != "reference")
            except InputError as error:
                raise InputError(error.problems[0].message, figure, point) from None
    return figures


def _named(problem: Problem) -> Problem:
    """A problem with its rule's title in place of its path."""
    if not problem.path or problem.path[0] not in FIELD_TITLES:
        return problem
    place = [FIELD_TITLES[str(problem.path[0])], *problem.path[1:2]]
    return Problem(_("{place}: {cause}", place=place, cause=problem.message))


def rules_in(form: Form, table: Table) -> Rules:
    try:
        figures = {figure: _figures(form, table, figure) for figure in FIGURES}
        lab = form.text("reference_lab") if form.text("reference_lab") in table.labs else None
        outside = figures["reference"]
        if halves := sorted(outside.keys() ^ figures["reference_U"].keys()):
            raise InputError(_("Give both the outside reference value and its U at: {points}", points=halves))
        if lab and outside:
            raise InputError(_("The reference value comes from a laboratory or from outside, not from both."))
        is_given = lab or len(outside) == len(table.units)
        method = {"method": form.text("method")} if form.text("method") and not is_given else {}
        by_point = {figure: typed for figure, typed in figures.items() if typed}
        return validate(Rules, {**method, "reference_lab": lab, **by_point})
    except InputError as error:
        raise InputError(map(_named, error.problems)) from None
