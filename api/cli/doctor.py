"""`bidui doctor`."""

import sys

import click

from api.cli.console import help_text, language_option
from api.server.checkup import examine
from comparison.language import translator

_ = translator("operations")


@click.command(help=help_text(_("Check this installation, and say what to mend. Exits with 1 if anything needs it.")))
@click.option("--mail-to", metavar="ADDRESS", help=help_text(_("Also send a test message.")))
@language_option
def command(mail_to: str | None, language: str) -> None:
    faults = 0
    for outcome in examine(mail_to):
        faults += not outcome.sound
        mark = _("[ OK ]") if outcome.sound else _("[MEND]")
        for remark in outcome.remarks:
            line = _("{place}: {cause}", place=outcome.subject, cause=remark)
            click.echo(f"{mark.text(language)} {line.text(language)}")
    sys.exit(1 if faults else 0)
