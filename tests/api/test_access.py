"""Every role against every route in every phase, with data that could leak."""

import re
from collections import defaultdict
from contextlib import nullcontext
from functools import partial

import pytest

from tests.support.designs import DESIGN
from tests.support.leaky import NO_ID, NOTICE_NAME, PHASES, SECRETS, STATEMENT, LeakyWorld, may_know, secrets_in
from tests.support.pictures import LOGO
from tests.support.roles import ALL, MEMBERS, OVERSEERS, USERS, C, Rule, audits_only, expected, survey
from tests.support.sealed import scan, upload
from tests.support.site import DEFINITION, submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


EVIDENCE = Rule(pilot="cdf", reviewer="df")
TEXT, REASON, NAME = {"text": "Text"}, {"reason": "Reason"}, {"name": "Name"}
ACCEPT, RESULT = {"outcome": "accepted"}, submission("1.0", "1.0")
PROTOCOL = {key: DEFINITION[key] for key in ("title", "artifact", "points")}
REFERENCES = {"references": [{"point": "15 kg", "value": "0.1", "U": "0.1"}]}
FILE = {"files": {"file": ("results.csv", b"point,value,U,k\n15 kg,1.0,1.0,2\n")}}
CHECKS = {"files": {"file": ("checks.csv", b"date,point,value\n2026-03-05,15 kg,1\n")}}
PICTURE = {"files": {"file": ("a.jpg", b"\xff\xd8\xff")}}
SEALED, SCAN = Rule("df", "df", "df"), upload(scan(), confirmed=True)

