"""`bidui budget`: compute and check one uncertainty budget."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from api.cli.console import format_table, help_text, language_option, read_file, write_file
from api.cli.output import output_option
from api.cli.reading import encoding_option, row_option, stated_roles, with_hints
from comparison.dossier.subject import subject_of
from comparison.findings import Finding
from comparison.intake.budgets.file import is_budget_file, read_budget
from comparison.intake.limits import MAX_FILE_BYTES
from comparison.intake.questions import Question
from comparison.language import Language, Message, localized, say, translator
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import round_result, significant, to_places
from comparison.uncertainty.relative import describe_share
from comparison.uncertainty.shapes import BudgetRecord, MonteCarloRecord, SheetRecord
from comparison.weighing.budgets import DEFAULT_SEED, Budget, compute_budget, parse_budget
from comparison.weighing.limits import tidy
from comparison.weighing.terms import CONFORMITY, DISTRIBUTIONS

_ = translator("budgets")


@click.command(help=help_text(_("Compute and check an uncertainty budget, from JSON, TOML or a table.")))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help=help_text(_("Print the unrounded figures as JSON.")))
@click.option("--monte-carlo", type=int, metavar="TRIALS", help=help_text(_("Also propagate by Monte Carlo.")))
@click.option("--seed", type=int, default=DEFAULT_SEED, help=help_text(_("The seed of the Monte Carlo trials.")))
@click.option("--round-up", is_flag=True, help=help_text(_("Round uncertainties upward instead of half to even.")))
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=help_text(_("Write an uncertainty evaluation report: .html, .pdf, .docx or .xlsx.")),
)
@click.option(
    "--unit", default="", metavar="UNIT", help=help_text(_("The unit of the result, if a table does not say."))
)
@click.option("--sheet", metavar="NAME", help=help_text(_("The worksheet to read: its name, or its number from 1.")))
@click.option(
    "--column",
    "columns",
    metavar="COLUMN=ROLE",
    multiple=True,
    help=help_text(_("What a table's column holds, by its header or letter: D=sensitivity. May be repeated.")),
)
@row_option
@encoding_option
@output_option
@language_option
def command(
    file: Path,
    as_json: bool,
    monte_carlo: int | None,
    seed: int,
    round_up: bool,
    report: Path | None,
    unit: str,
    sheet: str | None,
    columns: tuple[str, ...],
    rows: tuple[str, ...],
    encoding: str | None,
    language: Language,
) -> None:
    content, findings = read_file(file, MAX_FILE_BYTES), list[Finding]()
    if is_budget_file(content, file.name, encoding):
        budget = parse_budget(read_budget(content, file.name, encoding))
    else:
        roles = stated_roles("--column", columns), stated_roles("--row", rows)
        budget, findings = _from_table(content, unit, *roles, encoding, sheet)
    stored = compute_budget(budget, monte_carlo=monte_carlo, seed=seed).record(upward=round_up)
    stored["findings"] = [*(finding.record() for finding in findings), *stored["findings"]]
    record = localized(stored, language)
    if report:
        import reports  # Charts and writers are slow to load.

        subject = replace(subject_of(budget), upward=round_up)
        write_file(report, reports.render_budget(stored, reports.format_of(report), language, file.name, subject))
    if as_json:
        click.echo(json.dumps(record, ensure_ascii=False, indent=2, allow_nan=False))
    else:
        click.echo("\n\n".join(_paragraphs(record, language)))


def _from_table(
    content: bytes, unit: str, columns: dict[str, str], rows: dict[str, str], encoding: str | None, sheet: str | None
) -> tuple[Budget, list[Finding]]:
    # A budget file need not wait for the table reader to load.
    from comparison.intake.budgets.columns import BUDGET_COLUMN_TITLES
    from comparison.intake.budgets.roles import BUDGET_ROW_TITLES
    from comparison.intake.budgets.table import read_budget_table

    table = read_budget_table(content, unit, columns, rows, encoding, sheet)
    try:
        table.log.check()
    except Question as question:
        raise with_hints(question, BUDGET_COLUMN_TITLES, BUDGET_ROW_TITLES) from None
    assert table.budget
    return table.budget, table.log.findings


def _paragraphs(record: BudgetRecord, language: str) -> Iterator[str]:
    def lines(*messages: Message) -> str:
        return "\n".join(message.text(language) for message in messages)

    if "title" in record:
        yield record["title"]
    if record["model"]:
        yield lines(_("Model: {model}", model=record["model"]))
    if "sheet" in record:
        yield _sheet(record["sheet"], record, language)
    yield _components(record, language)
    if relative := [x for x in record["components"] if "relative" in x]:
        yield lines(*(_("{name}: {share}", name=x["label"], share=describe_share(x["relative"])) for x in relative))
    if "correlations" in record:
        yield "\n".join(f"r({first}, {second}) = {r:g}" for first, second, r in record["correlations"])
    yield lines(*_summary(record))
    if record.get("range"):
        yield _range(record, language)
    if "monte_carlo" in record:
        yield lines(*_monte_carlo(record["monte_carlo"], record["unit"]))
    findings = [f"- [{finding['code']}] {finding['message']}" for finding in record["findings"]]
    yield "\n".join([lines(_("Findings:") if findings else _("No findings.")), *findings])


def _figure(number: float) -> str:
    rounded = significant(number, 3)
    return plain(rounded) if -6 <= rounded.adjusted() < 9 else f"{rounded:e}"


def _exact(number: float, digits: int = 4) -> str:
    return f"{number:.{digits}g}" if abs(number) < 10**digits else plain(tidy(significant(number, digits)))


def _dof(dof: float | None) -> str:
    return "∞" if dof is None or dof > 1e6 else plain(tidy(to_places(dof, 1)))


def _sheet(sheet: SheetRecord, record: BudgetRecord, language: str) -> str:
    """A sheet's values and its runs' results, a row for each quantity."""
    rows = [[say(x["name"], language), x["symbol"], x["unit"], "  ".join(x["values"])] for x in sheet["inputs"]]
    results = [round_result(result, record["U"] / 10)[0] for result in sheet["results"]]
    rows.append([_("Result of each run").text(language), sheet["symbol"], record["unit"], "  ".join(results)])
    titles = [_("Quantity"), _("Symbol"), _("Unit"), _("Values")]
    return format_table([title.text(language) for title in titles], rows, range(0))


def _components(record: BudgetRecord, language: str) -> str:
    titles = [_("Component"), _("Type"), _("Distribution"), _("Share")]
    name, kind, distribution, share = (title.text(language) for title in titles)
    rows = [
        [
            say(x["label"], language),
            x["type"],
            DISTRIBUTIONS[x["distribution"]].text(language),
            f"{_figure(x['u'])} {x.get('unit', '')}".strip(),
            _exact(x["sensitivity"] + 0.0),
            _figure(x["contribution"]),
            _dof(x["dof"]),
            f"{100 * x['share'] + 0.0:.1f} %" if x["counted"] else _("not counted").text(language),
        ]
        for x in record["components"]
    ]
    return format_table(
        [name, kind, distribution, "u", "c", f"|c|·u / {record['unit']}", "ν", share], rows, range(3, 8)
    )


def _summary(record: BudgetRecord) -> Iterator[Message]:
    shown = {**record["rounded"], "unit": record["unit"], "dof": _dof(record["dof"])}
    coverage = f"k = {shown['k']}" + (f", p = {100 * record['p']:g} %" if record["p"] else "")
    if record["value"] is not None:
        yield _("Result: {value} {unit}", **shown)
    yield _.plural(
        "Combined standard uncertainty: u_c = {u_c} {unit}, with {dof} effective degree of freedom",
        "Combined standard uncertainty: u_c = {u_c} {unit}, with {dof} effective degrees of freedom",
        1 if shown["dof"] == "1" else 2,  # A fraction and ∞ take the plural.
        **shown,
    )
    yield _("Expanded uncertainty: U = {U} {unit} ({coverage})", coverage=coverage, **shown)
    if "mpe" in record:
        verdict = CONFORMITY[record["conformity"]]
        yield _("Against the MPE of ±{mpe} {unit}: {verdict}", mpe=_exact(record["mpe"]), verdict=verdict, **shown)


def _range(record: BudgetRecord, language: str) -> str:
    titles = [_("Load").text(language), "U", "MPE", "MPE/3"]
    rows = [
        [
            row["load"],
            _figure(row["U"]),
            _exact(row["mpe"]),
            _figure(row["limit"]),
            (_("yes") if row["adequate"] else _("no")).text(language),
        ]
        for row in record["range"]
    ]
    return format_table([*(f"{title} / {record['unit']}" for title in titles), "U ≤ MPE/3"], rows, range(4))


def _monte_carlo(run: MonteCarloRecord, unit: str) -> Iterator[Message]:
    # The interval sets the digits: with heavy tails u can be many times as wide.
    scale = min(run["u"], (run["high"] - run["low"]) / 2)
    value, low, high = (round_result(run[key], scale)[0] for key in ("value", "low", "high"))
    figures = {"value": value, "u": plain(significant(run["u"])), "low": low, "high": high, "unit": unit}
    yield _("Monte Carlo, {trials} trials: {value} {unit}, u = {u} {unit}", trials=run["trials"], **figures)
    yield _("Shortest {percent:.4g} % interval: {low} to {high} {unit}", percent=100 * run["p"], **figures)
    yield _("It validates the linear result.") if run["validates"] else _("It does not validate the linear result.")
