"""`bidui inspect`: how a table or a certificate was understood."""

from pathlib import Path

import click
from pydantic_core import to_json

from api.cli.console import format_table, help_text, language_option, read_file
from api.cli.output import output_option
from api.cli.reading import reading_options
from comparison.intake import COLUMN_TITLES, MAX_FILE_BYTES, ReadOptions, inspect_file
from comparison.intake.options import ROW_TITLES
from comparison.intake.shapes import ReadingRecord, ResultRow
from comparison.language import Language, translator

_ = translator("intake")

_NUMBERS = ("index", "row", "value", "u", "U", "k", "dof")
_ORDER = ("index", "row", "name", "at", "point", "lab", "value", "unit", "u", "U", "k", "dof")
_OF_TABLES = ("date", "included", "artifact", "loop", "readings", "claimed_U", "reference", "reference_U", "sigma_pt")


@click.command(help=help_text(_("Show how a table or a digital calibration certificate is understood.")))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help=help_text(_("Print it as JSON.")))
@output_option
@language_option
@reading_options
def command(file: Path, as_json: bool, language: Language, reading: ReadOptions) -> None:
    record = inspect_file(read_file(file, MAX_FILE_BYTES), reading).record(language)
    if as_json:
        click.echo(to_json({**record, "results": [_with_numbers(result) for result in record["results"]]}))
        return
    findings = (f"- {finding['message']}" for finding in record["findings"])
    click.echo("\n\n".join(filter(None, (how_it_was_read(record, language), "\n".join(findings)))))


def how_it_was_read(record: ReadingRecord, language: Language, *, results: bool = True) -> str:
    parts = [_about(record, language), _columns(record, language), _rows(record, language)]
    if results and record["results"]:
        parts.append(_results(record, language))
    return "\n\n".join(filter(None, parts))


def _with_numbers(result: ResultRow) -> dict[str, object]:
    """A result with its uncertainties as numbers. As in an evaluation, only the value is a decimal string."""
    figures = {"u": result["u"], "U": result["U"], "k": result["k"], "dof": result.get("dof")}
    return {**result, **{name: float(figure) for name, figure in figures.items() if figure}}


def _about(record: ReadingRecord, language: Language) -> str:
    facts = ((_("Format"), record["format"]), (_("Encoding"), record["encoding"]), (_("Sheet"), record["sheet"]))
    return "\n".join(_("{place}: {cause}", place=name, cause=fact).text(language) for name, fact in facts if fact)


def _columns(record: ReadingRecord, language: Language) -> str:
    header = [title.text(language) for title in (_("Column"), _("Header"), _("Read as"), COLUMN_TITLES["unit"])]
    rows = [
        [
            column["column"],
            column["header"],
            COLUMN_TITLES[column["role"] or "ignore"].text(language),
            column["unit"] or "",
        ]
        for column in record["columns"]
    ]
    return format_table(header, rows) if rows else ""


def _rows(record: ReadingRecord, language: Language) -> str:
    """The rows that are not simply results."""
    header = [title.text(language) for title in (COLUMN_TITLES["row"], _("Read as"))]
    rows = [[str(row["row"]), ROW_TITLES[row["role"] or "ignore"].text(language)] for row in record["rows"]]
    return format_table(header, rows, [0]) if rows else ""


def _results(record: ReadingRecord, language: Language) -> str:
    results = record["results"]
    possible = _ORDER if record["format"] == "dcc" else _ORDER + _OF_TABLES
    names = [name for name in possible if any(_is_telling(result.get(name)) for result in results)]
    header = [COLUMN_TITLES[record["sign"] if name == "value" else name].text(language) for name in names]
    rows = [[_cell_text(result.get(name), language) for name in names] for result in results]
    return format_table(header, rows, [index for index, name in enumerate(names) if name in _NUMBERS])


def _cell_text(cell: object, language: Language) -> str:
    if isinstance(cell, bool):
        return (_("yes") if cell else _("no")).text(language)
    return "" if cell is None else str(cell)


def _is_telling(cell: object) -> bool:
    """Whether a cell earns its column a place: an empty one does not, nor the usual "included"."""
    return cell is not None and cell is not True