RULES = {
    "GET /me": Rule(*USERS),
    "PATCH /me": Rule(*USERS, body=NAME),
    "GET /me/tasks": Rule(*USERS),
    "GET /me/tokens": Rule(*USERS),
    "POST /me/tokens": Rule(*USERS, body=NAME),
    "DELETE /me/tokens/{token_id}": Rule(*USERS),
    "GET /templates": Rule(*USERS),
    "POST /templates/proposal": Rule(*USERS, body={"template": "price-scale"}),
    "GET /sheets": Rule(pilot=ALL),
    "POST /sheets": Rule(pilot=ALL, body=DESIGN | {"title": "Another"}),
    "GET /sheets/{sheet_id}": Rule(pilot=ALL),
    "GET /sheets/{sheet_id}/proposal": Rule(pilot=ALL),
    "PUT /sheets/{sheet_id}": Rule(pilot=ALL, body=DESIGN),
    "DELETE /sheets/{sheet_id}": Rule(pilot=ALL),
    "GET /history": Rule(*USERS),
    "GET /history/{organisation_id}": Rule(*USERS),
    "GET /history/{organisation_id}/document?format=html": Rule(*USERS),
    "GET /participations": Rule(*USERS),
    "GET /projects": Rule(*USERS),
    "GET /follow-up": Rule(*USERS),
    "POST /follow-up/reminders": Rule(*USERS),
    "POST /circular?format=html": Rule(*USERS, body={"comparisons": [NO_ID]}),
    "GET /me/outside-comparisons": Rule(*USERS),
    "POST /me/outside-comparisons": Rule(*USERS, body=STATEMENT),
    "PUT /me/outside-comparisons/{entry_id}": Rule(*USERS, body=STATEMENT),
    "DELETE /me/outside-comparisons/{entry_id}": Rule(*USERS),
    "PUT /me/outside-comparisons/{entry_id}/notice": Rule(*USERS, options=FILE),
    "GET /me/outside-comparisons/{entry_id}/notice": Rule(*USERS),
    "GET /comparisons": Rule(*USERS),
    "POST /comparisons": Rule(pilot=ALL, body=PROTOCOL),
    "GET /organisations": Rule(pilot=ALL, admin=ALL),
    "POST /organisations": Rule(admin=ALL, body=NAME),
    "PATCH /organisations/{organisation_id}": Rule(admin=ALL, body=NAME),
    "DELETE /organisations/{organisation_id}": Rule(admin=ALL),
    "POST /organisations/{organisation_id}/merge": Rule(admin=ALL, body={"organisation": "Lab Elsewhere", **REASON}),
    "POST /organisations/{organisation_id}/team-reset": Rule(admin=ALL, body=REASON),
    "POST /users/{user_id}/move": Rule(admin=ALL, body={"organisation": "Lab Elsewhere", **REASON}),
    "GET /users": Rule(admin=ALL),
    "POST /users": Rule(admin=ALL, body={"login": "new", "organisation": "New"}),
    "PATCH /users/{user_id}": Rule(admin=ALL, body=NAME),
    "POST /users/{user_id}/password-link": Rule(admin=ALL),
    "GET /mail/failures": Rule(admin=ALL),
    "POST /mail/test": Rule(admin=ALL, body={"address": "it@lab.example"}),
    "GET /audit": Rule(admin=ALL),
    "GET /validation": Rule(admin=ALL),
    f"GET {C}": MEMBERS,
    f"GET {C}/template": Rule(pilot=ALL),
    f"POST {C}/open": Rule(pilot="p"),
    f"POST {C}/close": Rule(pilot="o"),
    f"POST {C}/draft": Rule(pilot="c"),
    f"POST {C}/redraft": Rule(pilot="d"),
    f"POST {C}/publish": Rule(pilot="d"),
    f"POST {C}/amendments": Rule(pilot="f", body=REASON),
    f"POST {C}/reopen": Rule(pilot="c", body=REASON),
    f"POST {C}/withdraw-draft": Rule(pilot="d", body=REASON),
    f"POST {C}/cancel": Rule(pilot="pocd", body=REASON),
    f"DELETE {C}": Rule(pilot=ALL),
    f"POST {C}/members/{{member_id}}/set-aside": Rule(pilot="c", body=REASON),
    f"POST {C}/members/{{member_id}}/restore": Rule(pilot="c", body=REASON),
    f"POST {C}/replace-artifact": Rule(pilot="oc", body={"earlier": "A", "replacement": "B", **REASON}),
    f"GET {C}/protocol": MEMBERS,
    f"PUT {C}/protocol": Rule(pilot="poc", body={"protocol": PROTOCOL, **REASON}),
    f"GET {C}/protocol/versions": MEMBERS,
    f"GET {C}/protocol/document": MEMBERS,
    f"POST {C}/protocol/acceptance": Rule(participant="po"),
    f"GET {C}/comments": MEMBERS,
    f"POST {C}/comments": Rule(participant="pod", reviewer="d", body=TEXT),
    f"POST {C}/comments/{{comment_id}}/answer": Rule(pilot="pocd", body=TEXT),
    f"GET {C}/members": MEMBERS,
    f"POST {C}/members": Rule(pilot=ALL, body={"organisation": "Lab Elsewhere", "role": "reviewer"}),
    f"DELETE {C}/members/{{member_id}}": Rule(pilot="poc"),
    f"GET {C}/team": MEMBERS,
    f"PUT {C}/team": Rule(ALL, ALL, ALL, body={"team": []}),
    f"POST {C}/invitations": Rule(pilot=ALL, body={"organisation": "New", "role": "reviewer"}),
    f"PUT {C}/members/{{member_id}}/deadline": Rule(pilot="po", body={"deadline": "2101-01-01T00:00", **REASON}),
    f"POST {C}/roster": Rule(pilot="po", body={"labs": [{"name": "New"}]}),
    f"GET {C}/roster": OVERSEERS,
    f"POST {C}/invitations/renewal": Rule(pilot=ALL),
    f"GET {C}/contacts": MEMBERS,
    f"PUT {C}/members/{{member_id}}/contact": Rule(pilot=ALL, body={}),
    f"POST {C}/reminders": Rule(pilot="ocdf"),
    f"POST {C}/schedule/fill": Rule(pilot="po", body={"start": "2026-03-02", "days": 1}),
    f"POST {C}/schedule/shift": Rule(pilot="po", body={"position": 0, "days": 1}),
    f"POST {C}/schedule/insert": Rule(pilot="po", body={"lab": "Lab Idle", "days": 1}),
    f"POST {C}/schedule/move": Rule(pilot="po", body={"position": 0, "to": 1}),
    f"GET {C}/accessories": MEMBERS,
    f"PUT {C}/accessories": Rule(pilot="po", body={"accessories": []}),
    f"POST {C}/handovers/{{handover_id}}/photographs": Rule(pilot="ocdf", participant="ocdf", options=PICTURE),
    f"GET {C}/progress": Rule(pilot=ALL, reviewer="ocdf"),
    f"GET {C}/schedule": MEMBERS,
    f"PUT {C}/schedule": Rule(pilot="po", body={"stays": []}),
    f"GET {C}/handovers": MEMBERS,
    f"GET {C}/handovers/document": MEMBERS,
    f"POST {C}/handovers": Rule(pilot="ocdf", participant="ocdf", body={"action": "sent"}),
    f"POST {C}/handovers/{{handover_id}}/resolution": Rule(pilot="ocdf", body=TEXT),
    f"GET {C}/stability-checks": OVERSEERS,
    f"POST {C}/stability-checks": Rule(pilot="poc", body={"point": "15 kg", "on": "2026-03-05", "value": 1}),
    f"GET {C}/fitness": OVERSEERS,
    f"POST {C}/stability-checks/uploads": Rule(pilot="poc", options=CHECKS),
    f"POST {C}/stability-checks/{{check_id}}/void": Rule(pilot="poc", body=REASON),
    f"POST {C}/submissions": Rule(participant="o", body=RESULT),
    f"POST {C}/submissions/check": Rule(pilot="pocf", participant="poc", body=RESULT),
    f"GET {C}/submissions": MEMBERS,
    f"GET {C}/submissions/{{submission_id}}": MEMBERS,
    f"GET {C}/submissions/{{submission_id}}/sealed": MEMBERS,
    f"POST {C}/members/{{idle_id}}/submissions": Rule(pilot="o", body=RESULT),
    f"POST {C}/members/{{idle_id}}/changes": Rule(pilot="ocf", body={"submission": RESULT, **REASON}),
    f"GET {C}/saved-draft": Rule(pilot="pocf", participant="poc"),
    f"PUT {C}/saved-draft": Rule(pilot="pocf", participant="poc", body={"content": {}}),
    f"DELETE {C}/saved-draft": Rule(pilot="pocf", participant="poc"),
    f"GET {C}/budgets": Rule(pilot="ocdf", reviewer="df"),
    f"GET {C}/rechecks": MEMBERS,
    f"POST {C}/members/{{member_id}}/rechecks": Rule(pilot="oc"),
    f"POST {C}/rechecks/{{recheck_id}}/confirmation": Rule(participant="oc"),
    f"GET {C}/change-requests": MEMBERS,
    f"POST {C}/change-requests": Rule(participant="oc", body={"kind": "withdrawal", **REASON}),
    f"POST {C}/change-requests/{{request_id}}/decision": Rule(pilot="ocf", body=ACCEPT),
    f"GET {C}/attachments": MEMBERS,
    f"POST {C}/attachments": Rule(participant="ocf", options=FILE),
    f"GET {C}/attachments/{{attachment_id}}": MEMBERS,
    f"DELETE {C}/attachments/{{attachment_id}}": Rule(participant="ocf"),
    f"GET {C}/form": Rule(pilot="pocf", participant="poc"),
    f"GET {C}/my-result": Rule(participant="pocdf"),
    f"GET {C}/entry-form": Rule(pilot="pocf", participant="poc"),
    f"POST {C}/uploads/preview": Rule(pilot="pocf", participant="poc", options=FILE),
    f"POST {C}/uploads": Rule(participant="o", options=FILE | {"data": {"confirmation": "unseen"}}),
    f"POST {C}/evaluations": Rule(pilot="cdf"),
    f"POST {C}/evaluations/trial": Rule(pilot="cdf"),
    f"GET {C}/evaluations": EVIDENCE,
    f"GET {C}/evaluations/{{evaluation_id}}": EVIDENCE,
    f"GET {C}/outcome": Rule(pilot="cdf", participant="df", reviewer="df"),
    f"GET {C}/report": Rule(pilot="cdf", participant="df", reviewer="df"),
    f"GET {C}/notice": Rule(participant="df"),
    f"GET {C}/notices": Rule(pilot="df"),
    f"GET {C}/members/{{member_id}}/notice": Rule(pilot="df"),
    f"GET {C}/sealed-papers": SEALED,
    f"GET {C}/sealed-papers/{{paper_id}}": SEALED,
    f"POST {C}/sealed-papers/{{paper_id}}/withdrawal": Rule(pilot="df", body=REASON),
    f"POST {C}/sealed-report": Rule(pilot="df", options=SCAN),
    f"POST {C}/members/{{member_id}}/sealed-notice": Rule(pilot="df", options=SCAN),
    f"POST {C}/sealed-notices": Rule(pilot="df", options=SCAN | {"files": {"files": (NOTICE_NAME, scan())}}),
    f"GET {C}/passing-labs": Rule(pilot="df"),
    f"GET {C}/submissions/{{submission_id}}/document": MEMBERS,
    f"GET {C}/enclosures": MEMBERS,
    f"POST {C}/members/{{member_id}}/enclosures": Rule("ocdf", "ocdf", options=FILE | {"data": {"item": "raw-record"}}),
    f"GET {C}/presentation": Rule(pilot=ALL),
    f"PUT {C}/presentation": Rule(pilot=ALL, body={}),
    f"PUT {C}/presentation/logo": Rule(pilot=ALL, options={"files": {"logo": ("logo.png", LOGO)}}),
    f"DELETE {C}/presentation/logo": Rule(pilot=ALL),
    f"GET {C}/chapters/{{paper}}": Rule(pilot=ALL),
    f"PUT {C}/chapters/{{paper}}": Rule(pilot=ALL, body={}),
    f"POST {C}/chapters/{{paper}}/{{index}}/pictures": Rule(pilot=ALL, options={"files": {"file": ("a.png", LOGO)}}),
    f"GET {C}/narrative": Rule(pilot="cdf"),
    f"GET {C}/narrative/proposal": Rule(pilot="cdf"),
    f"PUT {C}/narrative": Rule(pilot="cdf", body={}),
    f"GET {C}/editions": MEMBERS,
    f"GET {C}/announcements": MEMBERS,
    f"GET {C}/readiness": Rule(pilot=ALL),
    f"GET {C}/reviews": OVERSEERS,
    f"POST {C}/reviews": Rule(reviewer="df", body=ACCEPT),
    f"GET {C}/standings": MEMBERS,
    f"PUT {C}/members/{{member_id}}/corrective-actions/{{action_id}}": Rule(
        pilot="f", body={"cause": "Cause", "measures": "Measures"}
    ),
    f"POST {C}/members/{{member_id}}/retests/{{retest_id}}/submissions": Rule(pilot="f", body=RESULT),
    f"GET {C}/corrective-actions": MEMBERS,
    f"PUT {C}/corrective-actions/{{action_id}}": Rule(participant="f", body={"cause": "Cause", "measures": "Measures"}),
    f"POST {C}/corrective-actions/{{action_id}}/decision": Rule(reviewer="f", body=ACCEPT),
    f"POST {C}/draft-amendment": Rule(pilot="f", body=REASON),
    f"POST {C}/withdraw-amendment": Rule(pilot="f", body=REASON),
    f"GET {C}/appeals": MEMBERS,
    f"POST {C}/appeals": Rule(participant="f", body=TEXT),
    f"POST {C}/appeals/{{appeal_id}}/answer": Rule(reviewer="f", body=TEXT),
    f"POST {C}/members/{{idle_id}}/retests": Rule(pilot="f", body={"points": ["15 kg"], **REASON}),
    f"GET {C}/retests": MEMBERS,
    f"GET {C}/retests/supplement": Rule("f", "f", "f"),
    f"POST {C}/retests/{{retest_id}}/cancel": Rule(pilot="f", body=REASON),
    f"POST {C}/retests/{{retest_id}}/submissions/check": Rule(participant="f", body=RESULT),
    f"POST {C}/retests/{{retest_id}}/submissions": Rule(participant="f", body=RESULT),
    f"PUT {C}/retests/{{retest_id}}/saved-draft": Rule(participant="f", body={"content": {}}),
    f"GET {C}/retests/{{retest_id}}/saved-draft": Rule(participant="f"),
    f"GET {C}/retests/{{retest_id}}/form": Rule(participant="f"),
    f"GET {C}/retests/{{retest_id}}/entry-form": Rule(participant="f"),
    f"POST {C}/retests/{{retest_id}}/uploads/preview": Rule(participant="f", options=FILE),
    f"POST {C}/retests/{{retest_id}}/uploads": Rule(
        participant="f", options=FILE | {"data": {"confirmation": "unseen"}}
    ),
    "GET /audits": Rule(*USERS),
    "GET /audits/document": Rule(*USERS),
    f"GET {C}/references": Rule(),
    f"POST {C}/references": Rule(body=REFERENCES),
    f"POST {C}/members/{{idle_id}}/references": Rule(body=REFERENCES),
    f"GET {C}/members/{{member_id}}/case": Rule(),
    f"POST {C}/members/{{member_id}}/issue": Rule(),
    f"GET {C}/members/{{member_id}}/notices/{{version}}": Rule(),
    f"POST {C}/members/{{member_id}}/reviews": Rule(body=ACCEPT),
    f"GET {C}/members/{{member_id}}/evidence": Rule(),
    f"GET {C}/register": Rule(),
    f"GET {C}/register/document": Rule(),
    f"GET {C}/audit": OVERSEERS,
    f"GET {C}/evidence": EVIDENCE,
}
# These need no token, and have tests of their own.
PUBLIC = {"GET /healthz", "POST /invitations/acceptance"}
# Lab Birch has users and no deserted team, so these are refused, by its name.
REFUSED = {"DELETE /organisations/{organisation_id}", "POST /organisations/{organisation_id}/team-reset"}
# The accounts' directory names every organisation, but says nothing of any comparison.
DIRECTORY = {"GET /organisations", "GET /users", "GET /audit", "PATCH /users/{user_id}"} | REFUSED


