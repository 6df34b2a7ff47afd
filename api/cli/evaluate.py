"""`bidui evaluate`: a results table in, reference values and scores out, with no server."""

import sys
from collections.abc import Callable
from pathlib import Path

import click

from api.cli.console import help_text, language_option, no_collecting, read_file, write_file
from api.cli.output import output_option
from api.cli.reading import reading_options
from api.cli.rule_options import Typed, rule_options, rules_from
from api.cli.scoreboard import scoreboard
from comparison import evaluation
from comparison.errors import InputError, within
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evaluation.rules import ONLY_POINT
from comparison.intake import MAX_FILE_BYTES, ReadOptions, Table, read_checks, read_table
from comparison.language import Language, translator

_ = translator("evaluation")

MAX_REPORTED_LABS, MAX_REPORTED_ROWS = 100, 2000
FILE = click.Path(path_type=Path)


@click.command(help=help_text(_("Evaluate a table of results: reference values, En and verdicts.")))
@click.argument("table", type=FILE)
@click.option("--json", "as_json", is_flag=True, help=help_text(_("Print the whole evaluation as JSON.")))
@click.option(
    "--report", type=FILE, metavar="FILE", help=help_text(_("Write the report: .html, .pdf, .docx or .xlsx."))
)
@output_option
@language_option
@click.option(
    "--checks", type=FILE, metavar="FILE", help=help_text(_("The pilot's dated measurements of the artifact."))
)
@rule_options
@reading_options
def command(
    table: Path,
    as_json: bool,
    report: Path | None,
    language: Language,
    checks: Path | None,
    reading: ReadOptions,
    **options: Typed,
) -> None:
    if report and any(source and source.resolve() == report.resolve() for source in (table, checks)):
        raise InputError(_("the report would overwrite {path}", path=report))
    render = _renderer(report, table.name, language) if report else None
    with no_collecting():
        result = _evaluated(table, checks, reading, options, for_report=bool(report))
    if report and render:
        write_file(report, render(result.record()))
    if as_json:
        result.write_json(sys.stdout.buffer, language)
    else:
        record = result.record(language)
        click.echo(scoreboard(record, language) + _statistics(record, language))


def _statistics(record: EvaluationRecord, language: Language) -> str:
    """The artifact's fitness, the precision and the pairs, in the report's words. Most tables have none of them."""
    if "pairs" not in record and not any("precision" in point or "fitness" in point for point in record["points"]):
        return ""
    from api.cli.parts import as_text
    from comparison.dossier.round import Dossier
    from reports.content.parts import causes, fitness

    dossier = Dossier(evaluation=record)
    text = as_text([*fitness.fitness(dossier), *causes.sections(dossier)], language)
    return text and f"\n\n{text}"


def _renderer(report: Path, source: str, language: Language) -> Callable[[EvaluationRecord], bytes]:
    """The function that writes the report. An unknown extension is refused here, before the work."""
    # A plain evaluation must not wait for the documents and the charts to load.
    import reports
    from comparison.dossier.round import Dossier

    form = reports.format_of(report)
    return lambda record: reports.render_summary(Dossier(evaluation=record, source=source), form, language)


def _evaluated(
    path: Path, checks_path: Path | None, reading: ReadOptions, options: dict[str, Typed], *, for_report: bool
) -> "evaluation.Evaluation":
    table = read_table(read_file(path, MAX_FILE_BYTES), path.name, reading)
    points = [point or ONLY_POINT for point in table.units]
    # A report has sections on pairs and on methods, unless the table is too large for anyone to read them.
    full = for_report and len(table.labs) <= MAX_REPORTED_LABS and len(table.columns["row"]) <= MAX_REPORTED_ROWS
    rules = rules_from(options, points, reading, {"bilateral": full, "compare_methods": full})
    # Unlike a comparison, where a lab may never submit, a table has all its labs: any other name is a slip.
    evaluation.check_rules(rules, points, dict.fromkeys(table.labs))
    checks = _checks(checks_path, table, reading, rules) if checks_path else None
    findings = table.findings + (checks.findings if checks else ())
    if "printed_En" in table.columns:
        from comparison.quick.printed import check_printed  # Few tables have their own En.

        findings += tuple(check_printed(table.frame, rules, checks.frame if checks else None))
    return evaluation.evaluate(table.columns, rules, checks=checks.columns if checks else None, findings=findings)


def _checks(path: Path, table: Table, reading: ReadOptions, rules: evaluation.Rules) -> Table:
    # The sheet, the columns and the rows that were chosen are those of the results.
    reading = reading.model_copy(update={"sheet": None, "columns": {}, "rows": {}})
    with within("checks"):
        checks = read_checks(read_file(path, MAX_FILE_BYTES), path.name, reading, batch=rules.homogeneity)
    if rules.stability == "drift" and {table.sign, checks.sign} == {"error", "correction"}:
        raise InputError(
            _("one table holds errors and the other corrections, so the drift would be reversed"), "checks"
        )
    return checks
