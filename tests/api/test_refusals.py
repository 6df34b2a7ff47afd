"""A program acts on a refusal's code."""

import re
from typing import get_args

import pytest

from comparison.errors import Code
from tests.support.server import ROOT
from tests.support.site import result, submission


@pytest.mark.parametrize("page", ["api.md", "api.zh.md"])
def test_the_docs_list_every_code(page):
    section = (ROOT / "docs" / page).read_text("utf-8").rpartition("\n## ")[2]
    assert re.findall(r"^\| `([a-z-]+)` \|", section, re.MULTILINE) == list(get_args(Code))


def test_each_field_has_its_code(site):
    home, good = site.comparison("open"), result("1", "1")
    faults = [
        ([good | {"point": "16 kg"}], "results[0].point", "unknown-point"),
        ([good, good], "results[1].point", "duplicate-point"),
        ([good | {"unit": "m"}], "results[0].unit", "wrong-unit"),
        ([good | {"budget": None}], "results[0].budget", "budget-required"),
        ([good | {"U": "-1"}], "results[0].U", "out-of-range"),
        ([good | {"value": "1,5"}], "results[0].value", "wrong-type"),
        ([good | {"valeu": "1"}], "results[0].valeu", "unknown-field"),
        ([good | {"budget": {"kind": "other"}}], "results[0].budget.kind", "not-a-choice"),
        ([good | {"loop": "A"}], "results[0].loop", "invalid-value"),
        ([{"value": "1"}], "results[0].point", "missing"),
        ([], "results", "wrong-length"),
        ("15 kg", "results", "wrong-type"),
    ]
    for results, path, code in faults:
        problem = site.alder.post(home + "/submissions", {"results": results}, status=422)
        assert problem["code"] == "invalid-input"
        assert [(each["path"], each["code"]) for each in problem["errors"]] == [(path, code)]


def test_each_kind_of_refusal_has_its_code(site):
    home, lab, body = site.comparison("open"), site.alder, submission("1", "1")
    key, as_json = {"Idempotency-Key": "one"}, {"Content-Type": "application/json"}
    lab.post(home + "/submissions", body, headers=key)
    reused = lab.post(home + "/submissions", submission("2", "1"), headers=key, status=422)
    assert reused["errors"][0]["code"] == "key-reused"
    lab.put(home + "/saved-draft", {"content": {}})
    assert lab.put(home + "/saved-draft", {"content": {}, "version": 0}, status=409)["code"] == "stale-version"
    assert lab.post(home + "/submissions", content=b"{", headers=as_json, status=422)["code"] == "malformed"
    assert lab.post(home + "/submissions", [], status=422)["code"] == "malformed"
    assert lab.post(home + "/close", status=403)["code"] == "forbidden"
    assert lab.get(home + "/nothing", status=404)["code"] == "not-found"
    assert lab.patch(home + "/submissions", status=405)["code"] == "wrong-method"
    assert site.client.get("/api/v1" + home).json()["code"] == "unauthenticated"
    site.pilot.post(home + "/close")
    assert lab.post(home + "/submissions", body, status=409)["code"] == "wrong-phase"
    assert site.pilot.get(home + "/outcome", status=409)["code"] == "conflict"
