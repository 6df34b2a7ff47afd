from copy import deepcopy
from typing import NotRequired

import pytest
from typing_extensions import TypedDict

from comparison.evaluation import Rules
from comparison.evaluation.record.shapes import EvaluationRecord
from comparison.evidence.differences import compare_records
from comparison.workflow.evaluating.evaluations import compute


class Part(TypedDict):
    size: float


class Whole(TypedDict):
    parts: list[Part]
    findings: list[str]
    later: NotRequired[Part | None]


WHOLE = {"parts": [{"size": 1.0}, {"size": 2.0}], "findings": [], "later": {"size": 3.0}}


def differences(stored, fresh, shape):
    return [str(difference) for difference in compare_records(["record"], stored, fresh, shape)]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"parts": [{"size": 1.0}, {"size": 2.5}]}, ["record, parts, 2: size is 2.5, but should be 2.0"]),
        ({"parts": [{"size": 1.0}, {}]}, ["record, parts, 2: size is None, but should be 2.0"]),
        ({"parts": [{"size": 1.0}]}, ["record, parts, 2: is missing"]),
        ({"later": None}, ["record, later: is missing"]),
        ({"later": {"size": 3.0000001}}, []),
        ({"findings": ["worded otherwise"]}, []),
    ],
)
def test_every_key_of_a_shape_is_compared_unless_it_is_named(change, expected):
    assert differences(WHOLE | change, WHOLE, Whole) == expected


def test_a_key_that_an_older_record_lacks_is_no_difference_but_one_too_many_is():
    older = {"parts": WHOLE["parts"], "findings": []}
    assert differences(older, WHOLE, Whole) == []
    assert differences(WHOLE, older, Whole) == ["record, later: is there, but should not be"]


def test_an_evaluation_is_compared_down_to_its_weights_and_its_drift():
    results = [
        {"lab": lab, "point": "P", "unit": "g", "value": value, "U": "1", "k": "2", "date": day}
        for lab, value, day in (("A", "0.1", "2026-03-02"), ("B", "0.4", "2026-03-12"))
    ]
    checks = [{"point": "P", "date": f"2026-03-{day:02}", "value": str(day**2 / 1000)} for day in (1, 11, 21)]
    fresh = compute({"results": results, "checks": checks, "rules": Rules(stability="drift").model_dump(mode="json")})
    stored = deepcopy(fresh)
    assert differences(stored, fresh, EvaluationRecord) == []
    (point,) = stored["points"]
    point["artifact"]["drift"][0]["slope"] = 9.0
    point["results"][0]["weight"] = 0.9
    del point["results"][1]["correction"]
    assert [text.partition(", but")[0] for text in differences(stored, fresh, EvaluationRecord)] == [
        "record, P, artifact, drift, 1: slope is 9.0",
        "record, P, A: weight is 0.9",
        "record, P, B, corrected value: is missing",
    ]
