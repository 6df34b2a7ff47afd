"""Checked results as the pages show them: the figures beside a form's fields, and a sheet's preview."""

from collections.abc import Iterator, Mapping

from api.pages.entry.forms.layout import laid_out, rows_in_order
from api.pages.entry.forms.trial import FormTrial, try_form
from api.pages.shell.figures import beside, digits, exact, places
from comparison.intake import COLUMN_TITLES
from comparison.language import localized, translator
from comparison.protocol import Protocol
from comparison.protocol.records import RECORDS
from comparison.protocol.records.cells import Cells, Entry, Fields, within_row
from comparison.protocol.records.sheet import RUN, SheetRecord
from comparison.protocol.submission import Submission
from comparison.sheets.fields import Value
from comparison.uncertainty.relative import describe_share
from comparison.uncertainty.shapes import BudgetRecord
from comparison.weighing.terms import DISTRIBUTIONS, TESTS
from comparison.workflow.results import revisions
from comparison.workflow.results.submissions import Trial

_ = translator("pages")

_CONFORMITY = {"conforms": _("Conforms"), "fails": _("Does not conform"), "undecided": _("Undecided")}


def cell_figures(cells: Cells) -> dict[str, str]:
    """What reading a form has left beside its cells."""
    return cells.captions | {name: exact(figure) for name, figure in cells.computed.items()}


def live_figures(cells: Cells, trial: FormTrial, language: str) -> dict[str, str]:
    """All that a form shows beside its fields, by name."""
    figures = cell_figures(cells)
    for entry, result in trial.checked:
        if result.budget:
            figures.update(budget_figures(entry, result.budget, language))
    return figures


def _sheet_figures(entry: Entry, budget: BudgetRecord, language: str) -> Iterator[tuple[str, str]]:
    """The mean as far as U goes, each run's result to one digit more, and the conformity."""
    yield f"{entry.row}.budget.value", beside(budget["value"], budget["U"])
    for index, result in enumerate(budget["sheet"]["results"]):
        if run := entry.places.get(("runs", index)):
            yield f"{run}.result", min(exact(result), beside(result, budget["U"] / 10), key=len)
    if "conformity" in budget:
        yield f"{entry.row}.budget.conformity", _CONFORMITY[budget["conformity"]].text(language)


def budget_figures(entry: Entry, budget: BudgetRecord, language: str) -> Iterator[tuple[str, str]]:
    """The figures that a budget shows in its entry's row, by their names."""
    row, rounded = entry.row, budget["rounded"]
    for key in ("U", "u_c", "k"):
        yield f"{row}.budget.{key}", exact(rounded[key])
    yield f"{row}.budget.dof", "∞" if budget["dof"] is None else places(budget["dof"], 1)
    if "sheet" in budget:
        yield from _sheet_figures(entry, budget, language)
    elif budget["kind"] in RECORDS:
        yield f"{row}.budget.value", exact(budget["value"])
    else:
        for index, part in enumerate(budget["components"]):
            if name := entry.places.get(("components", index)):
                line = name.rpartition(".")[0]
                share = places(100 * part["share"], 1) if part["counted"] else _("not counted").text(language)
                yield from ((f"{line}.contribution", digits(part["contribution"])), (f"{line}.share", share))
                if "relative" in part:
                    yield f"{line}.base", describe_share(part["relative"]).text(language)


# What the templates need beyond the shell's own.
SHOWING = {
    "COLUMN_TITLES": COLUMN_TITLES,
    "DISTRIBUTIONS": DISTRIBUTIONS,
    "RECORDS": RECORDS,
    "RUN": RUN,
    "TESTS": TESTS,
    "describe_share": describe_share,
}


def sample_fields(protocol: Protocol, values: Mapping[str, Value]) -> Fields:
    """A lab's values by symbol, as the form's fields at the first point."""
    record = SheetRecord(protocol)
    first = record.row_cells(values) | {"point": protocol.points[0].name}
    return record.shared_cells(values) | within_row("results.0", first)


def sheet_preview(protocol: Protocol, fields: Mapping[str, str], language: str) -> dict[str, object]:
    """The form of a sheet that is not stored, as a lab will see it. Fields not its own are ignored."""

    def attempt(submission: Submission) -> Trial:
        checked = localized(revisions.checked_results(protocol, submission), language)
        return Trial.model_validate({"results": checked, "findings": []})

    own = {name: text for name, text in fields.items() if name.startswith(("values.", "results."))}
    form, typed = laid_out(protocol, own | {"form": SheetRecord.name}, language)
    trial = try_form(form, typed, attempt)
    return SHOWING | {
        "protocol": protocol,
        "record": form.record,
        "typed": typed,
        "rows": rows_in_order(protocol, typed),
        "previewed": {"figures": live_figures(typed, trial, language), "errors": typed.errors},
        "results": trial.results,
    }
