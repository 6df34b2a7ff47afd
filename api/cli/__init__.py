"""The `bidui` command."""

import importlib
import io
import os
import sys

import click

from api.cli.commands import COMMANDS
from api.cli.console import current_language, help_text, no_collecting, translate_click
from comparison.errors import Refusal
from comparison.language import catalogue, translator

_ = translator("common")


class Commands(click.Group):
    """Imports a command's module only when it runs, so a small table loads neither the web stack nor the charts."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        with no_collecting():
            command: click.Command = importlib.import_module(f"api.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section(catalogue("click", current_language()).get("Commands", "Commands")):
            formatter.write_dl([(name, help_text(COMMANDS[name])) for name in self.list_commands(ctx)])


@click.group(
    cls=Commands,
    help=help_text(_("Interlaboratory comparisons: results, uncertainty budgets, reference values, En and reports.")),
)
@click.version_option(package_name="bidui", help=help_text(_("Show the version and exit.")))
def bidui() -> None:
    pass


def main() -> None:
    # Our matrices are too small to gain from threads, which would only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would otherwise read every installed package's metadata in search of plugins, and we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows is otherwise in a legacy code page, which lacks many lab names and symbols.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    translate_click()
    try:
        bidui(prog_name="bidui")
    except Refusal as refusal:
        click.echo(f"bidui: {refusal.text(current_language())}", err=True)
        sys.exit(2)
