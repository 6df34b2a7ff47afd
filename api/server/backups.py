"""The daily backup, taken while the server runs, and the administrator's view of it."""

import logging
import random
from dataclasses import dataclass
from datetime import datetime

from api.background import Background
from comparison.errors import Conflict, NotFound, Refusal
from comparison.language import Message, translator
from comparison.store.backup_folder import BackupFolder, KeptBackup
from comparison.store.tables import now
from comparison.workflow.actors import ABSENT

_ = translator("operations")
log = logging.getLogger("bidui.backups")

# Each worker waits a time of its own, so that they seldom begin together.
FIRST_SECONDS, LATER_SECONDS = (20, 80), (600, 1200)


@dataclass(frozen=True)
class Failure:
    at: datetime
    cause: Message


class DailyBackups(Background):
    """A failure is kept in memory, since its usual cause is a full disk. Each worker tries, and so each knows."""

    _failure: Failure | None = None

    @property
    def folder(self) -> BackupFolder | None:
        return self._settings.backups

    @property
    def failure(self) -> Failure | None:
        """The last failure, unless a backup has been taken since."""
        if self._failure and any(backup.checked_at > self._failure.at for backup in self.kept()):
            return None
        return self._failure

    def kept(self) -> list[KeptBackup]:
        return self.folder.kept() if self.folder else []

    def find(self, name: str) -> KeptBackup:
        for backup in self.kept():
            if backup.path.name == name:
                return backup
        raise NotFound(ABSENT)

    def take(self) -> bool:
        """Back up now. Gives whether anything had changed."""
        if self.folder is None:
            raise Conflict(_("No backups are taken, since no folder is named. Set BIDUI_BACKUP_DIR."))
        try:
            path = self.folder.daily(self._database)
        except Refusal as refusal:
            self._failure = Failure(now(), refusal.problems[0].message)
            log.error("the backup failed: %s", refusal)
            raise Conflict(self._failure.cause) from None
        self._failure = None
        if path:
            log.info("backed up to %s", path)
        return path is not None

    def _run(self) -> None:
        wait = FIRST_SECONDS
        while not self._stopping.wait(random.uniform(*wait)):
            wait = LATER_SECONDS
            try:
                if self.folder and self.folder.is_due():
                    self.take()
            except Conflict:
                continue
            except Exception:
                self._failure = Failure(now(), _("The server's log has the cause."))
                log.exception("the backup failed")
