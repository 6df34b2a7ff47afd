"""`bidui verify`."""

import sys
from pathlib import Path

import click

from api.cli.console import help_text, language_option, read_file
from comparison.errors import within
from comparison.evidence.verification import verify_bundle
from comparison.intake.limits import MAX_FILE_BYTES
from comparison.language import translator
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import validate
from comparison.workflow.results.revisions import Receipt

_ = translator("evidence")

MAX_RECEIPT_BYTES = 8 * 2**20


def _receipt(path: Path) -> Receipt:
    """The receipt itself, or the whole answer that held it."""
    content = read_file(path, MAX_RECEIPT_BYTES)
    with within(path.name):
        data = load_json(content)
        return validate(Receipt, data.get("receipt", data) if isinstance(data, dict) else data)


@click.command(
    help=help_text(
        _("Recompute every hash, reference value and En in an evidence bundle. Exits with 1 if anything differs.")
    )
)
@click.argument("bundle", type=click.Path(path_type=Path))
@click.option(
    "--receipt",
    "receipts",
    type=click.Path(path_type=Path),
    multiple=True,
    help=help_text(_("A lab's receipt, which the bundle must bear out.")),
)
@click.option("--hash", "evidence_hash", metavar="HASH", help=help_text(_("The evidence hash printed in a report.")))
@click.option(
    "--paper",
    "papers",
    type=click.Path(path_type=Path),
    multiple=True,
    help=help_text(_("A sealed report or notice, which the bundle must hold.")),
)
@language_option
def command(
    bundle: Path, receipts: tuple[Path, ...], evidence_hash: str | None, papers: tuple[Path, ...], language: str
) -> None:
    held = [(path.name, read_file(path, MAX_FILE_BYTES)) for path in papers]
    outcome = verify_bundle(bundle, [_receipt(path) for path in receipts], evidence_hash, held)
    counts = {
        kind: outcome.checked[kind] for kind in ("events", "protocols", "submissions", "attachments", "evaluations")
    }
    lines = [
        _("Comparison: {title}", title=outcome.title),
        _(
            "Checked: audit events {events}, protocol versions {protocols}, revisions {submissions}, "
            "attachments {attachments}, evaluations {evaluations}, receipts {receipts}",
            receipts=len(receipts),
            **counts,
        ),
        _("Head of the audit chain: {head}", head=outcome.head),
    ]
    if outcome.checked["sealed"]:
        lines.insert(2, _("Sealed papers checked: {count}", count=outcome.checked["sealed"]))
    if outcome.differences:
        lines += [_("NOT VERIFIED. Differences: {count}", count=len(outcome.differences)), *outcome.differences]
    elif receipts or evidence_hash:
        lines.append(_("Verified: the bundle is consistent, and agrees with what you hold."))
    else:
        lines.append(_("Verified: the bundle is consistent. Only --receipt or --hash shows that it is the original."))
    for line in (*lines, *outcome.notes):
        # A forged bundle's text must not move the cursor or fake a line.
        click.echo("".join(mark if mark.isprintable() else " " for mark in line.text(language)))
    sys.exit(1 if outcome.differences else 0)
