"""Backups that either engine can write and restore.

A backup is a zip. `tables/NAME.jsonl` has one JSON object for each row, and `manifest.json` gives the schema's
revision and each table's SHA-256. A file in a row is its SHA-256, and its bytes are in `files/SHA256`, uncompressed,
since scans and papers are compressed already. Tables are read as the database has them, not as this version's models
do, so an old backup is restored at its own schema and then migrated like any old database.
"""

import base64
import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from importlib.metadata import version
from typing import IO

from pydantic import BaseModel
from sqlalchemy import MetaData, Table, exc, insert, select, text
from sqlalchemy.orm import Session

from comparison.errors import Conflict, InputError, Refusal
from comparison.language import translator
from comparison.store import schema
from comparison.store.database import Database, lock_installation
from comparison.store.tables import now

_ = translator("store")

FORMAT = "bidui-backup-2"
# Its files are inside the rows, in base 64.
_INLINE_FILES = "bidui-backup-1"
# The last schema of the releases that read only that format.
_LAST_INLINE_REVISION = "0010"
MANIFEST = "manifest.json"
_VERSION_TABLE = "alembic_version"
# All that a server which has no users yet can have stored: its set-up link, and failed logins.
_BEFORE_FIRST_USE = (_VERSION_TABLE, "tokens", "login_attempts")
_BATCH_BYTES = 2**22
Decoders = dict[type, Callable[[str], object]]


class Contents(BaseModel):
    rows: int
    sha256: str


class Manifest(BaseModel):
    format: str
    bidui: str
    revision: str
    created_at: datetime
    tables: dict[str, Contents]


def _reflected(session: Session) -> MetaData:
    metadata = MetaData()
    metadata.reflect(session.connection())
    return metadata


def _tables(session: Session) -> list[Table]:
    """The tables, each after those that it refers to."""
    return [table for table in _reflected(session).sorted_tables if table.name != _VERSION_TABLE]


def _holds_files(table: Table) -> bool:
    return any(column.type.python_type is bytes for column in table.columns)


def _write_table(session: Session, table: Table, archive: zipfile.ZipFile, *, inline: bool) -> Contents:
    def encoded(value: bytes | date) -> str:
        if isinstance(value, date):
            return value.isoformat()
        if inline:
            return base64.b64encode(value).decode()
        sha256 = hashlib.sha256(value).hexdigest()
        if f"files/{sha256}" not in archive.NameToInfo:
            archive.writestr(f"files/{sha256}", value, zipfile.ZIP_STORED)
        return sha256

    rows, digest, holds_files = 0, hashlib.sha256(), _holds_files(table)
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=1 if holds_files else 8)
    with _entry(archive, f"tables/{table.name}.jsonl", beside_others=holds_files and not inline) as file:
        for row in session.execute(query).mappings():
            line = json.dumps(dict(row), ensure_ascii=False, separators=(",", ":"), default=encoded).encode() + b"\n"
            file.write(line)
            digest.update(line)
            rows += 1
    return Contents(rows=rows, sha256=digest.hexdigest())


@contextmanager
def _entry(archive: zipfile.ZipFile, name: str, *, beside_others: bool) -> Iterator[IO[bytes]]:
    """A new entry. A zip takes one at a time, so one that is written beside others is added after them."""
    if not beside_others:
        with archive.open(name, "w", force_zip64=True) as file:
            yield file
        return
    yield (held := io.BytesIO())
    archive.writestr(name, held.getvalue())


def write_backup(database: Database, target: IO[bytes]) -> Manifest:
    """Write one snapshot, which holds up no writer.

    The database is not migrated, so this can precede an upgrade. The format is one that the database's own release
    reads, since this backup is the way back to it.
    """
    with database.reading() as session, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        started, revision = now(), schema.revision_of(session)
        if revision is None:
            raise InputError(_("The database is empty, so there is nothing to back up. Is it the right one?"))
        inline = revision <= _LAST_INLINE_REVISION
        manifest = Manifest(
            format=_INLINE_FILES if inline else FORMAT,
            bidui=version("bidui"),
            revision=revision,
            created_at=started,
            tables={table.name: _write_table(session, table, archive, inline=inline) for table in _tables(session)},
        )
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
    return manifest


