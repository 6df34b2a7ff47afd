"""Turning a quick evaluation into a comparison: it is defined and opened, and the table is imported."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from sqlalchemy.orm import Session

from comparison.errors import InputError, Problem, within
from comparison.evaluation import Rules
from comparison.evaluation.inputs.stated import with_stated_figures
from comparison.intake import Table
from comparison.language import translator
from comparison.protocol.records.cells import Data, given
from comparison.quantities.decimals import EXACT, plain
from comparison.quantities.validation import validate
from comparison.quick.outcome import Particulars
from comparison.quick.tables import lone_points
from comparison.workflow.accounts import administration
from comparison.workflow.actors import Actor
from comparison.workflow.definition import comparisons
from comparison.workflow.results import attachments, revisions
from comparison.workflow.results.revisions import Lodgement
from comparison.workflow.seats import take_seat

_ = translator("quick")

Row = Mapping[str, str]


def keep_as_comparison(
    session: Session, actor: Actor, table: Table, rules: Rules, particulars: Particulars, file: tuple[str, bytes]
) -> str:
    """Store an open comparison with the table's labs, results and rules, and give its id.

    The results are those that were shown: the file is kept as the pilot's attachment, and is not read again.
    """
    actor.require_organizer()
    rules = with_stated_figures(table.frame, rules)
    rows = [{str(key): str(cell) for key, cell in row.items()} for row in table.frame.to_dict("records")]
    definition, lodgements = _definition(table, rows, rules, particulars, actor.language), _lodgements(rows)
    for name in lodgements:
        administration.ensure_organisation(session, actor, name)
    seat = take_seat(session, actor, comparisons.define_comparison(session, actor, definition).id)
    comparisons.open_comparison(seat)
    seat.require("enter-results")
    original = attachments.store_attachment(seat, seat.member, *file)
    cited = attachments.cite(seat, seat.member, [original.id])
    seat.record("results-imported", labs=list(lodgements), attachments=cited)
    for lab in seat.labs():
        with within(lab.name):
            revisions.require_measured(seat, lodgements[lab.name])
        revisions.store_revision(seat, lab, lodgements[lab.name], by_pilot=True)
    return seat.comparison.id


def _definition(
    table: Table, rows: list[dict[str, str]], rules: Rules, particulars: Particulars, language: str
) -> comparisons.Definition:
    if empty := [name for name in ("title", "artifact") if not getattr(particulars, name)]:
        raise InputError(Problem(_("A comparison needs this."), (name,)) for name in empty)
    unexplained = _("Marked in the table as not included").text(language)
    exclusions = {
        (row["lab"], row["point"]): {
            "lab": row["lab"],
            "point": row["point"],
            "reason": row.get("reason") or unexplained,
        }
        for row in rows
        if row.get("included") == "False"
    }
    content = {
        "title": particulars.title,
        "number": particulars.number,
        "artifact": {"name": particulars.artifact},
        "sign": table.sign,
        "points": [{"name": name, "unit": unit} for name, unit in table.units.items()],
        "abandoned_points": lone_points(table, rules),
        "loops": list(dict.fromkeys(row["loop"] for row in rows if row.get("loop"))),
        "artifacts": list(dict.fromkeys(row["artifact"] for row in rows if row.get("artifact"))),
        "exclusions": list(exclusions.values()),
        "budget_required": False,
        "participants": table.labs,
    }
    return validate(comparisons.Definition, rules.model_dump(mode="json", exclude_defaults=True) | content)


def _result(row: Row) -> Data:
    if not (row["value"] and (row.get("u") or row.get("U"))):
        raise InputError(
            _(
                "In a comparison every result has a value and an uncertainty. “{lab}” lacks one at {point}.",
                lab=row["lab"],
                point=row["point"],
            )
        )
    result = given({key: row.get(key) for key in ("point", "value", "U", "k", "dof", "claimed_U", "loop", "artifact")})
    if row.get("u"):
        # It is u that was scored, even beside a U.
        k = row.get("k") or "2"
        result |= {"U": plain(EXACT.multiply(Decimal(k), Decimal(row["u"]))), "k": k}
    return result


def _lodgements(rows: list[dict[str, str]]) -> dict[str, Lodgement]:
    by_lab: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_lab[row["lab"]].append(row)
    lodgements = {}
    for lab, own in by_lab.items():
        # A submission has one date. As in any import, it is the first.
        day = min((row["date"] for row in own if row.get("date")), default=None)
        lodgements[lab] = validate(Lodgement, {"results": [_result(row) for row in own], "measured_on": day})
    return lodgements
