"""Every role against every page and form in every phase, with data that could leak."""

import re
from collections import defaultdict
from contextlib import nullcontext
from functools import partial

import pytest
from fastapi import FastAPI

from api import pages
from tests.support.browsing import Reader
from tests.support.designs import DESIGN_FIELDS, DESIGN_FILE
from tests.support.leaky import NO_ID, NOTICE_NAME, PHASES, SECRETS, STATEMENT, LeakyWorld, may_know, secrets_in
from tests.support.roles import ALL, MEMBERS, OVERSEERS, USERS, C, Rule, audits_only, expected, survey
from tests.support.sealed import scan
from tests.support.site import submission

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

OUTCOME = Rule(pilot="cdf", participant="df", reviewer="df")
TEXT, REASON, NAME, ACCEPT = {"text": "Text"}, {"reason": "Reason"}, {"name": "Name"}, {"outcome": "accepted"}
VERSION = {"_version": "{version}"}
PROTOCOL = {"title": "Title", "artifact.name": "Scale", "points[0].name": "15 kg", "points[0].unit": "g"}
RESULT = {"form": "general", "results.0.value": "1.0", "results.0.U": "1.0", "results.0.k": "2"} | {
    f"results.0.components.0.{name}": text for name, text in {"name": "all", "way": "u", "size": "0.5"}.items()
}
FILE = {"files": {"file": ("results.csv", b"lab,point,value,U,k\nLab Idle,15 kg,1.0,1.0,2\n")}}
OWN_FILE = {"files": {"file": ("results.csv", b"point,value,U,k\n15 kg,1.0,1.0,2\n")}}
QUICK = {"text": "lab,value,u\nOne,1,1\nTwo,2,1", "format": "html"}
QUICK_BUDGET = QUICK | {"text": "source,u (g)\nall,0.5"}
DOCUMENT = "?format=html&language=en"
S = C + "/submissions/{submission_id}"
CHECKS = {"files": {"file": ("checks.csv", b"date,point,value\n2026-03-05,15 kg,1\n")}}
SEALED, CONFIRMED = Rule("df", "df", "df"), {"confirmed": "true"}
SCAN = {"files": dict.fromkeys(("file", "files"), (NOTICE_NAME, scan()))}

