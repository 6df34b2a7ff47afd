"""`bidui submit`: send a lab's results to a server, and keep the receipt."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from api.cli.console import help_text, language_option, read_file, write_file
from api.cli.inspect import how_it_was_read
from api.cli.reading import reading_options
from api.cli.remote import Remote, checked_id, remote_options, results_table
from comparison.errors import InputError, Problem
from comparison.intake import MAX_FILE_BYTES, ReadOptions
from comparison.intake.text import decode
from comparison.language import Language, translator

_ = translator("operations")

_AS_JSON = {"Content-Type": "application/json"}


@dataclass(frozen=True)
class _Tried:
    """What the server made of a file, and the request that would store just that."""

    results: list[dict[str, Any]]
    findings: list[dict[str, Any]]
    path: str
    request: dict[str, Any]


@click.command(help=help_text(_("Send a JSON submission, a filled Excel form, or your own table or certificate.")))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--yes", is_flag=True, help=help_text(_("Send it without asking.")))
@click.option("--retest", metavar="ID", help=help_text(_("Send it as this retest, which can be sent only once.")))
@click.option(
    "--receipt",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help=help_text(_("Where to save the receipt. If absent, beside the file.")),
)
@click.option(
    "--point",
    "points",
    metavar="INDEX=POINT",
    multiple=True,
    help=help_text(_("The point of one of a certificate's results. May be repeated.")),
)
@language_option
@reading_options
@remote_options
def command(
    file: Path,
    yes: bool,
    retest: str | None,
    receipt: Path | None,
    points: tuple[str, ...],
    reading: ReadOptions,
    remote: Remote,
) -> None:
    language, content = remote.language, read_file(file, MAX_FILE_BYTES)
    _require_room(receipt, file)
    mapping = _mapping(points)
    place = f"/retests/{checked_id('--retest', retest)}" if retest else ""
    before = remote.call("GET", "/my-result")
    click.echo(f"{before['title']}\n{before['lab']}\n")
    if before["open_retest"] and not retest:
        raise InputError(_("a retest awaits your results: send them with --retest {id}", id=before["open_retest"]))
    if file.suffix.lower() == ".json":
        tried = _try_json(remote, place, decode(content, reading.encoding)[0])
    else:
        fields = {"options": reading.model_dump_json(exclude_defaults=True), "mapping": json.dumps(mapping)}
        tried = _try_file(remote, place, (file.name, content), fields)
    click.echo(_shown(tried, language))
    if not (yes or click.confirm(_("Submit these results?").text(language))):
        raise InputError(_("nothing was sent"))
    answer = remote.call("POST", tried.path, **tried.request)
    proof = _receipt_in(remote, answer)
    # The server stores no revision that only repeats the one that counts.
    said = _("Stored already: nothing was added.") if proof in before["receipts"] else _("Stored.")
    click.echo(_("{stored} Revision {number}.", stored=said, number=proof["revision"]).text(language))
    receipt = receipt or file.with_name(f"{file.stem}-receipt-{proof['submission'][:8]}.json")
    write_file(receipt, json.dumps(proof, ensure_ascii=False, indent=2).encode())
    click.echo(_("The receipt is in {path}", path=receipt).text(language))


def _mapping(points: Sequence[str]) -> dict[int, str]:
    """The point of each of a certificate's results that `--point` names."""
    pairs = (re.fullmatch(r"\s*(\d{1,6})\s*=(.+)", each) for each in points)
    mapping = {int(pair[1]): pair[2].strip() for pair in pairs if pair}
    if len(mapping) != len(points):
        raise InputError(_("--point takes a result's number and its point, such as 3=15 kg, and each number once"))
    return mapping


def _require_room(receipt: Path | None, file: Path) -> None:
    """Refuse, before anything is sent, a receipt that could not be saved."""
    if receipt and receipt.resolve() == file.resolve():
        raise InputError(_("the output would overwrite {path}", path=receipt))
    if not os.access(folder := (receipt or file).parent, os.W_OK):
        raise InputError(_("the receipt cannot be saved in {path}: name another place with --receipt", path=folder))


def _try_json(remote: Remote, place: str, text: str) -> _Tried:
    """The text is sent as it is, so its numbers keep their digits."""
    request: dict[str, Any] = {"content": text.encode(), "headers": _AS_JSON}
    trial = remote.call("POST", place + "/submissions/check", **request)
    return _Tried(trial["results"], trial["findings"], place + "/submissions", request)


def _try_file(remote: Remote, place: str, file: tuple[str, bytes], fields: dict[str, str]) -> _Tried:
    preview = remote.call("POST", place + "/uploads/preview", files={"file": file}, data=fields)
    if preview["problems"]:
        click.echo(how_it_was_read(preview["understood"], remote.language))
        problems = [Problem(_("{cause}", cause=problem)) for problem in preview["problems"]]
        hint = _("Nothing was sent. “bidui submit --help” lists the options that say how a file is to be read.")
        if preview["understood"]["format"] == "dcc":
            hint = _("Nothing was sent. Give each of the certificate's results its point with --point.")
        raise InputError([*problems, Problem(hint)])
    click.echo(how_it_was_read(preview["understood"], remote.language, results=False) + "\n")
    (submission,) = preview["submissions"].values()
    trial = remote.call("POST", place + "/submissions/check", json=submission)
    request = {"files": {"file": file}, "data": fields | {"confirmation": preview["confirmation"]}}
    return _Tried(trial["results"], preview["findings"], place + "/uploads", request)


def _shown(tried: _Tried, language: Language) -> str:
    lines = [results_table(tried.results, language), ""]
    for finding in tried.findings:
        point = f"{finding['point']}: " if finding.get("point") else ""
        lines.append(f"- {point}{finding['message']}")
    return "\n".join(lines if tried.findings else [*lines, _("No findings.").text(language)])


def _receipt_in(remote: Remote, answer: Any) -> dict[str, Any]:
    """An upload answers with a list of one, and a retest with its scores and no receipt."""
    stored = answer[0] if isinstance(answer, list) else answer
    receipts = [stored["receipt"]] if "receipt" in stored else remote.call("GET", "/my-result")["receipts"]
    return next(dict(each) for each in receipts if each["submission"] == stored["id"])
