"""The backups that bidui takes by itself: before each migration, and daily if anything changed."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from comparison.errors import InputError, cause_of
from comparison.language import translator
from comparison.store.backup import Manifest, read_manifest, write_backup
from comparison.store.database import Database
from comparison.store.engines import parse_url, sqlite_file
from comparison.store.files import replacing
from comparison.store.tables import now

_ = translator("store")

Occasion = Literal["daily", "upgrade"]
KEPT: dict[Occasion, int] = {"daily": 7, "upgrade": 3}
# A little under a day, so that a machine which runs in office hours is backed up on each of them.
INTERVAL = timedelta(hours=20)
# Logging in and trying to send mail change these, and nobody's work.
_PASSING = {"tokens", "login_attempts", "notices", "contact_notices", "failed_mail"}
_STAMP = "%Y%m%dT%H%M%SZ"


class _Needless(Exception):
    """The backup under way would hold nothing new."""


@dataclass(frozen=True)
class KeptBackup:
    path: Path
    occasion: Occasion
    taken_at: datetime
    checked_at: datetime  # When it was last found to hold all that the database does.
    size: int


@dataclass(frozen=True)
class BackupFolder:
    """One database's backups in a folder, which other databases and other files may share."""

    path: Path
    database_name: str

    @classmethod
    def of(cls, database_url: str, folder: Path | None) -> "BackupFolder | None":
        """None for PostgreSQL with no folder named, since we know of no place that is safe for every result."""
        address = parse_url(database_url)
        if file := sqlite_file(address):
            return cls((folder or file.parent / "backups").expanduser().absolute(), file.stem)
        return cls(folder.expanduser().absolute(), re.sub(r"\W", "_", address.database or "bidui")) if folder else None

    def kept(self) -> list[KeptBackup]:
        """The newest first."""
        name = re.compile(re.escape(self.database_name) + r"-(daily|upgrade)-(\d{8}T\d{6}Z)\.zip")
        found = []
        for path in self.path.glob("*.zip"):
            if parts := name.fullmatch(path.name):
                status = path.stat()
                taken_at = datetime.strptime(parts[2], _STAMP).replace(tzinfo=UTC)
                occasion: Occasion = "daily" if parts[1] == "daily" else "upgrade"
                checked_at = datetime.fromtimestamp(status.st_mtime, UTC)
                found.append(KeptBackup(path, occasion, taken_at, checked_at, status.st_size))
        return sorted(found, key=lambda backup: backup.taken_at, reverse=True)

    def is_due(self) -> bool:
        """Also when the newest seems to come from the future, since the clock was wrong then or is now."""
        daily = [backup for backup in self.kept() if backup.occasion == "daily"]
        return not any(abs(now() - backup.checked_at) < INTERVAL for backup in daily)

    def daily(self, database: Database) -> Path | None:
        """Back up, unless the newest backup holds the same. Gives the new file."""
        return self._take(database, "daily")

    def before_upgrade(self, database: Database) -> None:
        try:
            self._take(database, "upgrade")
        except InputError as error:
            raise InputError(
                _(
                    "The database was not upgraded, since it could not be backed up first: {cause}. "
                    "Make room, or name another folder in BIDUI_BACKUP_DIR.",
                    cause=error.problems[0].message,
                )
            ) from None

    def _take(self, database: Database, occasion: Occasion) -> Path | None:
        path = self.path / f"{self.database_name}-{occasion}-{now():{_STAMP}}.zip"
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                _("cannot make the folder {path}: {cause}", path=self.path, cause=cause_of(error))
            ) from None
        try:
            with replacing(path, 0o600) as file:
                manifest = write_backup(database, file)
                # A new database in a lost one's place must not push out the lost one's backups.
                if not manifest.tables["users"].rows or self._confirm_newest(occasion, manifest):
                    raise _Needless
        except _Needless:
            return None
        older = [backup for backup in self.kept() if backup.occasion == occasion and backup.path != path]
        for backup in older[KEPT[occasion] - 1 :]:
            with suppress(OSError):  # On Windows, while it is being downloaded.
                backup.path.unlink()
        return path

    def _confirm_newest(self, occasion: Occasion, manifest: Manifest) -> bool:
        """Whether the newest backup of its kind holds the same work. If so, it is marked as checked now."""
        newest = next((backup for backup in self.kept() if backup.occasion == occasion), None)
        if newest is None:
            return False
        try:
            with newest.path.open("rb") as file:
                earlier = read_manifest(file)
        except (OSError, InputError):
            return False
        if _work(earlier) != _work(manifest):
            return False
        newest.path.touch()
        return True


def _work(manifest: Manifest) -> tuple[str, dict[str, str]]:
    return manifest.revision, {name: each.sha256 for name, each in manifest.tables.items() if name not in _PASSING}
