"""Every list is paged, and costs as many queries with many labs as with few."""

import re

import pytest

from comparison.workflow.views import PAGE_SIZE
from tests.support import crowd
from tests.support.audits import REFERENCE, open_audit
from tests.support.queries import counting
from tests.support.site import submission


def paged_paths(site):
    return [
        path.removeprefix("/api/v1")
        for path, operations in site.client.app.openapi()["paths"].items()
        if "offset" in {parameter["name"] for parameter in operations.get("get", {}).get("parameters", ())}
    ]


def finished_comparison(site, labs):
    """Each lab leaves a row in every list, and is unsatisfactory."""
    home = site.comparison("open", participants=[lab.name for lab in labs], reference="0", reference_U="0.5")
    stays = [{"lab": lab.name, "arrives": "2026-03-01", "leaves": "2026-03-01"} for lab in labs]
    site.pilot.put(home + "/schedule", {"stays": stays})
    for number, lab in enumerate(labs):
        lab.post(home + "/handovers", {"action": "received", "counterpart": site.pilot.name})
        lab.post(home + "/comments", {"text": "A question"})
        cited = lab.post(home + "/attachments", files={"file": ("record.txt", b"readings")})["id"]
        lab.post(home + "/submissions", submission(str((-1) ** number * 9), "1.0", attachments=[cited]))
        site.pilot.post(site.member(home, lab) + "/rechecks")
        site.pilot.post(home + "/stability-checks", {"point": "15 kg", "on": f"2026-03-0{number + 1}", "value": "0"})
        request = lab.post(home + "/change-requests", {"kind": "withdrawal", "reason": "A doubt"})
        site.pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "returned", "reasons": "No"})
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    return home


def audit_of(site, labs):
    """Each lab has reference values of its own, and every other one a notice."""
    home = open_audit(site, participants=[lab.name for lab in labs])
    for lab in labs:
        site.pilot.post(site.member(home, lab) + "/references", {"references": [REFERENCE]})
    for lab in labs[::2]:
        lab.post(home + "/submissions", submission("9", "1.0"))
        site.pilot.post(site.member(home, lab) + "/issue")
    return home


def query_counts(site, home, admin, lab):
    ids = {"comparison_id": home.rpartition("/")[2], "organisation_id": lab.get("/me")["organisation"]["id"]}
    counts = {}
    for path in [*paged_paths(site), "/comparisons/{comparison_id}/schedule", "/comparisons/{comparison_id}/outcome"]:
        for caller in (site.pilot, site.reviewer, lab, admin):
            # The first call may have to fill a cache.
            caller.request("GET", path.format(**ids))
            with counting(site.database) as queries:
                if caller.request("GET", path.format(**ids)).is_success:
                    counts[path, caller.login] = len(queries)
    return counts


@pytest.mark.long
def test_the_queries_do_not_grow_with_the_labs(site):
    admin, labs = site.add_user("Office", admin=True), crowd.add_labs(site, 2)
    few = [query_counts(site, made(site, labs), admin, labs[0]) for made in (audit_of, finished_comparison)]
    labs += crowd.add_labs(site, 4, "more")
    many = [query_counts(site, made(site, labs), admin, labs[0]) for made in (audit_of, finished_comparison)]
    assert {path for counts in few for path, _login in counts} >= set(paged_paths(site))
    assert [
        {key: (a[key], b.get(key)) for key in a if a[key] != b.get(key)} for a, b in zip(many, few, strict=True)
    ] == [{}, {}]


def test_the_only_lists_that_are_not_paged_are_the_points_the_route_and_the_templates(shared_app):
    unpaged = [
        re.sub(r".*/", "", path)
        for path, operations in shared_app.openapi()["paths"].items()
        for content in operations.get("get", {}).get("responses", {}).get("200", {}).get("content", {}).values()
        if content["schema"].get("type") == "array"
    ]
    assert sorted(unpaged) == ["fitness", "schedule", "templates"]


def test_pages_cover_a_long_list_once(site):
    crowd.add_labs(site, PAGE_SIZE)
    admin = site.add_user(site.pilot.name, admin=True)
    first, second = admin.get("/organisations"), admin.get(f"/organisations?offset={PAGE_SIZE}")
    assert (len(first["items"]), len(second["items"]), first["total"]) == (PAGE_SIZE, 5, PAGE_SIZE + 5)
    assert len({item["id"] for item in first["items"] + second["items"]}) == PAGE_SIZE + 5
    site.pilot.get(f"/organisations?limit={PAGE_SIZE + 1}", status=422)
