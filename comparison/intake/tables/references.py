"""What a table states beside its results: the reference value, each lab's standard, its claim and its printed En."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Context, Decimal
from itertools import compress

from comparison.intake.cells.words import brief, is_nothing
from comparison.intake.log import Log
from comparison.intake.options import ReadOptions
from comparison.intake.points import identity
from comparison.intake.tables.checks import unify_units
from comparison.intake.tables.consensus import settle_consensus
from comparison.intake.tables.figures import in_unit
from comparison.intake.tables.layout import Block
from comparison.intake.tables.results import Results
from comparison.intake.tables.rows import Body
from comparison.intake.tables.vocabulary import PRINTED_ROLES, REFERENCE_ROLES
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain

_ = translator("intake")

Read = Callable[[Block, Body, Log], Results]
STATED_ROWS = ("reference", "reference_U", "reference_u", "sigma_pt")
_USED = _("the table's own reference value is used, unless the rules give another")
_BARE_NUMBER = re.compile(r"[\s±]*\d[\d.,eE+\-\s]*")
_FIFTEEN_DIGITS = Context(prec=15)


def _add_claims(results: Results, block: Block, body: Body, read: Read, log: Log) -> None:
    """Read each claim as a U at k = 2. With no unit of its own it has that of U, unless that is relative."""
    column, own = block.columns["claimed_U"], block.columns.get("U") or block.columns.get("u")
    as_U, unitless = block.other(value="value", U="claimed_U"), []
    if own and not (column.heading.unit or column.heading.relative or column.heading.scale):
        if own.heading.relative:
            cells = zip(body.numbers, body.cells(column.index), strict=True)
            unitless = [row for row, cell in cells if _BARE_NUMBER.fullmatch(cell)]
        else:
            as_U = block.other(value="value", U="claimed_U", U_unit="U_unit")
            as_U.columns["U"] = column.amended(unit=own.heading.unit, scale=own.heading.scale)
    # A claim such as Q[0.1, 2L] is no reason to refuse the results.
    aside = Log()
    claims = read(as_U, body, aside)
    by_row = dict(zip(claims.rows, map(_at_k_2, claims["U"], claims["k"]), strict=True)) | dict.fromkeys(unitless, "")
    results.columns["claimed_U"] = [by_row.get(row, "") for row in results.rows]
    cause = _("{column} is not a single uncertainty, so no claim was read", column=column.name)
    log.note_rows("claim-unread", cause, [row for row, _problem in aside.problems if row])
    cause = _("{column} may be relative, as U is, so no claim was read: give its unit or %", column=column.name)
    log.note_rows("claim-unread", cause, unitless)


def _at_k_2(expanded: str, k: str) -> str:
    if not (expanded and k) or Decimal(k) == 2:
        return expanded
    return plain(Context(prec=6).divide(2 * Decimal(expanded), Decimal(k)))


def add_beside(results: Results, block: Block, body: Body, read: Read, log: Log) -> None:
    """Give a block's results their claims and what the table prints of them, and subtract their standards."""
    if "claimed_U" in block.columns and not log.failed:
        _add_claims(results, block, body, read, log)
    for role in block.columns.keys() & set(PRINTED_ROLES):
        by_row = dict(zip(body.numbers, body.cells(block.columns[role].index), strict=True))
        results.columns[f"printed_{role}"] = [
            "" if is_nothing(by_row[row]) else brief(by_row[row]) for row in results.rows
        ]
    if "standard" in block.columns:
        _subtract(results, read(block.other(value="standard"), body, log), block, log)


def add_reference_lab(results: Results, blocks: list[Block], body: Body, log: Log) -> None:
    """A lab that is called the reference lab stays among the results, and each of them names it."""
    rows = {number for number, role in body.roles.items() if role == "reference_lab"}
    if not (rows or any(block.is_reference for block in blocks)):
        return
    if own := [index for index, row in enumerate(results.rows) if row in rows or results.blocks[index].is_reference]:
        results.columns["reference_lab"] = [results["lab"][own[0]]] * len(results)
        cause = _("“{name}” is the reference lab, unless the rules give another", name=brief(results["lab"][own[0]]))
        log.note("reference-stated", cause)


