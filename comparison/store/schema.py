"""Bringing a database up to this version's schema."""

from collections.abc import Callable
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect
from sqlalchemy.orm import Session

from comparison.errors import InputError
from comparison.language import translator
from comparison.store.database import Database, lock_installation

_ = translator("store")


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


def revisions() -> list[str]:
    """Every schema that this version knows, the newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def revision_of(session: Session) -> str | None:
    """The database's schema, or None if it has no tables. One that this version cannot serve is refused."""
    connection = session.connection()
    # First, since this makes an old SQLite notice the tables that another worker has made.
    tables = inspect(connection).get_table_names()
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is None and tables:
        raise InputError(
            _("The database holds another program's table “{table}” and was left untouched.", table=min(tables))
        )
    if revision is not None and revision not in revisions():
        raise InputError(
            _(
                "The database is from a newer bidui (schema {schema}) and was left untouched. Upgrade bidui.",
                schema=revision,
            )
        )
    return revision


def upgrade(session: Session, revision: str = "head") -> None:
    config = alembic_config()
    config.attributes["connection"] = session.connection()
    command.upgrade(config, revision)


def migrate(database: Database, before: Callable[[Database], None] | None = None) -> None:
    """Bring the schema up to date, in one transaction under a lock, so that workers starting together do it once.

    `before` is called if there are tables to change, and stops the migration by raising.
    """
    with database.reading() as session:
        current = revision_of(session)
    database.use_write_ahead_log()
    if current != revisions()[0]:
        if current and before:
            before(database)
        with database.writing() as session:
            lock_installation(session)
            # Another worker, even a newer one, may have gone first.
            revision_of(session)
            upgrade(session)