@contextmanager
def _damage() -> Iterator[None]:
    """Refuse the file for whatever a zip, JSON or the database's own constraints find wrong with it."""
    unreadable = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, LookupError, ValueError, TypeError)
    try:
        yield
    except (Refusal, exc.OperationalError, exc.InterfaceError):
        raise
    except (*unreadable, exc.StatementError):
        raise InputError(_("The file is not a bidui backup, or is damaged. Nothing was restored.")) from None


def read_manifest(source: IO[bytes]) -> Manifest:
    with _damage(), zipfile.ZipFile(source) as archive:
        content = json.loads(archive.read(MANIFEST))
        if not str(content["format"]).startswith("bidui-backup-"):
            raise ValueError
        if content["format"] not in (FORMAT, _INLINE_FILES) or content["revision"] not in schema.revisions():
            raise InputError(
                _("The backup is from a newer bidui ({version}). Upgrade bidui.", version=content["bidui"])
            )
        return Manifest.model_validate(content)


def _require_empty(session: Session, metadata: MetaData) -> None:
    for table in metadata.sorted_tables:
        if table.name not in _BEFORE_FIRST_USE and session.scalar(select(1).select_from(table).limit(1)):
            raise Conflict(
                _("The database is not empty, so nothing was restored. Name a new one in BIDUI_DATABASE_URL.")
            )


def _clear(session: Session) -> None:
    """Drop the tables of a database that is still unused.

    A server may have made its tables already, and may be serving.
    """
    metadata = _reflected(session)
    _require_empty(session, metadata)
    if session.get_bind().dialect.name == "postgresql":
        for table in metadata.tables.values():
            session.execute(text(f'LOCK TABLE "{table.name}"'))
        _require_empty(session, metadata)
    metadata.drop_all(session.connection())


def _batches(file: IO[bytes], most: int) -> Iterator[list[bytes]]:
    lines, size = [], 0
    for line in file:
        lines.append(line)
        size += len(line)
        if size > most:
            yield lines
            lines, size = [], 0
    if lines:
        yield lines


def _decoders(archive: zipfile.ZipFile, manifest: Manifest) -> Decoders:
    def file_of(sha256: str) -> bytes:
        content = archive.read(f"files/{sha256}")
        if hashlib.sha256(content).hexdigest() != sha256:
            raise ValueError
        return content

    return {
        bytes: base64.b64decode if manifest.format == _INLINE_FILES else file_of,
        datetime: datetime.fromisoformat,
        date: date.fromisoformat,
    }


def _restore_table(session: Session, table: Table, archive: zipfile.ZipFile, by_type: Decoders) -> Contents:
    decoders = {column.name: by_type.get(column.type.python_type) for column in table.columns}

    def decoded(line: bytes) -> dict[str, object]:
        row = json.loads(line)
        return {
            name: decode(row[name]) if decode and row[name] is not None else row[name]
            for name, decode in decoders.items()
        }

    rows, digest = 0, hashlib.sha256()
    with archive.open(f"tables/{table.name}.jsonl") as file:
        for lines in _batches(file, 0 if _holds_files(table) else _BATCH_BYTES):
            digest.update(b"".join(lines))
            session.execute(insert(table), [decoded(line) for line in lines])
            rows += len(lines)
    return Contents(rows=rows, sha256=digest.hexdigest())


def restore_backup(database: Database, source: IO[bytes]) -> Manifest:
    """Restore into an empty database, in one transaction."""
    manifest = read_manifest(source)
    with database.writing() as session:
        lock_installation(session)
        if schema.revision_of(session):
            _clear(session)
        schema.upgrade(session, manifest.revision)
        tables = _tables(session)
        with _damage(), zipfile.ZipFile(source) as archive:
            decoders = _decoders(archive, manifest)
            if {table.name: _restore_table(session, table, archive, decoders) for table in tables} != manifest.tables:
                raise ValueError
        schema.upgrade(session)
    return manifest
