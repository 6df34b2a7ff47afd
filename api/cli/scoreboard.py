"""An evaluation's record as text for a terminal."""

from collections.abc import Callable, Iterator, Sequence

from api.cli.console import format_table
from comparison.evaluation import CAUSE_TITLES, EXCLUSION_TITLES, METHOD_TITLES, TEST_TITLES, VERDICT_TITLES
from comparison.evaluation.record.shapes import EvaluationRecord, PointRecord, ResultRecord, Sensitivity, cause_of
from comparison.evaluation.titles import CAPABILITY, CAPABILITY_TITLES, CLAIMED_U
from comparison.findings import FindingRecord
from comparison.language import Message, say, translator
from comparison.quantities.decimals import plain
from comparison.quantities.rounding import format_en, round_result, significant, to_places

_ = translator("evaluation")

Cell = Message | str
Table = tuple[Sequence[Cell], Sequence[Sequence[Cell]]]
_PULLED = "reference-pulled"  # It comes before any verdict.


def scoreboard(record: EvaluationRecord, language: str) -> str:
    def text(part: Cell | Table) -> str:
        if not isinstance(part, tuple):
            return say(part, language)
        header, *rows = ([say(cell, language) for cell in row] for row in (part[0], *part[1]))
        numeric = [i for i in range(1, len(header)) if all(row[i][:1] in "-0123456789" for row in rows)]
        return "\n" + format_table(header, rows, numeric) + "\n"

    pulled = [found for point in record["points"] for found in point["findings"] if found["code"] == _PULLED]
    sections: list[list[Cell | Table]] = [[_finding(finding, language, place=True) for finding in pulled]]
    sections += [list(_point(point, language)) for point in record["points"]]
    sections.append([*(_finding(finding, language, place=True) for finding in record["findings"]), *_chance(record)])
    return "\n\n".join("\n".join(map(text, parts)).strip("\n") for parts in sections if parts).replace("\n\n\n", "\n\n")


def _chance(record: EvaluationRecord) -> Iterator[Cell]:
    chance = record["chance"]
    if not chance or not chance["failed"]:
        return
    yield _(
        "Unsatisfactory results: {failed} of {results}. Chance alone would give about {expected}.",
        failed=chance["failed"],
        results=chance["results"],
        expected=_size(chance["expected"]),
    )
    for each in record["beyond_chance"]:
        yield _("Beyond chance: {lab} at {points}", **each)


def _point(point: PointRecord, language: str) -> Iterator[Cell | Table]:
    reference, consistency = point["reference"], point["consistency"]
    value, U = round_result(reference["value"], reference["U"])
    yield _("Point {point}", point=point["point"] + (f" ({point['unit']})" if point["unit"] else ""))
    method = METHOD_TITLES[reference["method"]]
    yield _("Reference value {value}, U = {U} (k = {k:g}): {method}", value=value, U=U, k=reference["k"], method=method)
    if extras := [f"{name} = {_size(size)}" for name, size in (("τ", reference["tau"]), ("u_e", point["u_e"])) if size]:
        yield ", ".join(extras)
    if "q" in point:
        yield _("u_e is q/√6, the least for results that are read in steps of q = {q:g}", q=point["q"])
    if consistency["chi2"] is not None:
        yield _("χ² = {chi2:.2f} (ν = {dof}), p = {p:.2g}; Birge ratio {birge:.2f}", **consistency)
    if consistency["chi2_e"] is not None:
        yield _("With u_e: χ² = {chi2_e:.2f}, p = {p_e:.2g}", **consistency)
    yield from _adjustments(point)
    yield _results(point["results"], reference["U"])
    if "bilateral" in point:
        pairs = point["bilateral"]
        yield _("En of each pair, row minus column:")
        yield (
            ["", *pairs["labs"]],
            [[lab, *map(_score, row)] for lab, row in zip(pairs["labs"], pairs["En"], strict=True)],
        )
    if "sensitivity" in point:
        yield from _sensitivity(point["sensitivity"])
    yield from (_finding(finding, language) for finding in point["findings"] if finding["code"] != _PULLED)


