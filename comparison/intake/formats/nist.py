"""The NIST Consensus Builder's two inputs, as its own loader reads them, given a header of ours.

Its uncertainties are standard ones, and a label that starts with "-" is left out of the consensus.
"""

import re

from comparison.errors import InputError
from comparison.intake.formats.grid import Grid, check_extent
from comparison.language import translator
from comparison.quantities.decimals import NUMBER

_ = translator("intake")

HEADER = ["lab", "value", "u", "dof", "included", "unit"]
_SETTING = re.compile(r"^(lablabels|mean|se|df|units)=(.*)$", re.MULTILINE)


def read_ncb(text: str) -> Grid | None:
    """A saved configuration: lines such as `mean=34.3,32.9`. The nth entry of the lists becomes row n."""
    settings = dict(_SETTING.findall(text.replace("\r", "\n"))) if "mean=" in text else {}
    if not {"mean", "se"} <= settings.keys():
        return None
    check_extent(max(entries.count(",") for entries in settings.values()), 0, 0)
    unit = settings.pop("units", "").strip()
    lists = {key: entries.strip().removesuffix(",").split(",") for key, entries in settings.items() if entries.strip()}
    count = len(lists.get("mean", ()))
    for key, entries in lists.items():
        if len(entries) != count:
            raise InputError(
                _.plural(
                    "“{key}” has {count} entry, but “mean” has {wanted}",
                    "“{key}” has {count} entries, but “mean” has {wanted}",
                    len(entries),
                    key=key,
                    wanted=count,
                )
            )
    columns = (lists.get(key, [""] * count) for key in ("lablabels", "mean", "se", "df"))
    return Grid(rows=[_row(index, [*cells], unit) for index, cells in enumerate(zip(*columns, strict=True))])


def read_bare(grid: Grid) -> Grid | None:
    """Lines with no header: [label,] value, standard uncertainty [, degrees of freedom]."""
    rows = [row for row in grid.rows if any(row)]
    widths = set(map(len, rows))
    if grid.separator != "," or len(rows) < 2 or widths not in ({2}, {3}, {4}):
        return None
    labelled = widths == {4} or (widths == {3} and not all(_is_number(row[0]) for row in rows))
    no_label = [] if labelled else [""]
    padded = [[*no_label, *row, ""][:4] if any(row) else [] for row in grid.rows]
    if not _holds_results([row for row in padded if row]):
        return None
    return Grid(rows=[_row(index, row, "") if row else [] for index, row in enumerate(padded)])


def _holds_results(rows: list[list[str]]) -> bool:
    _label, value, u, _dof = rows[0]
    # Degrees of freedom that are all 3 or fewer are more likely the k of a table that lost its header.
    has_k = all(_is_number(row[3]) and float(row[3]) <= 3 for row in rows)
    return _is_number(value) and _is_number(u) and not has_k


def _is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text.strip()))


def _row(index: int, cells: list[str], unit: str) -> list[str]:
    label = cells[0].strip() or f"L{index + 1}"
    return [label.removeprefix("-"), *cells[1:], "no" if label.startswith("-") else "yes", unit]
