"""`bidui demo`."""

import json
import signal
import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click
import httpx2
import uvicorn
from fastapi import FastAPI

import reports
from api.app import create_app
from api.cli.console import format_table, help_text, language_option, write_file
from api.cli.demo_play import Demo
from api.server import logs
from api.settings import Settings
from comparison.errors import InputError, cause_of
from comparison.evaluation import VERDICT_TITLES
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.language import LANGUAGES, Language, translator
from comparison.quantities.rounding import format_en, round_result
from comparison.workflow.access import ROLE_TITLES

_ = translator("demo")


@contextmanager
def _serving(app: FastAPI, port: int) -> Iterator[str]:
    """Serve the app from a thread, and give its address."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise InputError(_("port {port} is in use; choose another with --port", port=port)) from None
    # Uvicorn does this for a socket of its own. Without it each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    server = uvicorn.Server(uvicorn.Config(app, log_config=logs.CONFIG | {"loggers": {}}, access_log=False))
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        server.should_exit = True
        thread.join(10)


def _en_table(evaluation: EvaluationRecord, language: Language) -> str:
    points = evaluation["points"]
    rows = []
    for lab in evaluation["labs"]:
        scores = [result["En"] for point in points for result in point["results"] if result["lab"] == lab["lab"]]
        verdict = VERDICT_TITLES[lab["verdict"]].text(language) if lab["verdict"] else ""
        rows.append([lab["lab"], *("" if En is None else format_en(En) for En in scores), verdict])
    references = [
        "{} ± {}".format(*round_result(point["reference"]["value"], point["reference"]["U"])) for point in points
    ]
    rows.append([_("Reference value / g (k = 2)").text(language), *references, ""])
    header = ["En", *(point["point"] for point in points), _("Verdict").text(language)]
    return format_table(header, rows, right=range(1, len(points) + 1))


def _write_files(demo: Demo, home: str, out: Path) -> None:
    for language in LANGUAGES:
        for format in reports.FORMATS:
            write_file(
                out / f"report-{language}.{format}",
                demo.pilot.fetch("GET", f"{home}/report?format={format}&lang={language}"),
            )
    write_file(out / "evidence.zip", demo.reviewer.fetch("GET", home + "/evidence"))
    write_file(
        out / "receipt.json", json.dumps(demo.receipts[demo.participant.login], indent=2, ensure_ascii=False).encode()
    )


def _logins(demo: Demo, language: Language) -> str:
    roles = [
        (ROLE_TITLES["pilot"], demo.pilot),
        (ROLE_TITLES["participant"], demo.participant),
        (ROLE_TITLES["reviewer"], demo.reviewer),
        (_("Administrator"), demo.admin),
    ]
    header = [title.text(language) for title in (_("Role"), _("Login"), _("Password"), _("API token"))]
    return format_table(
        header, [[role.text(language), player.login, demo.new_password(player), player.token] for role, player in roles]
    )


@click.command(
    help=help_text(_("Run the SC II100 price scale comparison on a scratch database, and write its reports."))
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="bidui-demo",
    show_default=True,
    metavar="DIR",
    help=help_text(_("Where the files go.")),
)
@click.option("--serve", is_flag=True, help=help_text(_("Keep serving, and print a login for each role.")))
@click.option(
    "--port", type=click.IntRange(1, 65535), help=help_text(_("The port to serve on. By default, a free one."))
)
@language_option
def command(out: Path, serve: bool, port: int | None, language: Language) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(_("cannot make the folder {path}: {cause}", path=out, cause=cause_of(error))) from None
    with tempfile.TemporaryDirectory(prefix="bidui-demo-", ignore_cleanup_errors=True) as scratch:
        # An installation's own settings must not reach the demo.
        app = create_app(Settings.model_construct(database_url=f"sqlite:///{Path(scratch) / 'demo.db'}"))
        with (
            _serving(app, port or 0) as address,
            httpx2.Client(base_url=address, timeout=300, trust_env=False) as client,
        ):
            demo = Demo(app.state.database, client, language)
            home = demo.finished_comparison()
            click.echo(
                _("SC II100 price scale. One record is published; the other labs are illustrative.").text(language)
            )
            click.echo("\n" + _en_table(demo.pilot.call("GET", home + "/outcome"), language) + "\n")
            _write_files(demo, home, out)
            click.echo(_("The reports, evidence.zip and one lab's receipt are in {folder}", folder=out).text(language))
            if serve:
                demo.open_comparison()
                click.echo("\n" + _logins(demo, language) + "\n")
                advice = _("Open {address} in a browser. Ctrl+C stops the demo and deletes its data.", address=address)
                click.echo(advice.text(language))
                signal.signal(signal.SIGTERM, signal.default_int_handler)
                with suppress(KeyboardInterrupt):
                    while True:
                        time.sleep(1)
