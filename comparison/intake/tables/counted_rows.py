"""Which rows stand as results: repeats in rows of their own are joined, and limits and superseded ones set aside."""

from collections.abc import Iterator
from decimal import Decimal

from comparison.findings import Where
from comparison.intake.log import Log
from comparison.intake.tables.means import mean_of
from comparison.intake.tables.results import Results
from comparison.language import Message, translator
from comparison.quantities.decimals import plain

_ = translator("intake")

# More findings than this of one kind become one, which names the rows.
_MAX_FINDINGS = 30


def of_one_lab(results: Results) -> Iterator[list[int]]:
    """The indexes of each lab's several rows at one point, on the same artifact and in the same loop."""
    if len(set(map(hash, zip(results["point"], results["lab"], strict=True)))) == len(results):
        return
    names = [results[role] for role in ("point", "lab", "artifact", "loop") if role in results.columns]
    found: dict[tuple[str, ...], list[int]] = {}
    for index, key in enumerate(zip(*names, strict=True)):
        found.setdefault(key, []).append(index)
    yield from (indexes for indexes in found.values() if indexes[1:])


def join_repeats(results: Results, log: Log) -> None:
    """Make one result of the rows that a column numbers as a lab's repeats. They are already in one unit."""
    if "repeat" not in results.columns:
        return
    series = results.columns.setdefault("repeats", [""] * len(results))
    joined, limits = [], results.columns.get("limit")
    for indexes in of_one_lab(results):
        first = indexes[0]
        numbered = len({results["repeat"][index] for index in indexes} - {""}) == len(indexes)
        column = results.blocks[first].columns.get("repeat")
        if not (numbered or (column and column.stated)):
            continue  # Refused as a second result.
        joined += indexes[1:]
        _share_figures(results, indexes, log)
        readings = [Decimal(results["value"][index]) for index in indexes if results["value"][index]]
        if limits and (limit := next(filter(None, (limits[index] for index in indexes)), "")):
            limits[first], results["value"][first] = limit, ""
        elif readings:
            results["value"][first], series[first] = plain(mean_of(readings)), " ".join(map(plain, readings))
    if joined:
        log.note("readings-averaged", _("each lab's result is the mean of its repeats"))
    results.drop(joined)
    del results.columns["repeat"]


def _share_figures(results: Results, indexes: list[int], log: Log) -> None:
    """Give the first of a lab's repeats the uncertainty that any of them states."""
    for role in ("u", "U", "k", "dof"):
        first, *others = [index for index in indexes if results[role][index]] or indexes[:1]
        if other := next((i for i in others if Decimal(results[role][i]) != Decimal(results[role][first])), None):
            cause = _(
                "it differs from row {row}, but the mean of a lab's repeats has one uncertainty",
                row=results.rows[first],
            )
            log.refuse(cause, *results.place(other, role, "value"))
        results[role][indexes[0]] = results[role][first]
    if len({results.included[index] for index in indexes}) > 1:
        cause = _("only some of this lab's repeats are included: remove the others")
        log.refuse(cause, *results.place(indexes[0], "included", "excluded"))


def drop_superseded(results: Results, log: Log) -> None:
    """Of a lab's results at a point keep the one that is included or, if none is, the latest."""
    if all(results.included):
        return
    superseded = []
    for indexes in of_one_lab(results):
        standing = [index for index in indexes if results.included[index]]
        dates = [results["date"][index] for index in indexes]
        if not standing and all(dates):
            standing = [index for index in indexes if results["date"][index] == max(dates)]
        if len(standing) == 1:
            superseded += [(index, standing[0]) for index in indexes if index != standing[0]]
    causes = {
        index: _("superseded by this lab's result in row {row}, and not scored", row=results.rows[kept])
        for index, kept in superseded
    }
    _set_aside(results, "superseded", causes, _("superseded by another result of the same lab, and not scored"), log)


def drop_limits(results: Results, log: Log) -> None:
    """Leave out results such as <0.05 and 未检出, which are no numbers to score."""
    limits = enumerate(results.columns.pop("limit", ()))
    causes = {i: _("“{text}” is a limit and not a measured value, so it is not scored", text=x) for i, x in limits if x}
    _set_aside(results, "limit-unscored", causes, _("a limit and not a measured value, so it is not scored"), log)


def drop_without_uncertainty(results: Results, log: Log) -> None:
    """Leave out what cannot be submitted, so that one lab does not stop the import of the others."""
    cause = _("no uncertainty is given, so this result is left out")
    rows = enumerate(zip(results["value"], results["u"], results["U"], strict=True))
    _set_aside(results, "no-uncertainty", {i: cause for i, (x, u, U) in rows if x and not (u or U)}, cause, log)


def _set_aside(results: Results, code: str, causes: dict[int, Message], together: Message, log: Log) -> None:
    if len(causes) > _MAX_FINDINGS:
        log.note_rows(code, together, [results.rows[index] for index in causes])
    else:
        for index, cause in causes.items():
            where = Where(rows=[results.rows[index]], count=1)
            if results["lab"][index]:
                where["lab"] = results["lab"][index]
            if results["point"][index]:
                where["point"] = results["point"][index]
            log.note(code, _("row {row}: {cause}", row=results.rows[index], cause=cause), **where)
    results.drop(causes)
