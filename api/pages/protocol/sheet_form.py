"""A protocol's record sheet to and from the designer's fields.

The pilot's values are tied to their input by a key, and stand in their point's row. Either can thus be renamed.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from pydantic import TypeAdapter

from api.pages.shell import Form
from comparison.errors import InputError, Path, Problem
from comparison.language import Text, translator
from comparison.protocol import Protocol
from comparison.quantities.decimals import load_json
from comparison.quantities.validation import Model, validate
from comparison.sheets.definition import MAX_TABLE_ROWS, SheetComponent
from comparison.uncertainty.formula import spelled
from reports.titles import SHEET_TITLES

_ = translator("pages")

Data = dict[str, object]
# A row's cells, as typed.
Cells = dict[str, str]
_CELLS = TypeAdapter(Cells)
_NAMES = TypeAdapter(dict[str, Text])
WAYS = ("half_width", "U", "u", "readings")


class _Definition(Model):
    unit: str | None = None
    sign: str | None = None
    runs: str | None = None
    nominal: str | None = None
    step: str | None = None
    inputs: list[Cells] = []
    tables: list[Cells] = []
    model: list[str] = []
    repeatability: Cells = {}
    components: list[Cells] = []


class _Fields(Model):
    """The designer's fields as they are posted."""

    definition: _Definition = _Definition()
    values: Cells = {}
    limit: str | None = None


def _joined(value: str | list[str]) -> str:
    return "; ".join(value) if isinstance(value, list) else value


def _split(text: str) -> list[str]:
    """A series. Semicolons part it if there are any, so that each number may carry a unit."""
    parts = re.split("[;；]", text) if re.search("[;；]", text) else text.split()
    return [part.strip() for part in parts]


def _naming(row: Mapping[str, object]) -> Data:
    """The name to show, and the stored names, which stay in both languages unless the pilot types another."""
    names = {key: row[key] for key in ("name", "label") if row.get(key)}
    return {"name": row.get("label") or row["name"], "names": json.dumps(names, ensure_ascii=False)}


def _shown_component(component: SheetComponent) -> Data:
    row = component.model_dump(mode="json")
    way = next(way for way in WAYS if row[way] is not None)
    return row | _naming(row) | {"way": way, "size": _joined(row[way])}


def shown(protocol: Protocol | None) -> Data:
    """What the designer's templates need."""
    if protocol is None or protocol.sheet is None:
        blank = {"inputs": [{}], "model": [""], "repeatability": {"method": "bessel"}, "runs": 3}
        return blank | {"used": False, "tables": [], "components": [], "record": {}, "points": {}}
    plan = protocol.sheet.model_dump(mode="json")
    sheet = plan["definition"]
    keys = {each["symbol"]: f"v{index}" for index, each in enumerate(sheet["inputs"])}

    def by_key(values: Mapping[str, str | list[str]]) -> Cells:
        return {keys[symbol]: _joined(value) for symbol, value in values.items()}

    return {
        **sheet,
        "used": True,
        "inputs": [each | _naming(each) | {"key": keys[each["symbol"]]} for each in sheet["inputs"]],
        "tables": [{"name": name, "rows": "\n".join(map(" ".join, rows))} for name, rows in sheet["tables"].items()],
        "repeatability": sheet["repeatability"] or {},
        "components": [_shown_component(each) for each in protocol.sheet.definition.components],
        "limit": plan["limit"] or sheet["limit"],
        "record": by_key(plan["values"]),
        "points": {name: by_key(values) for name, values in plan["points"].items() if values},
    }


def _named(row: Cells) -> Data:
    """A row with its stored names, if the name that was shown is untouched."""
    cells: Data = {key: text for key, text in row.items() if key not in ("names", "key")}
    names = validate(_NAMES, load_json(row.get("names", "{}").encode()))
    visible = names.get("label") or names.get("name", {})
    is_untouched = row.get("name") in (visible.values() if isinstance(visible, dict) else [visible])
    return {**cells, **names} if is_untouched else cells


def _read_component(row: Cells) -> Data:
    cells = _named(row)
    cells.pop("way", None)
    cells.pop("size", None)
    way, size = row.get("way", "u"), row.get("size")
    if size and way == "readings":
        readings = _split(size)
        return cells | {way: readings if len(readings) > 1 else size}
    return cells | {way: size}


def _read_tables(rows: list[Cells]) -> Data:
    tables: Data = {}
    for index, row in enumerate(rows):
        name, place = row.get("name", "").strip(), ("sheet", "definition", "tables", index)
        if name in tables:
            raise InputError(_("another table has this name"), *place, "name")
        pairs = [line.split() for line in row.get("rows", "").splitlines() if line.strip()]
        for number, pair in enumerate(pairs, 1):
            if len(pair) != 2:
                raise InputError(_("row {number} needs two numbers, x and y", number=number), *place, "rows")
        if row and not 2 <= len(pairs) <= MAX_TABLE_ROWS:
            raise InputError(_("a table has 2 to {limit} rows", limit=MAX_TABLE_ROWS), *place, "rows")
        if row:
            tables[name] = pairs
    return tables


