"""A filled record sheet in a document. Its symbols and formulas are a user's text, and are printed as typed."""

from collections.abc import Iterator

from comparison.language import translator
from comparison.quantities.rounding import round_result
from comparison.uncertainty.shapes import SheetRecord
from reports.content.parts.figures import count, per, typed
from reports.document import Column, Paragraph, Part, Row, table
from reports.text import Joined, Number

_ = translator("budgets")


def sheet_model(sheet: SheetRecord) -> Iterator[Part]:
    yield Paragraph(
        _(
            "The model gives the result of each run, and the value is their mean. Sizes and sensitivity coefficients "
            "are taken at the means of the inputs."
        )
    )
    for formula in sheet["model"]:
        yield Paragraph(formula, "item")
    for each in sheet["tables"]:
        columns = [Column("x"), Column(f"{each['name']}(x)")]
        rows = ([typed(x), typed(y)] for x, y in each["rows"])
        yield table(_("The table {name}, interpolated linearly", name=each["name"]), columns, rows)


def sheet_readings(sheet: SheetRecord, unit: str, U: float) -> Iterator[Part]:
    """The inputs, and the runs with their results to one digit more than U has."""
    columns = [Column(_("Quantity"), "text"), Column(_("Symbol"), "short"), Column(_("Unit"), "short")]
    inputs: list[Row] = []
    for x in sheet["inputs"]:
        values = _("see the runs") if x["each"] == "run" else Joined(tuple(map(Number, x["values"])), ", ")
        inputs.append([x["name"], x["symbol"], x["unit"], values])
    yield table(_("Input quantities"), [*columns, Column(_("Values"), "text")], inputs)
    if of_runs := [x for x in sheet["inputs"] if x["each"] == "run"]:
        columns = [Column(_("Run"), "short"), *(Column(per(x["symbol"], x["unit"])) for x in of_runs)]
        runs = (
            [count(run + 1), *(typed(x["values"][run]) for x in of_runs), Number(round_result(result, U / 10)[0])]
            for run, result in enumerate(sheet["results"])
        )
        yield table(_("Runs and their results"), [*columns, Column(per(sheet["symbol"], unit))], runs)
