"""Every list is paged. A list, a page or an action costs as many queries with many labs as with few."""

import re
from functools import partial

import pytest

from comparison.workflow.documents import notices, wordings
from comparison.workflow.follow_up.retests.reading import supplement_dossier
from comparison.workflow.views import PAGE_SIZE
from tests.support import crowd
from tests.support.audits import REFERENCE, open_audit
from tests.support.browsing import Reader
from tests.support.queries import counting
from tests.support.sealed import upload, word_file
from tests.support.site import submission

PAGES = ("/entry/labs", "/submissions", "/report", "/retests", "/sealed", "/corrections", "/export?tab=corrections")
UNPAGED = ("schedule", "outcome")


def paged_paths(site):
    return [
        path.removeprefix("/api/v1")
        for path, operations in site.client.app.openapi()["paths"].items()
        if "offset" in {parameter["name"] for parameter in operations.get("get", {}).get("parameters", ())}
    ]


def follow_up(site, home, labs):
    """Each lab gets a sealed notice, and is retested."""
    for lab in labs:
        member = site.member(home, lab)
        site.pilot.post(member + "/sealed-notice", **upload(word_file(lab.name), confirmed=True))
        retest = site.pilot.post(member + "/retests", {"reason": "New weights"})
        lab.post(f"{home}/retests/{retest['id']}/submissions", submission("0.1", "1.0"))


def drafted_comparison(site, labs):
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
    site.pilot.post(home + "/close")
    site.pilot.post(home + "/reopen", {"reason": "A misprint in the protocol"})
    for number, lab in enumerate(labs):
        lab.post(home + "/submissions", submission(str((-1) ** number * 8), "1.0"))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    return home


def finished_comparison(site, labs):
    home = drafted_comparison(site, labs)
    site.pilot.post(home + "/publish")
    follow_up(site, home, labs)
    return home


def audit_of(site, labs):
    """Each lab has reference values of its own, and every other one a notice."""
    home = open_audit(site, participants=[lab.name for lab in labs])
    for lab in labs:
        site.pilot.post(site.member(home, lab) + "/references", {"references": [REFERENCE]})
    for lab in labs[::2]:
        lab.post(home + "/submissions", submission("9", "1.0"))
        site.pilot.post(site.member(home, lab) + "/issue")
    follow_up(site, home, labs[::2])
    return home


def query_counts(site, home, admin, lab):
    ids = {"comparison_id": home.rpartition("/")[2], "organisation_id": lab.get("/me")["organisation"]["id"]}
    counts = {}
    for path in [*paged_paths(site), *("/comparisons/{comparison_id}/" + each for each in UNPAGED)]:
        for caller in (site.pilot, site.reviewer, lab, admin):
            # The first call may have to fill a cache.
            caller.request("GET", path.format(**ids))
            with counting(site.database) as queries:
                if caller.request("GET", path.format(**ids)).is_success:
                    counts[path, caller.login] = len(queries)
    pilot = Reader(site, site.pilot)
    for path in PAGES:
        pilot.get(home + path)
        with counting(site.database) as queries:
            if pilot.get(home + path).is_success:
                counts[path, "page"] = len(queries)
    return counts


def queries_of(site, call):
    with counting(site.database) as queries:
        call()
    return len(queries)


@pytest.mark.long
def test_the_queries_do_not_grow_with_the_labs(site):
    admin, labs = site.add_user("Office", admin=True), crowd.add_labs(site, 2)
    few = [query_counts(site, made(site, labs), admin, labs[0]) for made in (audit_of, finished_comparison)]
    labs += crowd.add_labs(site, 4, "more")
    many = [query_counts(site, made(site, labs), admin, labs[0]) for made in (audit_of, finished_comparison)]
    assert {path for counts in few for path, _login in counts} >= {*paged_paths(site), *PAGES}
    assert [
        {key: (a[key], b.get(key)) for key in a if a[key] != b.get(key)} for a, b in zip(many, few, strict=True)
    ] == [{}, {}]


def test_publishing_takes_no_more_queries_where_more_labs_fail_or_have_changed_a_result(site):
    labs = crowd.add_labs(site, 4)
    few, many = (drafted_comparison(site, each) for each in (labs[:2], labs))
    counts = [queries_of(site, partial(site.pilot.post, home + "/publish")) for home in (few, many)]
    assert site.pilot.get(many + "/corrective-actions")["total"] == 4
    assert counts[0] == counts[1]


def test_the_supplement_takes_no_more_queries_for_more_retests(site):
    labs, counts = crowd.add_labs(site, 4), []
    for home in (finished_comparison(site, labs[:2]), finished_comparison(site, labs)):
        with site.database.reading() as session:
            seat = wordings.pilots_seat(session, home.rpartition("/")[2])
            counts.append(queries_of(site, partial(supplement_dossier, seat)))
    assert counts[0] == counts[1]


def test_the_labs_names_are_read_once_for_all_notices(site):
    home = site.comparison("draft")
    with site.database.reading() as session, counting(site.database) as queries:
        seat = wordings.pilots_seat(session, home.rpartition("/")[2])
        assert len(notices.dossiers_of(seat, notices.of_all_labs(seat))) == 3
    assert sum("FROM former_names" in query for query in queries) == 1


def test_a_longer_table_of_checks_takes_no_more_queries(site):
    counts = []
    for days in (2, 9):
        home = site.comparison("open")
        table = "date,point,value\n" + "".join(f"2026-03-0{day + 1},15 kg,0.{day}\n" for day in range(days))
        file = upload(table.encode(), "checks.csv")
        counts.append(queries_of(site, partial(site.pilot.post, home + "/stability-checks/uploads", **file)))
    assert [check["value"] for check in site.pilot.items(home + "/stability-checks")] == [f"0.{n}" for n in range(9)]
    assert counts[0] == counts[1]


def test_a_comparisons_page_reads_no_other_audit(site):
    home, pilot = site.comparison("open"), Reader(site, site.pilot)
    pilot.read(home)
    alone = queries_of(site, partial(pilot.read, home))
    audit_of(site, site.labs)
    assert queries_of(site, partial(pilot.read, home)) == alone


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
