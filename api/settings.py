"""Settings, from environment variables that begin with BIDUI_."""

import socket
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import Field, HttpUrl, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from comparison.errors import InputError, Problem
from comparison.quantities.validation import problems_of
from comparison.store.backup_folder import BackupFolder
from comparison.store.database import Database
from comparison.store.schema import migrate
from comparison.workflow.accounts.policy import LoginPolicy


def _default_database() -> str:
    folder = user_data_path("bidui", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return f"sqlite:///{folder / 'bidui.db'}"


def is_local(url: str) -> bool:
    """Whether an address leads each computer to itself, and so is of no use to anyone else."""
    host = urlsplit(url).hostname or ""
    with suppress(ValueError):
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    return host == "localhost"


def _network_name(family: socket.AddressFamily) -> str:
    """This computer's address on its network, or else its name, which not every intranet resolves."""
    with suppress(OSError, UnicodeError):
        for *_kind, place in socket.getaddrinfo(socket.gethostname(), None, family):
            address = ip_address(place[0])
            if not (address.is_loopback or address.is_link_local):
                return f"[{address}]" if address.version == 6 else str(address)
    return socket.gethostname()


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BIDUI_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database)
    # Where the server keeps its own backups. With none named, they are beside an SQLite file.
    backup_dir: Path | None = None
    # PEM files, for serving HTTPS with no proxy. The key may be in the certificate's file.
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    tls_key_password: SecretStr = SecretStr("")
    # The address at which users reach the server. Links that are printed or e-mailed begin with it.
    base_url: str = ""
    # `bidui serve` sets this to its --host, for its workers.
    listens_on: str = "127.0.0.1"
    # The proxies whose X-Forwarded-For and X-Forwarded-Proto are believed: addresses or networks, with commas between.
    trusted_proxies: str = "127.0.0.1,::1"
    # From one address, at one worker. 0 is no limit.
    requests_per_minute: int = Field(12_000, ge=0)
    smtp_host: str = ""
    smtp_port: int = Field(25, ge=1, le=65535)
    smtp_security: Literal["auto", "none", "starttls", "tls"] = "auto"
    smtp_user: str = ""
    smtp_password: SecretStr = SecretStr("")
    smtp_sender: str = ""
    # For an old server. It has no forward secrecy, so Python leaves it out.
    smtp_rsa_key_exchange: bool = False
    # Where notifications for the roster's telephone numbers are posted, and the key that signs them.
    webhook_url: HttpUrl | None = Field(None, repr=False)
    webhook_secret: SecretStr = SecretStr("")
    password_kinds: int = Field(0, ge=0, le=4)
    password_days: int = Field(0, ge=0, le=3650)
    login_failures: int = Field(0, ge=0, le=25)
    idle_minutes: int = Field(0, ge=0, le=720)

    @property
    def sender(self) -> str:
        """The From address. Providers such as QQ mail refuse any but that of the mailbox which logged in."""
        return self.smtp_sender or (self.smtp_user if "@" in self.smtp_user else "bidui@localhost")

    @property
    def login_policy(self) -> LoginPolicy:
        return LoginPolicy(self.password_kinds, self.password_days, self.login_failures, self.idle_minutes)

    @property
    def backups(self) -> BackupFolder | None:
        return BackupFolder.of(self.database_url, self.backup_dir)

    def link(self, path: str, otherwise: str = "http://127.0.0.1:8000") -> str:
        """A link to pass on. Without `base_url` it begins with `otherwise`, the address that the user is at."""
        family = {"0.0.0.0": socket.AF_INET, "::": socket.AF_INET6}.get(self.listens_on)
        if not self.base_url and family and is_local(otherwise):
            parts = urlsplit(otherwise)
            otherwise = parts._replace(netloc=_network_name(family) + (f":{parts.port}" if parts.port else "")).geturl()
        return (self.base_url or otherwise).rstrip("/") + path


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        raise InputError(
            Problem(problem.message, (f"BIDUI_{str(fault['loc'][0]).upper()}",))
            for fault in error.errors()
            for problem in problems_of([fault], {})
        ) from None


def open_database(settings: Settings) -> Database:
    """The database, connected and migrated. Before a migration it is backed up."""
    database = Database(settings.database_url)
    try:
        backups = settings.backups
        migrate(database, before=backups.before_upgrade if backups else None)
    except BaseException:
        database.close()
        raise
    return database
