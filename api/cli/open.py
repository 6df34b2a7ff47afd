"""`bidui open`: the quick evaluation in the browser, with no server to set up."""

import secrets
import socket
import threading
import webbrowser
from contextlib import suppress

import click
import uvicorn
from click.core import ParameterSource

from api.cli.console import help_text, language_option
from api.local import LOOPBACK, create_local_app
from api.pages.quick import HOME
from api.server import logs, windows
from comparison.errors import InputError, cause_of
from comparison.language import translator

_ = translator("quick")


@click.command(help=help_text(_("Open the quick evaluation in the browser, with no account and no database.")))
@click.option(
    "--port", type=click.IntRange(1, 65535), help=help_text(_("The port to listen on. The default is any free one."))
)
@click.option("--no-browser", is_flag=True, help=help_text(_("Only print the address.")))
@language_option
def command(port: int | None, no_browser: bool, language: str) -> None:
    try:
        listener = socket.create_server((LOOPBACK, port or 0))
    except OSError as error:
        raise InputError(_("cannot listen on port {port}: {cause}", port=port, cause=cause_of(error))) from None
    with listener:
        port, secret = listener.getsockname()[1], secrets.token_hex(16)
        address = f"http://{LOOPBACK}:{port}/{secret}{HOME}"
        if click.get_current_context().get_parameter_source("language") is not ParameterSource.DEFAULT:
            address += f"?lang={language}"
        settings = uvicorn.Config(
            create_local_app(port, secret),
            loop=windows.loop_name(),
            log_config=logs.CONFIG,
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
        )
        click.echo(_("The quick evaluation is at this address, for this computer only:").text(language))
        click.echo(address)
        click.echo(_("Keep this window open while you use it. Ctrl+C stops it.").text(language))
        if not no_browser:
            # The port is listening already. Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])