RULES = {
    "GET /": Rule(*USERS),
    "GET /history": Rule(*USERS),
    "GET /history/{organisation_id}": Rule(*USERS),
    "GET /history/{organisation_id}/chart": Rule(*USERS),
    f"GET /history/{{organisation_id}}/document{DOCUMENT}": Rule(*USERS),
    "GET /?listed=true": Rule(*USERS),
    "GET /oversight": Rule(*USERS),
    "POST /oversight/reminders": Rule(*USERS),
    "GET /oversight/circular": Rule(*USERS),
    "POST /oversight/circular": Rule(*USERS, body={"comparisons[]": "{comparison_id}", "format": "html"}),
    "GET /outside-comparisons": Rule(*USERS),
    "POST /outside-comparisons": Rule(*USERS, body=STATEMENT),
    "GET /outside-comparisons/{entry_id}": Rule(*USERS),
    "POST /outside-comparisons/{entry_id}": Rule(*USERS, body=STATEMENT),
    "POST /outside-comparisons/{entry_id}/removal": Rule(*USERS),
    "GET /outside-comparisons/{entry_id}/notice": Rule(*USERS),
    "GET /export?page=record&lab={organisation_id}": Rule(*USERS),
    f"GET {C}/progress": Rule(pilot=ALL, reviewer="ocdf"),
    f"GET {C}/export?tab=progress": Rule(pilot=ALL, reviewer="ocdf"),
    "GET /quick": Rule(*USERS),
    "POST /quick": Rule(*USERS, body=QUICK),
    "POST /quick/charts": Rule(*USERS, body=QUICK),
    "POST /quick/report": Rule(*USERS, body=QUICK),
    "POST /quick/comparison": Rule(pilot=ALL, body=QUICK | {"title": "Title", "artifact": "Scale"}),
    "GET /quick/budget": Rule(*USERS),
    "POST /quick/budget": Rule(*USERS, body=QUICK_BUDGET),
    "POST /quick/budget/chart": Rule(*USERS, body=QUICK_BUDGET),
    "POST /quick/budget/report": Rule(*USERS, body=QUICK_BUDGET),
    "GET /quick/budget/form": Rule(*USERS),
    "POST /quick/budget/form": Rule(*USERS, body=RESULT),
    "POST /quick/budget/form/report": Rule(*USERS, body=RESULT | {"unit": "g", "format": "html"}),
    "GET /account": Rule(*USERS),
    "POST /account": Rule(*USERS, body=NAME),
    "POST /account/password": Rule(*USERS),
    "POST /account/tokens": Rule(*USERS, body=NAME),
    "POST /account/tokens/{token_id}/revocation": Rule(*USERS),
    "GET /admin/users": Rule(admin=ALL),
    "POST /admin/users": Rule(admin=ALL, body={"login": "new", "organisation": "New"}),
    "GET /admin/users/{user_id}": Rule(admin=ALL),
    "POST /admin/users/{user_id}": Rule(admin=ALL, body=NAME),
    "POST /admin/users/{user_id}/password-link": Rule(admin=ALL),
    "GET /admin/organisations": Rule(admin=ALL),
    "POST /admin/organisations": Rule(admin=ALL, body=NAME),
    "POST /admin/organisations/{organisation_id}": Rule(admin=ALL, body=NAME),
    "POST /admin/organisations/{organisation_id}/removal": Rule(admin=ALL),
    "POST /admin/organisations/{organisation_id}/merge": Rule(
        admin=ALL, body={"organisation": "Lab Elsewhere", **REASON}
    ),
    "POST /admin/organisations/{organisation_id}/team-reset": Rule(admin=ALL, body=REASON),
    "POST /admin/users/{user_id}/move": Rule(admin=ALL, body={"organisation": "Lab Elsewhere", **REASON}),
    "GET /admin/mail": Rule(admin=ALL),
    "POST /admin/mail/webhook-test": Rule(admin=ALL),
    "GET /admin/backups": Rule(admin=ALL),
    "POST /admin/backups": Rule(admin=ALL),
    "GET /admin/backups/file": Rule(admin=ALL),
    "POST /admin/mail/test": Rule(admin=ALL, body={"address": "it@lab.example"}),
    "POST /login/activity": Rule(*USERS),
    "GET /admin/trail": Rule(admin=ALL),
    "GET /admin/validation": Rule(admin=ALL),
    f"GET /admin/validation/document{DOCUMENT}": Rule(admin=ALL),
    "GET /sheets": Rule(pilot=ALL),
    "POST /sheets": Rule(pilot=ALL, body=DESIGN_FIELDS | {"_saved_title": "Another"}),
    "POST /sheets/trial": Rule(pilot=ALL, body=DESIGN_FIELDS),
    "POST /sheets/import": Rule(pilot=ALL, body={"title": "Another"}, options={"files": {"file": DESIGN_FILE}}),
    "GET /sheets/{sheet_id}/file": Rule(pilot=ALL),
    "POST /sheets/{sheet_id}/deletion": Rule(pilot=ALL),
    "GET /comparisons/new": Rule(pilot=ALL),
    "POST /comparisons/proposal": Rule(pilot=ALL, body={"template": "price-scale"}),
    "POST /comparisons": Rule(pilot=ALL, body=PROTOCOL),
    f"GET {C}": MEMBERS,
    f"GET {C}/copy": Rule(pilot=ALL),
    f"POST {C}/open": Rule(pilot="p"),
    f"POST {C}/close": Rule(pilot="o"),
    f"POST {C}/reopen": Rule(pilot="c", body=REASON),
    f"POST {C}/withdraw-draft": Rule(pilot="d", body=REASON),
    f"POST {C}/cancel": Rule(pilot="pocd", body=REASON),
    f"POST {C}/deletion": Rule(pilot=ALL),
    f"POST {C}/set-aside": Rule(pilot="c", body={"_lab": "{member_id}", **REASON}),
    f"POST {C}/restore": Rule(pilot="c", body={"_lab": "{member_id}", **REASON}),
    f"POST {C}/replace-artifact": Rule(pilot="oc", body={"earlier": "A", "replacement": "B", **REASON}),
    f"GET {C}/protocol": MEMBERS,
    f"GET {C}/protocol/document{DOCUMENT}": MEMBERS,
    f"POST {C}/protocol/acceptance": Rule(participant="po", body={"version": "{version}"}),
    f"GET {C}/protocol/edit": Rule(pilot="poc"),
    f"POST {C}/protocol/edit": Rule(pilot="poc", body=PROTOCOL | VERSION | REASON),
    f"GET {C}/comments": MEMBERS,
    f"POST {C}/comments": Rule(participant="pod", reviewer="d", body=TEXT),
    f"POST {C}/comments/{{comment_id}}/answer": Rule(pilot="pocd", body=TEXT),
    f"GET {C}/members": OVERSEERS,
    f"POST {C}/members": Rule(pilot=ALL, body={"organisation": "New", "role": "reviewer"}),
    f"GET {C}/members/team": MEMBERS,
    f"POST {C}/members/team": MEMBERS,
    f"GET {C}/members/{{member_id}}": OVERSEERS,
    f"GET {C}/members/{{member_id}}/submission": MEMBERS,
    f"POST {C}/members/{{member_id}}/removal": Rule(pilot="poc"),
    f"POST {C}/members/{{member_id}}/deadline": Rule(pilot="po", body={"deadline": "2101-01-01T00:00", **REASON}),
    f"POST {C}/members/{{member_id}}/rechecks": Rule(pilot="oc"),
    f"POST {C}/members/roster/preview": Rule(pilot="po", body={"text": "New"}),
    f"POST {C}/members/roster": Rule(pilot="po", body={"_roster": '{{"labs": [{{"name": "New"}}]}}'}),
    f"POST {C}/members/renewal": Rule(pilot=ALL),
    f"POST {C}/members/reminders": Rule(pilot="ocdf"),
    f"POST {C}/members/{{member_id}}/contact": Rule(pilot=ALL),
    f"POST {C}/circulation/schedule/fill": Rule(pilot="po", body={"start": "2026-03-02", "days": "1"}),
    f"POST {C}/circulation/schedule/shift": Rule(pilot="po", body={"position": "0", "days": "1"}),
    f"POST {C}/circulation/schedule/insert": Rule(pilot="po", body={"lab": "Lab Idle", "days": "1"}),
    f"POST {C}/circulation/schedule/move": Rule(pilot="po", body={"position": "0", "to": "1"}),
    f"POST {C}/circulation/accessories": Rule(pilot="po"),
    f"GET {C}/photographs/{{photograph_id}}": MEMBERS,
    **{f"GET {C}/export?tab={tab}": MEMBERS for tab in ("circulation", "submissions", "comments", "corrections")},
    **{f"GET {C}/export?tab={tab}": OVERSEERS for tab in ("members", "stability", "trail")},
    **{f"GET {C}/export?tab={tab}": OUTCOME for tab in ("results", "report")},
    f"GET {C}/export?tab=budgets": Rule(pilot="ocdf", reviewer="df"),
    f"GET {C}/export?tab=evaluation": Rule(pilot="cdf"),
    **{f"GET /export?page={page}": Rule(*USERS) for page in ("comparisons", "history", "oversight")},
    "GET /export?page=accounts": Rule(admin=ALL),
    f"GET {C}/circulation": MEMBERS,
    f"GET {C}/circulation/document{DOCUMENT}": MEMBERS,
    f"GET {C}/circulation/schedule": Rule(pilot="po"),
    f"POST {C}/circulation/schedule": Rule(pilot="po"),
    f"POST {C}/handovers": Rule(pilot="ocdf", participant="ocdf", body={"action": "sent"}),
    f"POST {C}/handovers/{{handover_id}}/resolution": Rule(pilot="ocdf", body=TEXT),
    f"GET {C}/stability": OVERSEERS,
    f"POST {C}/stability": Rule(
        pilot="poc", body={"on": "2026-03-05", "checks[0].point": "15 kg", "checks[0].value": "1"}
    ),
    f"POST {C}/stability/criterion": Rule(pilot="poc", body={"expected[0]": "0.5", **VERSION, **REASON}),
    f"POST {C}/stability/upload": Rule(pilot="poc", options=CHECKS),
    f"POST {C}/stability/{{check_id}}/void": Rule(pilot="poc", body=REASON),
    f"GET {C}/entry": Rule(pilot="pocf", participant="poc"),
    f"POST {C}/entry": Rule(pilot="pocf", participant="poc", body=RESULT),
    f"POST {C}/entry/check": Rule(pilot="pocf", participant="poc", body=RESULT),
    f"POST {C}/entry/draft/removal": Rule(pilot="pocf", participant="poc"),
    f"GET {C}/entry/withdrawal": Rule(participant="oc"),
    f"POST {C}/entry/withdrawal": Rule(participant="oc", body=REASON),
    f"POST {C}/entry/attachments": Rule(participant="ocf", options=FILE),
    f"POST {C}/entry/attachments/{{attachment_id}}/removal": Rule(participant="ocf"),
    f"GET {C}/entry/workbook": Rule(pilot="pocf", participant="poc"),
    f"GET {C}/entry/upload": Rule(pilot="pocf", participant="poc"),
    f"POST {C}/entry/upload": Rule(pilot="pocf", participant="poc", options=OWN_FILE),
    f"GET {C}/entry/import": Rule(pilot="o"),
    f"POST {C}/entry/import": Rule(pilot="o", options=FILE),
    f"GET {C}/entry/labs": Rule(pilot="ocf"),
    f"GET {C}/entry/labs/{{idle_id}}": Rule(pilot="ocf"),
    f"POST {C}/entry/labs/{{idle_id}}": Rule(pilot="ocf", body=RESULT),
    f"GET {C}/submissions": MEMBERS,
    f"GET {S}": MEMBERS,
    f"GET {S}/receipt.json": MEMBERS,
    f"GET {S}/sealed.json": MEMBERS,
    f"GET {S}/budgets/{{index}}.{{format}}": MEMBERS,
    f"GET {C}/attachments/{{attachment_id}}": MEMBERS,
    f"POST {C}/rechecks/{{recheck_id}}/confirmation": Rule(participant="oc"),
    f"POST {C}/change-requests/{{request_id}}/decision": Rule(pilot="ocf", body=ACCEPT),
    f"GET {C}/budgets": Rule(pilot="ocdf", reviewer="df"),
    f"GET {C}/evaluation": Rule(pilot="cdf"),
    f"POST {C}/evaluation": Rule(pilot="cdf", body=VERSION | REASON),
    f"POST {C}/evaluation/trial": Rule(pilot="cdf"),
    f"POST {C}/evaluation/trial/charts": Rule(pilot="cdf"),
    f"GET {C}/results": OUTCOME,
    f"GET {C}/results?evaluation={{evaluation_id}}": Rule(pilot="cdf", reviewer="df"),
    f"GET {C}/results/charts/{{chart}}?point=15 kg": OUTCOME,
    f"GET {C}/results/causes?point=15 kg": Rule(pilot="cdf", reviewer="df"),
    f"GET {C}/report": OUTCOME,
    f"GET {C}/report/document{DOCUMENT}": OUTCOME,
    f"GET {C}/report/notice{DOCUMENT}": Rule(participant="df"),
    f"GET {C}/report/notices": Rule(pilot="df"),
    f"POST {C}/report/notices{DOCUMENT}": Rule(pilot="df"),
    f"GET {C}/report/notices.zip{DOCUMENT}": Rule(pilot="df"),
    f"GET {C}/members/{{member_id}}/notice{DOCUMENT}": Rule(pilot="df"),
    f"GET {C}/sealed": SEALED,
    f"GET {C}/sealed/{{paper_id}}": SEALED,
    f"POST {C}/sealed/{{paper_id}}/withdrawal": Rule(pilot="df", body=REASON),
    f"POST {C}/sealed/report": Rule(pilot="df", options=SCAN),
    f"POST {C}/sealed/notice": Rule(pilot="df", body=CONFIRMED | {"lab": "{member_id}-{issue}"}, options=SCAN),
    f"POST {C}/sealed/notices": Rule(pilot="df", body=CONFIRMED, options=SCAN),
    f"GET {C}/report/passing-labs{DOCUMENT}": Rule(pilot="df"),
    f"GET {S}/document{DOCUMENT}": MEMBERS,
    f"GET {C}/enclosures": MEMBERS,
    f"POST {C}/enclosures": Rule("ocdf", "ocdf", body={"item": "raw-record"}, options=OWN_FILE),
    f"GET {C}/report/presentation": Rule(pilot=ALL),
    f"POST {C}/report/presentation": Rule(pilot=ALL),
    f"GET {C}/report/logo": Rule(pilot=ALL),
    f"GET {C}/chapters/{{paper}}": Rule(pilot=ALL),
    f"POST {C}/chapters/{{paper}}": Rule(pilot=ALL),
    f"GET {C}/chapters/{{paper}}/pictures/{{picture_id}}": Rule(pilot=ALL),
    f"POST {C}/report/narrative": Rule(pilot="cdf"),
    f"POST {C}/report/draft": Rule(pilot="c"),
    f"POST {C}/report/redraft": Rule(pilot="d"),
    f"POST {C}/report/publish": Rule(pilot="d"),
    f"POST {C}/report/draft-amendment": Rule(pilot="f", body=REASON),
    f"POST {C}/report/withdraw-amendment": Rule(pilot="f", body=REASON),
    f"POST {C}/appeals": Rule(participant="f", body=TEXT),
    f"POST {C}/appeals/{{appeal_id}}/answer": Rule(reviewer="f", body=TEXT),
    f"POST {C}/report/amend": Rule(pilot="f", body=REASON),
    f"POST {C}/reviews": Rule(reviewer="df", body=ACCEPT),
    f"GET {C}/corrections": MEMBERS,
    f"POST {C}/corrections/{{action_id}}": Rule(participant="f", body={"cause": "Cause", "measures": "Measures"}),
    f"POST {C}/corrections/{{action_id}}/labs/{{member_id}}": Rule(
        pilot="f", body={"cause": "Cause", "measures": "Measures"}
    ),
    f"POST {C}/corrections/{{action_id}}/decision": Rule(reviewer="f", body=ACCEPT),
    f"GET {C}/retests": MEMBERS,
    f"POST {C}/retests": Rule(pilot="f", body={"_lab": "{idle_id}", "points[]": "15 kg", **REASON}),
    f"GET {C}/retests/supplement{DOCUMENT}": Rule("f", "f", "f"),
    f"POST {C}/retests/{{retest_id}}/cancel": Rule(pilot="f", body=REASON),
    f"GET {C}/retests/{{retest_id}}/entry": Rule(participant="f"),
    f"POST {C}/retests/{{retest_id}}/entry": Rule(participant="f", body=RESULT),
    f"POST {C}/retests/{{retest_id}}/entry/draft/removal": Rule(participant="f"),
    f"GET {C}/retests/{{retest_id}}/entry/workbook": Rule(participant="f"),
    f"GET {C}/retests/{{retest_id}}/entry/upload": Rule(participant="f"),
    f"POST {C}/retests/{{retest_id}}/entry/upload": Rule(participant="f", body={"text": "point,value,U\n15 kg,1,1"}),
    f"GET {C}/retests/{{retest_id}}/labs/{{member_id}}/entry": Rule(pilot="f"),
    f"POST {C}/retests/{{retest_id}}/labs/{{member_id}}/entry": Rule(pilot="f", body=RESULT),
    f"POST {C}/retests/{{retest_id}}/labs/{{member_id}}/check": Rule(pilot="f", body=RESULT),
    f"POST {C}/retests/{{retest_id}}/check": Rule(participant="f", body=RESULT),
    "GET /audits": Rule(*USERS),
    f"GET /audits/document{DOCUMENT}": Rule(*USERS),
    f"GET {C}/register/document{DOCUMENT}": Rule(),
    f"GET {C}/references": Rule(),
    f"POST {C}/references": Rule(
        body={"references[0].point": "15 kg", "references[0].value": "5", "references[0].U": "1", "_for": "next"}
    ),
    f"GET {C}/cases/{{member_id}}": Rule(),
    f"POST {C}/cases/{{member_id}}/issue": Rule(),
    f"GET {C}/cases/{{member_id}}/notices/{{version}}{DOCUMENT}": Rule(),
    f"POST {C}/cases/{{member_id}}/reviews": Rule(body=ACCEPT),
    f"GET {C}/cases/{{member_id}}/evidence": Rule(),
    f"GET {C}/trail": OVERSEERS,
    f"GET {C}/evidence": Rule(pilot="cdf", reviewer="df"),
}
# These need no login, and have tests of their own.
PUBLIC = {"POST /logout", "GET /check/{secret}"} | {
    f"{method} {path}"
    for method in ("GET", "POST")
    for path in ("/login", "/password/{secret}", "/invitation/{secret}", "/setup/{secret}")
}