def test_every_route_has_a_rule(site):
    paths = site.client.get("/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {path.removeprefix('/api/v1')}" for path in paths for method in paths[path]}
    assert routes == {route.replace("idle_id", "member_id").partition("?")[0] for route in RULES} | PUBLIC


def calls(world, role, phase):
    """Each route with Lab Birch's ids, and for the participant again with its own."""
    caller = world.readers[role]
    ids = defaultdict(lambda: NO_ID, world.ids)
    ids["idle_id"] = world.site.member(world.home, world.idle).rpartition("/")[2]
    ids["user_id"], ids["token_id"] = world.site.birch.get("/me")["id"], caller.items("/me/tokens")[0]["id"]
    for route, rule in RULES.items():
        method, template = route.split()
        # A measured pilot may also do what participants may.
        may_write = role == "pilot" or expected(route, rule, role, phase) == "allowed"
        own = role == "participant" and any(name in world.own_ids for name in re.findall(r"{(\w+)}", template))
        for path, theirs in [
            (template.format_map(ids), own),
            *([(template.format_map(ids | world.own_ids), False)] * own),
        ]:
            if method == "GET":
                answer = caller.request(method, path)
            else:
                body = {"comparisons": [ids["comparison_id"]]} if path.startswith("/circular") else rule.body
                with world.undone() if may_write else nullcontext():
                    answer = caller.request(method, path, body, **rule.options)
            yield route, rule, answer, theirs


