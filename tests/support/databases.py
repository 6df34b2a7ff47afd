"""Databases on each engine."""

import os
import shutil
import uuid
from contextlib import contextmanager

from sqlalchemy import MetaData, NullPool, create_engine, make_url, select

# A server on which the tests may create and drop databases, such as postgresql://postgres@127.0.0.1:5432/postgres.
POSTGRESQL = os.environ.get("BIDUI_TEST_POSTGRESQL")
ENGINES = ["sqlite", "postgresql"] if POSTGRESQL else ["sqlite"]


def engine_of(url):
    return make_url(url).get_backend_name()


def name_of(url):
    """Of the PostgreSQL database, or of the SQLite file."""
    return make_url(url).database


@contextmanager
def outside_connection(url):
    """As another program would connect, with each statement committed unless it says BEGIN."""
    address = make_url(url).set(drivername="postgresql+psycopg") if engine_of(url) == "postgresql" else url
    with create_engine(address, isolation_level="AUTOCOMMIT", poolclass=NullPool).connect() as connection:
        yield connection


def execute(url, *statements):
    with outside_connection(url) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


@contextmanager
def locked(url):
    """Another program holds the lock that a submission needs."""
    lock = ["BEGIN IMMEDIATE"] if engine_of(url) == "sqlite" else ["BEGIN", "SELECT 1 FROM members FOR UPDATE"]
    with outside_connection(url) as other:
        for statement in lock:
            other.exec_driver_sql(statement)
        yield
        other.exec_driver_sql("ROLLBACK")


@contextmanager
def empty_database(engine, folder, options="ENCODING 'UTF8'"):
    """Yields the URL of a new database, and drops it afterwards. `options` are PostgreSQL's."""
    name = f"bidui_{uuid.uuid4().hex}"
    if engine == "sqlite":
        yield f"sqlite:///{folder / name}.db"
        return
    execute(POSTGRESQL, f"CREATE DATABASE {name} TEMPLATE template0 {options}")
    try:
        yield make_url(POSTGRESQL).set(database=name).render_as_string(hide_password=False)
    finally:
        execute(POSTGRESQL, f"DROP DATABASE {name} WITH (FORCE)")


def copy_database(source_url, target_url):
    source, target = name_of(source_url), name_of(target_url)
    if engine_of(source_url) == "sqlite":
        shutil.copyfile(source, target)
    else:
        execute(POSTGRESQL, f"DROP DATABASE {target}", f"CREATE DATABASE {target} TEMPLATE {source}")


def contents(url):
    """Every row of every table, read with none of bidui's code."""
    with outside_connection(url) as connection:
        metadata = MetaData()
        metadata.reflect(connection)
        return {
            name: [dict(row) for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()]
            for name, table in metadata.tables.items()
        }