def test_every_page_has_a_rule(database_url):
    bare = FastAPI()
    for router in pages.ROUTERS:
        bare.include_router(router)
    routes = {f"{method.upper()} {path}" for path, methods in bare.openapi()["paths"].items() for method in methods}
    assert routes == {route.replace("idle_id", "member_id").partition("?")[0] for route in RULES} | PUBLIC


def calls(world, role, phase):
    """Each route with Lab Birch's ids, and for the participant again with its own."""
    site, caller = world.site, world.readers[role]
    reader = Reader(site, caller)
    ids = defaultdict(lambda: NO_ID, world.ids, index=0, version=1, format="html", chart="results")
    ids["idle_id"] = site.member(world.home, world.idle).rpartition("/")[2]
    ids["user_id"], ids["token_id"] = site.birch.get("/me")["id"], caller.items("/me/tokens")[0]["id"]
    version = site.pilot.get(world.home)["protocol_version"]
    for route, rule in RULES.items():
        method, template = route.split(" ", 1)
        own = role == "participant" and any(name in world.own_ids for name in re.findall(r"{(\w+)}", template))
        for path, theirs in [
            (template.format_map(ids), own),
            *[(template.format_map(ids | world.own_ids), False)] * own,
        ]:
            if method == "GET":
                answer = reader.client.get(path, follow_redirects=True)
            else:
                fields = {name: text.format_map(ids | {"version": version}) for name, text in (rule.body or {}).items()}
                with world.undone() if expected(route, rule, role, phase) == "allowed" else nullcontext():
                    answer = reader.post(path, fields, **rule.options)
            yield route, rule, answer, theirs


