"""The workbook's sheets of unrounded figures: each En as a live formula beside ours, and every pair of labs."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations

from comparison.dossier.round import Dossier
from comparison.evaluation.record.printed import is_entangled
from comparison.evaluation.record.shapes import PointRecord, ResultRecord
from comparison.language import translator
from comparison.quantities.decimals import EXACT, plain
from reports.content.parts.reading import as_scored, is_given, labs_at, points_of, results_at, score_at
from reports.document import Entry, Live, Worksheet
from reports.text import Symbol, Words

_ = translator("reports")

# A spreadsheet keeps 15 digits. Beyond this ratio of a value to its uncertainty, too few would be left for d.
_LARGE = 1e6
_MOST_PAIRS = 100_000
_PLACE: dict[str, Words] = {"point": _("Point"), "lab": _("Laboratory"), "unit": _("Unit")}
_SYMBOLS = {"x": "x", "u": "u", "U": "U", "x_ref": "x_'ref'", "u_ref": "u_'ref'", "U_ref": "U_'ref'", "w": "w"}
_SYMBOLS |= {"u_e": "u_'e'", "sigma": "σ", "d": "d", "U_d": "U(d)"}
_DIFFERENCES = {
    "correlated": "2*SQRT((1-2*{w})*{u}^2+{u_ref}^2+{u_e}^2)",
    "independent": "2*SQRT({u}^2+{u_ref}^2+{u_e}^2)",
    "iso13528": "SQRT({U}^2+{U_ref}^2+(2*{u_e})^2)",
}


def scores(dossier: Dossier, lab: str | None = None) -> Worksheet:
    coded = bool(dossier.evaluation and dossier.evaluation.get("coded"))
    rounded = {point["point"] for point in points_of(dossier) if coded and is_entangled(point)}
    rows = [
        _printed_row(point, result) if point["point"] in rounded else _row(point, result)
        for point in points_of(dossier)
        for result in results_at(dossier, point)
        if lab in (None, result["lab"])
    ]
    columns = _PLACE | {"origin": _("Origin")} | {key: Symbol(source) for key, source in _SYMBOLS.items()}
    for name in ("En", "z"):
        columns[f"live_{name}"] = _("{score} by formula", score=Symbol(name))
        columns[name] = _("{score} reported", score=Symbol(name))
    columns["gap"] = _("Difference")
    introduction = _(
        "Nothing here is rounded. Blue cells are live formulas: change an input, and they follow. A corrected result "
        "is given as corrected. Where results are corrected or correlated, $U(d)$ is given as a number. Where an "
        "origin is shown, it has been subtracted from $x$ and $x_'ref'$ to keep all their digits."
    )
    if rounded:
        introduction = _(
            "Where results are corrected or correlated, the figures are those printed in the report, with no formulas: "
            "further digits could identify a laboratory. Elsewhere nothing is rounded, and blue cells are live "
            "formulas. Where an origin is shown, it has been subtracted from $x$ and $x_'ref'$."
        )
    used = {key: title for key, title in columns.items() if any(row.get(key) is not None for row in rows)}
    return Worksheet(_("Check of the scores"), introduction, used, rows)


def _values(point: PointRecord, result: ResultRecord) -> dict[str, Entry]:
    reference, used = point["reference"], as_scored(result)
    large = abs(float(reference["value"])) > _LARGE * (reference["u"] or 0)
    origin = Decimal(reference["value"] if large else 0)
    return {
        "point": point["point"],
        "lab": result["lab"],
        "unit": point["unit"] or None,
        "origin": plain(origin) if origin else None,
        "x": float(EXACT.subtract(Decimal(used["value"]), origin)),
        "x_ref": float(EXACT.subtract(Decimal(reference["value"]), origin)),
    }


def _printed_row(point: PointRecord, result: ResultRecord) -> dict[str, Entry]:
    """A row of rounded figures. A formula on them would seem to contradict the score."""
    row = _values(point, result) | {"U": as_scored(result)["U"], "U_ref": point["reference"]["U"]}
    return row | {"d": result["d"], "U_d": result["U_d"], score_at(point): result[score_at(point)]}


def _row(point: PointRecord, result: ResultRecord) -> dict[str, Entry]:
    reference, formulas, used = point["reference"], point["formulas"], as_scored(result)
    row = _values(point, result) | {"u": used["u"], "u_ref": reference["u"]}
    if result["d"] is not None:
        row["d"] = Live("{x}-{x_ref}", result["d"])
    form = formulas["en"]
    if form and result["En"] is not None and result["U_d"] is not None:
        row |= {"u_e": point["u_e"], "En": result["En"], "live_En": Live("{d}/{U_d}", result["En"])}
        row |= {"U_d": Live(_DIFFERENCES[form], result["U_d"]), "gap": Live("ROUND({live_En}-{En},6)", 0)}
        if formulas["corrections"] or (form == "correlated" and formulas["covariance"]):
            row["U_d"] = result["U_d"]
        elif form == "iso13528":
            row |= {"U": used["U"], "U_ref": reference["U"]}
        elif form == "correlated" and is_given(point):
            row["U_d"] = Live(_DIFFERENCES["independent"], result["U_d"])
        elif form == "correlated":
            row["w"] = result["weight"]
    elif result["z"] is not None:
        row |= {"sigma": point["sigma"], "z": result["z"], "live_z": Live("{d}/{sigma}", result["z"])}
        row["gap"] = Live("ROUND({live_z}-{z},6)", 0)
    return row


def pairs(dossier: Dossier) -> Sequence[Worksheet]:
    points = [point for point in points_of(dossier) if "bilateral" in point]
    if sum(len(point["results"]) ** 2 for point in points) > 2 * _MOST_PAIRS:
        return []
    rows: list[dict[str, Entry]] = []
    for point in points:
        matrix = point["bilateral"]
        places = {lab: index for index, lab in enumerate(matrix["labs"])}
        for first, second in combinations([lab for lab in labs_at(dossier, [point]) if lab in places], 2):
            i, j = places[first], places[second]
            d, expanded, en = matrix["d"][i][j], matrix["U"][i][j], matrix["En"][i][j]
            if en is not None:
                place = {"point": point["point"], "lab": first, "other": second, "unit": point["unit"]}
                rows.append({**place, "d": d, "U": expanded, "En": Live("{d}/{U}", en)})
    columns: dict[str, Words] = {"point": _("Point"), "lab": _("Laboratory $i$"), "other": _("Laboratory $j$")}
    columns |= {"unit": _("Unit"), "d": Symbol("x_i-x_j"), "U": Symbol("U"), "En": Symbol("En")}
    introduction = _("The degree of equivalence of every pair of laboratories at every point, unrounded.")
    return [Worksheet(_("Pairs"), introduction, columns, rows)] if rows else []
