"""`bidui artifact`: the pilot's checks in, verdicts on homogeneity and stability out."""

import json
from pathlib import Path

import click

from api.cli.console import help_text, language_option, read_file
from api.cli.output import output_option
from api.cli.reading import reading_options
from api.cli.rule_options import Typed, rule_option, rules_from
from comparison.evaluation import check_rules
from comparison.evaluation.rules import RULES
from comparison.intake import MAX_FILE_BYTES, ReadOptions, read_checks
from comparison.language import Language, translator

_ = translator("evaluation")


@click.command(help=help_text(_("Judge from the pilot's checks whether the artifact is homogeneous and stable.")))
@click.argument("checks", type=click.Path(path_type=Path))
@rule_option("expected_u", RULES["expected_u"])
@click.option(
    "--sigma-pt",
    multiple=True,
    metavar="[POINT=]NUMBER",
    help=help_text(_("Instead, where labs are scored by z: the spread for those scores.")),
)
@click.option(
    "--separate", is_flag=True, help=help_text(_("The artifacts are no batch: follow each one's stability apart."))
)
@click.option("--json", "as_json", is_flag=True, help=help_text(_("Print the figures as JSON.")))
@output_option
@language_option
@reading_options
def command(
    checks: Path, separate: bool, as_json: bool, language: Language, reading: ReadOptions, **options: Typed
) -> None:
    # These are slow to load, and the help needs none of them.
    from api.cli.parts import as_text
    from comparison.evaluation.artifact.fitness import assess_checks
    from reports.content.parts.fitness import fitness_parts

    table = read_checks(read_file(checks, MAX_FILE_BYTES), checks.name, reading, batch=not separate)
    rules = rules_from(options, list(table.units), reading, {"homogeneity": not separate})
    check_rules(rules, table.units)
    points = assess_checks(table.columns, table.units, rules)
    if as_json:
        findings = [finding.record(language) for finding in table.findings]
        click.echo(json.dumps({"points": points, "findings": findings}, ensure_ascii=False, indent=1))
        return
    click.echo(as_text(fitness_parts(points), language))
    remarks = [finding.message for finding in table.findings]
    if not all(point["sigma"] for point in points):
        remarks.append(_("For a verdict, give --expected-u or --sigma-pt."))
    for remark in remarks:
        click.echo(f"* {remark.text(language)}")