def test_each_role_in_each_phase(site):
    world = LeakyWorld(site)
    directory = {route for route in RULES if " /admin/" in route or "page=accounts" in route}
    faults, succeeded, known = survey(world, partial(calls, world), directory)
    assert faults == []
    # The search does find what may be seen, and each rule was tried on a call that works.
    unseen = {(role, secret) for role in world.readers for secret in may_know(role, PHASES[-1]) - known[role]}
    # Participants get the checks as a chart and a range, and never as figures.
    assert unseen == {("participant", "stability check")}
    refused = {f"POST /admin/organisations/{{organisation_id}}/{action}" for action in ("removal", "team-reset")}
    # This comparison has no repeats and no pairs, and so no such chart.
    refused.add(f"GET {C}/results/causes?point=15 kg")
    # Lab Birch has reported its corrective action itself.
    refused.add(f"POST {C}/corrections/{{action_id}}/labs/{{member_id}}")
    assert set(RULES) - succeeded - audits_only(RULES) == {
        "POST /account/password",
        "POST /admin/mail/test",
        "POST /oversight/reminders",
        "POST /admin/mail/webhook-test",
        "GET /admin/backups/file",
        *refused,
    } | {f"POST {C}/{path}" for path in ("restore", "report/withdraw-amendment", "members/reminders")}