def test_each_role_in_each_phase(site):
    world = LeakyWorld(site)
    faults, succeeded, known = survey(world, partial(calls, world), DIRECTORY)
    assert faults == []
    # The search does find what may be seen, and each rule was tried on a call that works.
    assert all(known[role] == may_know(role, PHASES[-1]) for role in world.readers), known
    assert set(RULES) - succeeded - audits_only(RULES) == REFUSED | {"POST /mail/test", "POST /follow-up/reminders"} | {
        f"POST {C}/{path}" for path in ("uploads", "members/{member_id}/restore", "withdraw-amendment", "reminders")
    } | {f"GET {C}/retests/{{retest_id}}/saved-draft", f"POST {C}/retests/{{retest_id}}/uploads"} | {
        f"PUT {C}/members/{{member_id}}/corrective-actions/{{action_id}}"
    }


def test_a_measured_pilot_sees_no_result_until_it_has_lodged(site):
    world = LeakyWorld(site, measured_pilot=True)
    assert "open" in world.advance()
    blind = [(route, secrets_in(answer.content)) for route, _, answer, _ in calls(world, "pilot", "open")]
    assert [(route, seen) for route, seen in blind if seen - may_know("pilot", "open", blind=True)] == []
    site.pilot.post(world.home + "/submissions", submission("-0.5", "1.0"))
    assert SECRETS["value"] in site.pilot.request("GET", world.home + "/submissions").text