def _read_values(inputs: list[Cells], typed: Cells, *, of_record: bool) -> Data:
    """The pilot's values by symbol. A field that its input no longer calls for is hidden, and is passed over."""
    values: Data = {}
    for row in inputs:
        text = typed.get(row.get("key", ""))
        if text and row.get("symbol") and row.get("by") == "pilot" and (row.get("each") == "record") == of_record:
            values[row["symbol"].strip()] = _split(text) if row.get("count") or row.get("each") == "run" else text
    return values


def _fields(data: Mapping[str, object]) -> _Fields:
    return validate(_Fields, data.get("sheet", {}))


def _point_rows(data: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [row for row in data.get("points", []) if isinstance(row, dict)]


def read_sheet(form: Form) -> Data:
    """The protocol's `sheet`, and its `points` without the cells that belong to the sheet."""
    data = form.data()
    rows = _point_rows(data)
    at_points = {str(row.get("name", "")).strip(): row.pop("values") for row in rows if "values" in row}
    points = data.get("points", [])
    if form.text("_sheet") != "true":
        return {"points": points, "sheet": None}
    fields = _fields(data)
    typed = fields.definition
    definition = typed.model_dump() | {
        # A sheet that states its sign follows the protocol's, which the pilot chooses in the same form.
        "sign": typed.sign and (form.text("sign") or typed.sign),
        "inputs": [_named(row) for row in typed.inputs],
        "tables": _read_tables(typed.tables),
        "repeatability": typed.repeatability if "method" in typed.repeatability else None,
        "components": [_read_component(row) for row in typed.components],
    }
    by_point = {
        name: _read_values(typed.inputs, validate(_CELLS, cells), of_record=False)
        for name, cells in at_points.items()
        if name
    }
    plan = {
        "definition": definition,
        "values": _read_values(typed.inputs, fields.values, of_record=True),
        "points": {name: values for name, values in by_point.items() if values},
        "limit": fields.limit,
    }
    return {"points": points, "sheet": plan}


def _row_of(rows: list[Cells], column: str, text: object) -> int:
    """The first row with this text in a column."""
    texts = [spelled(str(row.get(column, "")).strip()) for row in rows]
    return texts.index(spelled(str(text))) if spelled(str(text)) in texts else 0


def _value_field(typed: _Definition, symbol: object, stem: Path) -> Path:
    row = typed.inputs[_row_of(typed.inputs, "symbol", symbol)]
    return (*stem, "values", row.get("key", ""))


def _point_field(typed: _Definition, points: list[dict[str, Any]], name: object, symbol: object) -> Path:
    index = _row_of(points, "name", name)
    row = typed.inputs[_row_of(typed.inputs, "symbol", symbol)]
    # A nominal value in the result's unit has no column of its own.
    if row.get("symbol") == typed.nominal and row.get("unit") == typed.unit and not points[index].get("load"):
        return ("points", index, "load")
    return _value_field(typed, symbol, ("points", index))


def _is_bare_share(component: Cells, refused: Sequence[str | int]) -> bool:
    """Whether a size such as 0.01 % was refused, itself or for the unit that it implies."""
    is_share = "%" in spelled(component.get("size", "")) and not component.get("relative")
    return is_share and (not refused or refused[0] in (*WAYS, "unit"))


def _beside_field(problem: Problem, data: Mapping[str, object]) -> Problem:
    message, path = problem.message, problem.path
    if path[:1] != ("sheet",):
        return problem
    typed = _fields(data).definition
    match path[1:]:
        case ("definition", "components", int(index), *rest) if _is_bare_share(typed.components[index], rest):
            message = _(
                "say what this is a share of: write a formula such as 0.01/100×x, or set “{relative}” under “{more}”",
                relative=SHEET_TITLES["relative"],
                more=_("More"),
            )
            path = (*path[:3], index, "size")
        case ("values", symbol, *_rest):
            path = _value_field(typed, symbol, ("sheet",))
        case ("points", name, symbol, *_rest):
            path = _point_field(typed, _point_rows(data), name, symbol)
        case ("definition", "components", index, way, *_rest) if way in WAYS:
            path = (*path[:3], index, "size")
        case ("definition", "components", int(index)) if "size" not in typed.components[index]:
            message, path = _("is required"), (*path, "size")
        case ("definition", "tables", str(name), int(row), *_rest):
            message = _("row {number}: {cause}", number=row + 1, cause=message)
            path = (*path[:3], _row_of(typed.tables, "name", name), "rows")
        case ("definition", "tables", str(name), *_rest):
            path = (*path[:3], _row_of(typed.tables, "name", name), "name")
    return Problem(message, path)


@contextmanager
def refusals_in_place(form: Form) -> Iterator[None]:
    """Give each refusal of a sheet the path of the designer's field that caused it."""
    try:
        yield
    except InputError as error:
        data = form.data()
        raise InputError(_beside_field(problem, data) for problem in error.problems) from None
