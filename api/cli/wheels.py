"""`bidui wheels`: a folder to carry to a machine with no internet."""

import shutil
import sys
import tempfile
from pathlib import Path

import click

from api.cli.console import help_text, language_option
from api.offline.gathering import SYSTEMS, Target, gather_wheels, own_source, write_scripts
from comparison.errors import InputError, cause_of
from comparison.language import translator

_ = translator("operations")


@click.command(help=help_text(_("Gather into a new FOLDER all that installs and starts bidui with no internet.")))
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "--for",
    "system",
    type=click.Choice(list(SYSTEMS)),
    default="windows",
    show_default=True,
    help=help_text(_("The system of that machine.")),
)
@click.option(
    "--python",
    type=click.Choice([f"3.{minor}" for minor in range(11, max(15, sys.version_info.minor + 1))]),
    default=f"3.{sys.version_info.minor}",
    show_default=True,
    help=help_text(_("The version of its Python.")),
)
@language_option
def command(folder: Path, system: str, python: str, language: str) -> None:
    if folder.exists():
        raise InputError(_("{path} exists already. Name a new folder.", path=folder))
    source, target = own_source(), Target(system, python)
    click.echo(_("Gathering the wheels. This may take a few minutes.").text(language))
    try:
        with tempfile.TemporaryDirectory(prefix=".bidui-", dir=folder.absolute().parent) as scratch:
            (whole := Path(scratch) / "bidui").mkdir()
            gather_wheels(source, whole / "wheels", target)
            write_scripts(whole, target)
            # Copied, not moved: on Windows it would keep the scratch folder's permissions, for its owner alone.
            shutil.copytree(whole, folder)
    except OSError as error:
        raise InputError(_("cannot write {path}: {cause}", path=folder, cause=cause_of(error))) from None
    done = _(
        "Copy {path} to the other machine, which needs Python {python}, and double-click or run {script}.",
        path=folder,
        python=python,
        script=target.script,
    )
    click.echo(done.text(language))
