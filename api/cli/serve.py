"""`bidui serve`."""

import os
import socket
from contextlib import closing

import click
import uvicorn

from api.cli.console import help_text, language_option
from api.server import https, logs, windows
from api.settings import load_settings, open_database
from comparison.errors import InputError, cause_of
from comparison.language import translator
from comparison.workflow.accounts import logins

_ = translator("operations")


def _require_free_port(host: str, port: int) -> None:
    """Refuse a port that is in use.

    Before anything else: a second start must not end the first one's set-up link, or migrate beneath it.
    """
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        raise InputError(
            _(
                "cannot listen on {host}, port {port}: {cause}. Is bidui running already? See --host and --port.",
                host=host,
                port=port,
                cause=cause_of(error) if isinstance(error, OSError) else error,
            )
        ) from None


@click.command(help=help_text(_("Migrate the database, then serve the pages and the API.")))
@click.option("--host", default="127.0.0.1", show_default=True, help=help_text(_("The address to listen on.")))
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=8000,
    show_default=True,
    help=help_text(_("The port to listen on.")),
)
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    default=1,
    show_default=True,
    help=help_text(_("How many processes serve.")),
)
@language_option
def command(host: str, port: int, workers: int, language: str) -> None:
    settings = load_settings()
    _require_free_port(host, port)
    tls = https.server_options(settings)
    with closing(open_database(settings)) as database, database.writing() as session:
        setup = logins.issue_setup_link(session)
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"{'https' if tls else 'http'}://{name}:{port}"
    click.echo(_("bidui is at {address}", address=settings.link("/", address)).text(language))
    if backups := settings.backups:
        click.echo(_("Backups are kept in {path}", path=backups.path).text(language))
    else:
        click.echo(_("No backups are taken, since no folder is named. Set BIDUI_BACKUP_DIR.").text(language))
    if setup:
        click.echo(_("There are no users yet. Create the administrator with this one-time link:").text(language))
        click.echo(settings.link(setup.path, address))
    os.environ["BIDUI_LISTENS_ON"] = host
    uvicorn.run(
        "api.app:create_app",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        loop=windows.loop_name(),
        log_config=logs.CONFIG,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=settings.trusted_proxies,
        # A worker that is loading its libraries on a busy machine is slow to answer, not dead.
        timeout_worker_healthcheck=60,
        **tls,
    )
