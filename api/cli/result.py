"""`bidui result`: a lab's own figures and verdict, from a server."""

import json
from collections.abc import Mapping
from typing import Any

import click

from api.cli.console import help_text, language_option
from api.cli.output import output_option
from api.cli.remote import Remote, remote_options, results_table
from comparison.dossier.standing import OUTCOME_TITLES
from comparison.evaluation import VERDICT_TITLES
from comparison.evaluation.titles import CAPABILITY, CAPABILITY_TITLES, CLAIMED_U
from comparison.language import Language, Message, translator
from comparison.quantities.rounding import format_en, round_result

_ = translator("operations")


@click.command(help=help_text(_("Show your laboratory's results, their En and the verdict.")))
@click.option("--json", "as_json", is_flag=True, help=help_text(_("Print it as JSON.")))
@output_option
@language_option
@remote_options
def command(as_json: bool, remote: Remote) -> None:
    mine, language = remote.call("GET", "/my-result"), remote.language
    if as_json:
        click.echo(json.dumps(mine, ensure_ascii=False))
        return
    click.echo(f"{mine['title']}\n{mine['lab']}\n")
    if mine["results"]:
        scores = {"reference": _("Reference value"), "En": _("En"), "verdict": _("Verdict"), "retest": _("Retest")}
        scores |= {"claimed_U": CLAIMED_U, "capability": CAPABILITY}
        click.echo(results_table([_printed(each, language) for each in mine["results"]], language, **scores) + "\n")
    click.echo("\n".join([_conclusion(mine).text(language), *(f"- {remark}" for remark in mine["remarks"])]))
    if mine["open_retest"]:
        waiting = _("a retest awaits your results: send them with --retest {id}", id=mine["open_retest"])
        click.echo(f"- {waiting.text(language)}")


def _printed(result: Mapping[str, Any], language: Language) -> dict[str, Any]:
    """With the scores rounded as the report has them."""
    printed = dict(result)
    if result["reference"] is not None and result["reference_U"]:
        printed["reference"] = round_result(result["reference"], result["reference_U"])[0]
    if result["En"] is not None:
        printed["En"] = format_en(result["En"])
    if result["verdict"]:
        printed["verdict"] = VERDICT_TITLES[result["verdict"]].text(language)
    if result.get("capability"):
        printed["capability"] = CAPABILITY_TITLES[result["capability"]].text(language)
    return printed


def _conclusion(mine: Mapping[str, Any]) -> Message:
    if mine["outcome"] is None:
        return _("There is no verdict yet.") if mine["results"] else _("You have submitted no result.")
    title = OUTCOME_TITLES[mine["outcome"]]
    return _("Outcome: {title}", title=title) if mine["final"] else _("Outcome in the draft: {title}", title=title)