def test_a_measured_pilot_sees_no_result_until_it_has_lodged(site):
    world = LeakyWorld(site, measured_pilot=True)
    assert "open" in world.advance()
    blind = [(route, secrets_in(answer.content)) for route, _, answer, _ in calls(world, "pilot", "open")]
    assert [(route, seen) for route, seen in blind if seen - may_know("pilot", "open", blind=True)] == []
    pilot = Reader(site, site.pilot)
    assert "stay sealed" in pilot.text(world.home + "/budgets")
    site.pilot.post(world.home + "/submissions", submission("-0.5", "1.0"))
    assert SECRETS["value"] in pilot.text(world.home + "/budgets")


def test_no_page_answers_without_a_login_and_no_form_without_its_token(site):
    ids = defaultdict(lambda: NO_ID, comparison_id=site.comparison("open").rpartition("/")[2], index=0, format="html")
    ids["version"], ids["paper"] = 1, "report"
    visitor, forger = Reader(site), Reader(site, site.pilot)
    for route, rule in RULES.items():
        method, path = route.format_map(ids).split(" ", 1)
        if method == "GET":
            assert visitor.get(path).headers["location"].startswith("/login"), route
        else:
            statuses = visitor.post(path, rule.body).status_code, forger.client.post(path, data=rule.body).status_code
            assert statuses == (401, 403), route