def _subtract(results: Results, standards: Results, block: Block, log: Log) -> None:
    by_row = dict(zip(standards.rows, zip(standards["value"], standards["unit"], strict=True), strict=True))
    name, readings = block.columns["standard"].name, results.columns.get("repeats")
    for index, (row, value, unit) in enumerate(zip(results.rows, results["value"], results["unit"], strict=True)):
        number, own = by_row.get(row, ("", ""))
        if value and row not in by_row:
            log.refuse(_("the cell is empty"), row, name)
        elif value and number:
            with log.catching(row, name):
                standard = in_unit(Decimal(number), own or unit, unit, "absolute")
                results["value"][index] = plain(EXACT.subtract(Decimal(value), standard))
                if readings:
                    readings[index] = " ".join(
                        plain(EXACT.subtract(Decimal(x), standard)) for x in readings[index].split()
                    )
    log.note(
        "standard-subtracted", _("each result is the indication less the standard's value in {column}", column=name)
    )


def read_stated(blocks: list[Block], body: Body, read: Read, log: Log) -> dict[str, Results]:
    """The figures that the table states for whole points, by role, from its rows and its columns."""
    stated: dict[str, Results] = {}
    points = {block.columns[role].index for block in blocks for role in ("point", "direction") if role in block.columns}
    for role in set(body.roles.values()).intersection(STATED_ROWS):
        filled = replace(body, columns=body.columns | {index: body.filled_down(index) for index in points})
        rows = filled.without({number for number in body.numbers if body.roles.get(number) != role})
        for block in blocks:
            own = block.other(value="value", u="u", U="U", k="k") if role == "reference" else block.other(value="value")
            stated.setdefault(role, Results()).extend(read(own, rows, log))
    for block in (block for block in blocks if "reference" in block.columns):
        own = block.other(value="reference", u="reference_u", U="reference_U", k="reference_k")
        stated.setdefault("reference", Results()).extend(read(own, body, log))
    return stated


def add_stated(results: Results, stated: dict[str, Results], temperature: str | None, log: Log) -> None:
    """Give each result its point's `reference`, `reference_U` for k = 2, and `sigma_pt`, in the point's unit."""
    if not stated:
        return
    units, figures = dict(zip(results["point"], results["unit"], strict=True)), dict[str, dict[str, Decimal]]()
    for role, own in stated.items():
        _name_points(own, list(units))
        unify_units(own, units, temperature if role == "reference" else "difference", log)
        for index, point in enumerate(own["point"] if not log.failed else ()):
            for name, figure in _figures(role, own, index).items():
                if figures.setdefault(name, {}).setdefault(point, figure) != figure and not log.full:
                    cause = _(
                        "a point has one reference value, but here is another: if it is each lab's own, give the errors"
                    )
                    log.refuse(cause, *own.place(index, "value"))
    if "reference" not in figures:
        figures.pop("reference_U", None)
    for name, by_point in figures.items():
        texts = {point: plain(figure) for point, figure in by_point.items()}
        results.columns[name] = [texts.get(point, "") for point in results["point"]]


def settle_reference(results: Results, block: Block, body: Body, options: ReadOptions, log: Log) -> None:
    """Say what becomes of a stated reference value. One that the user gave its role is used as it stands."""
    column = block.columns.get("reference")
    rows = [number for number, role in body.roles.items() if role == "reference"]
    if not ("reference" in options.rows.values() or (column and column.stated)):
        settle_consensus(results, column or rows, log)
    if "reference" in results.columns:
        points = dict.fromkeys(compress(results["point"], results["reference"]))
        log.note("reference-stated", _USED, points=list(points)[:100])
    else:
        for row in (number for number, role in body.roles.items() if role in REFERENCE_ROLES.values()):
            log.account(row, "summary")


def _name_points(stated: Results, names: list[str]) -> None:
    """Give stated figures the names that the results give their points. One at no such point is dropped."""
    known, only = {identity(name): name for name in names}, "" if names[1:] else names[0]
    exact = set(names)
    spelt = {name: name if name in exact else known.get(identity(name), only) for name in set(stated["point"])}
    stated.columns["point"] = [spelt[name] for name in stated["point"]]
    stated.drop(index for index, name in enumerate(stated["point"]) if not name and names != [""])


def _figures(role: str, stated: Results, index: int) -> dict[str, Decimal]:
    value, u, expanded, k = (Decimal(stated[name][index] or 0) for name in ("value", "u", "U", "k"))
    if role != "reference":
        return {"reference_U": 2 * value} if role == "reference_u" else {role: value}
    expanded = expanded if k in (0, 2) else _FIFTEEN_DIGITS.divide(2 * expanded, k)
    return {"reference": value, "reference_U": expanded or 2 * u} if expanded or u else {"reference": value}
