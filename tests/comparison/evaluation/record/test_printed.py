"""Dates and loops are recovered from spare digits, and not from what a participant gets. The data are illustrative."""

from datetime import date, timedelta
from io import BytesIO

import openpyxl
import pandas as pd
import pytest

from comparison.evaluation import coded, evaluate
from reports.content.parts import points
from reports.content.parts.figures import Rounding
from tests.support.site import submission

VALUES = ["0.31", "0.12", "0.94", "0.47", "-0.23"]
DAYS = [date(2026, 2, 3), date(2026, 3, 11), date(2026, 4, 20), date(2026, 6, 2), date(2026, 6, 19)]
ROUND = [date(2026, 1, 10) + timedelta(days) for days in range(173)]
CHECKS = [("2026-01-10", "0.02"), ("2026-04-01", "0.31"), ("2026-07-01", "0.57")]
CODES = {name: name for name in "ABCDE"}


def is_reportable(value, shown):
    """Whether `value` is a whole number of hundredths, as far as the digits of the figure `shown` can tell."""
    slack = max(0.5 * 10.0 ** -len(str(shown).partition(".")[2]), 1e-7)
    return abs(value - round(value, 2)) <= slack


def possible_days(point, adjusted):
    """The days on which a reported value would have been adjusted to this."""
    (line,) = point["artifact"]["drift"]
    start = date.fromisoformat(line["date"])
    return [day for day in ROUND if is_reportable(float(adjusted) + line["slope"] * (day - start).days, adjusted)]


def drifting(**rules):
    frame = pd.DataFrame({"lab": list(CODES), "value": VALUES, "U": rules.pop("U", "0.613"), "date": DAYS})
    checks = pd.DataFrame(CHECKS, columns=["date", "value"]).assign(u="0.05")
    return evaluate(frame, checks=checks, stability="drift", **rules).record()


def looped(**rules):
    frame = pd.DataFrame({"lab": list("ABCDEA"), "value": [*VALUES, "0.58"], "loop": list("112122")})
    frame["U"] = ["0.613", "0.6", "0.7", "0.55", "0.6", "0.7"]
    return evaluate(frame, **rules).record()


def test_no_date_is_recovered_from_the_api_or_the_workbook(site):
    home = site.comparison("open", stability="drift", method="median")
    for on, value in CHECKS:
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": on, "value": value, "u": "0.05"})
    for lab, value, day in zip(site.labs, VALUES, DAYS, strict=False):
        lab.post(home + "/submissions", submission(value, "0.60", measured_on=str(day)))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    (whole,) = site.pilot.get(home + "/outcome")["points"]
    found = {result["lab"]: possible_days(whole, result["correction"]["value"]) for result in whole["results"]}
    assert found == {lab.name: [day] for lab, day in zip(site.labs, DAYS, strict=False)}

    (point,) = site.third.get(home + "/outcome")["points"]
    others = [result for result in point["results"] if result["lab"] != site.third.get(home)["code"]]
    # The median is another lab's adjusted value.
    figures = [point["reference"]["value"], *(result["correction"]["value"] for result in others)]
    figures += [f"{float(point['reference']['value']) + result['d']:.10g}" for result in others]
    figures += [method["value"] for method in point["sensitivity"]["methods"]]
    assert all(possible_days(point, figure) == ROUND for figure in figures)

    def telling(caller):
        book = openpyxl.load_workbook(BytesIO(caller.get(home + "/report?format=xlsx&lang=en")), data_only=True)
        cells = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, float)]
        return [cell for cell in cells if possible_days(point, f"{cell:.12g}") in ([DAYS[0]], [DAYS[1]])]

    assert telling(site.pilot) and not telling(site.third)


def test_no_loop_is_recovered():
    def possible_loops(point):
        return [
            [loop["group"] for loop in point["loops"] if is_reportable(float(value) + loop["offset"], value)]
            for value in (result["correction"]["value"] for result in point["results"][2:])
        ]

    record = looped(method="weighted-mean")
    record["points"][0]["results"].sort(key=lambda result: result["lab"])
    assert possible_loops(record["points"][0]) == [["2"], ["1"], ["2"]]
    assert possible_loops(coded(record, CODES, reader="B")["points"][0]) == [["1", "2"]] * 3


@pytest.mark.parametrize("upward", [False, True])
@pytest.mark.parametrize("make", [drifting, looped])
@pytest.mark.parametrize("method", ["weighted-mean", "reml"])
def test_the_report_prints_the_same_figures_and_the_record_has_no_more(make, method, upward):
    record = make(method=method, leave_one_out=True, bootstrap=100 if method == "reml" else 0, compare_methods=True)
    (whole,), (point,) = record["points"], coded(record, CODES, round_upward=upward)["points"]
    rounding = Rounding(upward)
    for before, after in zip(sorted(whole["results"], key=lambda result: result["lab"]), point["results"], strict=True):
        printed, copy = (
            points.result_cells(*each, rounding, weighted=True) for each in ((whole, before), (point, after))
        )
        # The reported value, its U and the weight are withheld.
        assert printed[2:5] + printed[6:] == copy[2:5] + copy[6:]
    estimates = [point["reference"], *point.get("loops", ())], [whole["reference"], *whole.get("loops", ())]
    for after, before in zip(*estimates, strict=True):
        assert rounding.result(after["value"], after["U"]) == rounding.result(before["value"], before["U"])
    assert most_digits(whole | {"artifact": None}) > 10 and most_digits(point | {"artifact": None}) <= 4


def most_digits(part):
    """The most significant digits of any figure in a part of a record."""
    if isinstance(part, dict | list):
        return max(map(most_digits, part.values() if isinstance(part, dict) else part), default=0)
    digits = str(part).partition("e")[0].replace(".", "").strip("-0")
    return len(digits) if digits.isdigit() and not isinstance(part, int) else 0


def test_results_with_no_uncertainty_are_rounded_too():
    (point,) = coded(drifting(U=None, method="median"), CODES)["points"]
    assert most_digits(point | {"artifact": None}) <= 3


@pytest.mark.parametrize(("En", "shown"), [(1.0004321, 1.0004), (-1.00496, -1.005), (0.99961, 1.0)])
def test_a_failing_En_never_reads_as_one(En, shown):
    record = drifting()
    record["points"][0]["results"][0]["En"] = En
    assert coded(record, CODES)["points"][0]["results"][0]["En"] == shown
