"""Work that goes on in a thread of its own while the server runs: e-mail, the webhook and backups."""

import threading
from abc import ABC, abstractmethod
from typing import Self

from api.settings import Settings
from comparison.store.database import Database


class Background(ABC):
    """Runs `_run` in a thread from entering to leaving."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=type(self).__name__.lower(), daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._stopping.set()
        self._thread.join(1)

    @abstractmethod
    def _run(self) -> None:
        """Work until `_stopping` is set."""