@pytest.mark.parametrize("phase", ["open", "draft"])
@pytest.mark.long
def test_cancelling_unseals_nothing(site, phase):
    world = LeakyWorld(site, measured_pilot=True)
    assert phase in world.advance()
    site.pilot.post(world.home + "/cancel", REASON)
    for role in ("pilot", "participant", "reviewer"):
        seen = {secret for _, _, answer, _ in calls(world, role, "final") for secret in secrets_in(answer.content)}
        assert seen <= may_know(role, "planning", blind=phase == "open"), role


def test_no_route_answers_without_a_valid_token(site):
    ids = defaultdict(lambda: NO_ID, comparison_id=site.comparison("open").rpartition("/")[2], index=0)
    ids["paper"] = "report"
    site.pilot.delete(f"/me/tokens/{site.pilot.items('/me/tokens')[0]['id']}")
    for route, rule in RULES.items():
        method, path = route.format_map(ids).split()
        revoked = site.pilot.request(method, path, rule.body, **rule.options)
        anonymous = site.client.request(method, "/api/v1" + path, json={"not": "valid"})
        assert (route, revoked.status_code, anonymous.status_code) == (route, 401, 401)


def test_an_outsider_cannot_tell_that_a_comparison_exists(site):
    home, stranger = site.comparison("open"), site.add_user("Lab Elsewhere")
    for body in (RESULT, {"results": "not valid"}):
        real, invented = (
            stranger.request("POST", f"{path}/submissions", body) for path in (home, f"/comparisons/{NO_ID}")
        )
        assert (real.status_code, real.text) == (404, invented.text)
