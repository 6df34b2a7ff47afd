"""`bidui backup`."""

from contextlib import closing
from pathlib import Path

import click

from api.cli.console import help_text, language_option
from api.settings import load_settings
from comparison.errors import InputError
from comparison.language import translator
from comparison.store.backup import read_manifest, write_backup
from comparison.store.database import Database
from comparison.store.files import replacing

_ = translator("operations")


def _require_replaceable(path: Path) -> None:
    """Refuse to replace a file that is no backup. A slip of the hand must not overwrite the database itself."""
    if path.exists() and path.stat().st_size:
        try:
            with path.open("rb") as file:
                read_manifest(file)
        except InputError:
            raise InputError(_("{path} exists and is not a backup, so it was not replaced", path=path)) from None


@click.command(help=help_text(_("Write the whole installation to FILE. The server may be running.")))
@click.argument("file", type=click.Path(path_type=Path))
@language_option
def command(file: Path, language: str) -> None:
    with replacing(file, 0o600) as target:
        _require_replaceable(file)
        with closing(Database(load_settings().database_url, create=False)) as database:
            tables = write_backup(database, target).tables
    counts = {name: tables[name].rows for name in ("users", "comparisons", "revisions")}
    message = _(
        "Backed up to {path}: users {users}, comparisons {comparisons}, submissions {revisions}. "
        "It holds every result, so keep it as safe as the database.",
        path=file,
        **counts,
    )
    click.echo(message.text(language))
