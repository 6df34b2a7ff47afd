"""`bidui restore`."""

from contextlib import closing
from pathlib import Path

import click

from api.cli.console import help_text, language_option
from api.settings import load_settings
from comparison.errors import unreadable, within
from comparison.language import translator
from comparison.store.backup import read_manifest, restore_backup
from comparison.store.database import Database

_ = translator("operations")


@click.command(help=help_text(_("Restore a backup into an empty database, on either engine.")))
@click.argument("file", type=click.Path(path_type=Path))
@language_option
def command(file: Path, language: str) -> None:
    try:
        source = file.open("rb")
    except OSError as error:
        raise unreadable(file, error) from None
    with source:
        # Before a database is made for it.
        with within(file.name):
            read_manifest(source)
        with closing(Database(load_settings().database_url)) as database:
            manifest = restore_backup(database, source)
    counts = {name: manifest.tables[name].rows for name in ("users", "comparisons", "revisions")}
    message = _(
        "Restored as of {moment}: users {users}, comparisons {comparisons}, submissions {revisions}.",
        moment=f"{manifest.created_at:%Y-%m-%d %H:%M:%S} UTC",
        **counts,
    )
    revived = _(
        "Users, passwords and API tokens are as they were then. Any that were disabled, changed or revoked since "
        "work again: disable them once more before you serve."
    )
    click.echo(f"{message.text(language)}\n{revived.text(language)}")