def _adjustments(point: PointRecord) -> Iterator[Cell]:
    for drift in point["artifact"]["drift"] if "artifact" in point else ():
        slope, u = round_result(drift["slope"], drift["u_slope"] or abs(drift["slope"]) / 100)
        u = u if drift["u_slope"] else "0"
        line = _("Drift {slope} a day (u = {u}); results are corrected to {date}", slope=slope, u=u, date=drift["date"])
        yield _("{place}: {text}", place=drift["artifact"], text=line) if drift["artifact"] else line
    for loop in point.get("loops", ()):
        value, U = round_result(loop["value"], loop["U"])
        yield _("Reference value of {group}: {value}, U = {U}", group=loop["group"], value=value, U=U)
    if bootstrap := point.get("bootstrap"):
        (low, u), (high, _u) = (round_result(end, bootstrap["u"]) for end in (bootstrap["low"], bootstrap["high"]))
        yield _("Bootstrap: u = {u}, 95 % interval {low} to {high}", u=u, low=low, high=high)


def _size(uncertainty: float | None, *, upward: bool = False) -> str:
    return "" if uncertainty is None else plain(significant(uncertainty, upward=upward))


def _score(En: float | None) -> str:
    return "" if En is None else format_en(En)


def _results(results: Sequence[ResultRecord], U_ref: float) -> Table:
    """The table of one point, without the columns that are empty for every lab."""

    def beside(value: str | float | None, uncertainty: float | None) -> str:
        return "" if value is None else round_result(value, uncertainty or U_ref)[0]

    by_en = any(result["u"] for result in results)
    columns: list[tuple[Cell, Callable[[ResultRecord], Cell]]] = [
        (_("Lab"), lambda r: r["lab"]),
        (_("Value"), lambda r: r["value"]),
        ("U", lambda r: _size(r["U"])),
        (_("Corrected"), lambda r: beside(r["correction"]["value"], r["correction"]["U"]) if "correction" in r else ""),
        ("d", lambda r: beside(r["d"], r["U_d"])),
        ("U(d)", lambda r: _size(r["U_d"])),
        ("En", lambda r: _score(r["En"])),
        ("En(τ)", lambda r: _score(r["En_tau"])),
        (_("En, left out"), lambda r: _score(left_out["En"]) if (left_out := r.get("leave_one_out")) else ""),
        (_("U(d), bootstrap"), lambda r: _size(r["bootstrap"]["U_d"]) if "bootstrap" in r else ""),
        ("z", lambda r: "" if r["z"] is None else plain(to_places(r["z"], 2))),
        (_("Verdict"), lambda r: VERDICT_TITLES.get((r["verdict"] if by_en else r["z_verdict"]) or "", "")),
        (_("Cause"), lambda r: CAUSE_TITLES.get(cause_of(r) or "", "")),
        (_("U to pass"), lambda r: _size(r["U_pass"], upward=True)),
        (CLAIMED_U, lambda r: r.get("claimed_U") or ""),
        (CAPABILITY, lambda r: CAPABILITY_TITLES[found] if (found := r.get("capability")) else ""),
        (_("Note"), _note),
    ]
    filled = [(title, cells) for title, cell in columns if any(cells := [cell(result) for result in results])]
    return [title for title, _cells in filled], list(zip(*(cells for _title, cells in filled), strict=True))


def _note(result: ResultRecord) -> Cell:
    if result["d"] is None:
        return _("Reference laboratory")
    title = EXCLUSION_TITLES.get(result["exclusion"] or "", "")
    return _("{place}: {text}", place=title, text=" ".join(result["reason"].split())) if result["reason"] else title


def _sensitivity(sensitivity: Sensitivity) -> Iterator[Cell | Table]:
    rows: list[list[Cell]] = [
        [
            METHOD_TITLES[method["method"]],
            *round_result(method["value"], method["U"]),
            ", ".join(result["lab"] for result in method["results"] if result["verdict"] == "unsatisfactory"),
        ]
        for method in sensitivity["methods"]
    ]
    yield [_("Method"), _("Reference value"), "U", VERDICT_TITLES["unsatisfactory"]], rows
    advice = sensitivity["recommendation"]
    yield _("Recommended: {method}. {reason}", method=METHOD_TITLES[advice["method"]], reason=advice["message"])
    for test in advice["tests"]:
        bound = f"p = {test['p']:.2g}" if test["limit"] is None else _("limit {limit:.3g}", limit=test["limit"])
        outcome = _("passed") if test["passed"] else _("failed")
        title = TEST_TITLES[test["test"]]
        yield _(
            "  {test}: {statistic:.3g} ({bound}), {outcome}",
            test=title,
            statistic=test["statistic"],
            bound=bound,
            outcome=outcome,
        )


def _finding(finding: FindingRecord, language: str, *, place: bool = False) -> Cell:
    where = [finding["point"]] if place and finding.get("point") else []
    where += [finding["lab"]] if finding.get("lab") else finding.get("labs", [])
    message = say(finding["message"], language)
    return "* " + say(_("{place}: {text}", place=where, text=message) if where else message, language)
