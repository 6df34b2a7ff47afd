"""Every role against every route and page of a measurement audit at every stage, with data that could leak."""

import re
from collections import defaultdict
from contextlib import nullcontext

import pytest

from tests.api import test_access
from tests.api.pages import test_page_access
from tests.support.audits import LeakyAudit, may_know
from tests.support.browsing import Reader
from tests.support.leaky import NO_ID, secrets_in
from tests.support.roles import C, audits_only

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

# For the pilot, the participant and the reviewer: the initials of the stages at which each may call. They are
# planning, open, issued (another lab's notice), noticed (the participant's own) and closed.
ALL, SINCE_OPENING, NEVER = "poinc", "oinc", ("", "", "")
MEMBERS, PILOT = (ALL, ALL, ALL), (ALL, "", "")
UNTIL_NOTICE, FROM_NOTICE = ("", "oi", ""), ("", "nc", "")
WHILE_OPEN, DECIDING, REVIEWING = ("oin", "", ""), (SINCE_OPENING, "", ""), ("", "", SINCE_OPENING)
PREPARING = (ALL, "poi", "")

# The first pattern that matches a route or a page gives its rule. Any other is open to no one: it is a round's.
RULES = {
    r"GET (|/protocol(/versions|/document.*)?|/comments|/team|/members/team|/schedule|/handovers(/document)?)": MEMBERS,
    r"GET /(circulation(/document.*)?|rechecks|change-requests|editions|appeals|retests|standings|register.*)": MEMBERS,
    r"GET /(submissions.*|attachments.*|corrective-actions|corrections|cases/\w+(/notices.*)?)": MEMBERS,
    r"GET /members/\w+/(case|notices?(/.*|\?.*)?|submission)": MEMBERS,
    r"GET /announcements": MEMBERS,
    r"GET /my-result": ("", MEMBERS[1], ""),
    r"GET /sealed(-papers)?(/\w+)?": (SINCE_OPENING,) * 3,
    r"POST /(sealed(-papers)?/\w+/withdrawal|sealed[-/]notices?|members/\w+/sealed-notice)": DECIDING,
    r"GET /readiness|\w+ (/report)?/presentation(/logo)?|GET /report/logo": PILOT,
    r"(PUT /team|POST /members/team)": MEMBERS,
    r"GET /(template|copy|progress|stability-checks|stability|reviews|audit|trail|members/\w+)": PILOT,
    r"(DELETE |POST /deletion|POST /members|POST /invitations|PUT /protocol|(GET|POST) /protocol/edit)": PILOT,
    r"(DELETE /members/\w+|POST /members/\w+/removal|POST /comments/\w+/answer)": PILOT,
    r"(GET|POST) (/members/\w+)?/references": PILOT,
    r"GET /(accessories|contacts|enclosures|photographs/\w+)": MEMBERS,
    r"GET /export\?tab=(circulation|comments|corrections|submissions)": MEMBERS,
    r"GET /(roster|fitness|export\?tab=(members|progress|stability|trail))": PILOT,
    r"\w+ /(\w+/renewal|members/\w+/contact|stability/criterion)": PILOT,
    r"(POST|PUT) (/\w+)?/(roster.*|accessories|schedule/(fill|insert|move|shift))": ("poin", "", ""),
    r"POST (/members/\w+)?/enclosures|POST /handovers/\w+/photographs": (SINCE_OPENING, SINCE_OPENING, ""),
    r"POST (/members)?/reminders|GET /export\?tab=budgets": DECIDING,
    r"POST /open": ("p", "", ""),
    r"POST /reopen": ("c", "", ""),
    r"(POST /close|POST /members/\w+/submissions|(GET|POST) /entry/import)": WHILE_OPEN,
    r"((PUT|POST) /members/\w+/deadline|(PUT|GET|POST) (/circulation)?/schedule)": ("poin", "", ""),
    r"POST /(protocol/acceptance|comments)": ("", "poi", ""),
    r"POST /handovers": (SINCE_OPENING, SINCE_OPENING, ""),
    r"POST /(handovers/\w+/resolution|members/\w+/(changes|rechecks|retests)|change-requests/\w+/decision)": DECIDING,
    r"(POST /(retests|retests/\w+/cancel|(members|cases)/\w+/issue)|GET /(budgets|evidence))": DECIDING,
    r"\w+ /(members/\w+/(retests/\w+/submissions|corrective-actions/\w+)|(corrections|retests)/\w+/labs/.*)": DECIDING,
    r"((GET|POST) /entry/labs|GET /evaluations).*": DECIDING,
    r"(POST /(submissions|uploads|rechecks/\w+/confirmation|change-requests))": UNTIL_NOTICE,
    r"(GET|POST) /entry/withdrawal": UNTIL_NOTICE,
    r"(POST|DELETE) (/entry)?/attachments.*": ("", SINCE_OPENING, ""),
    r"\w+ /(submissions/check|saved-draft|form|entry-form|uploads/preview)": PREPARING,
    r"\w+ /entry(/check|/draft/removal|/workbook|/upload)?": PREPARING,
    r"(GET /notice|PUT /corrective-actions/\w+|POST /corrections/\w+|POST /appeals)": FROM_NOTICE,
    r"\w+ /retests/\w+/(submissions.*|form|entry.*|check|saved-draft|uploads.*)": FROM_NOTICE,
    r"POST /(correct\S+/decision|appeals/\w+/answer|(members|cases)/\w+/reviews)": REVIEWING,
    r"GET /(members|cases)/\w+/evidence": (SINCE_OPENING, "", SINCE_OPENING),
}
# The same address means something else as a route and as a page.
ROUTES = {r"GET /members": MEMBERS}
# An audit has no page of results: the address leads to its overview.
PAGES = {r"GET /members": PILOT, r"GET /results(\?.*)?": MEMBERS, r"GET /report/notice(\?.*)?": FROM_NOTICE}
# What reads across comparisons.
ACROSS = r"GET /($|audits|history|me/tasks|participations|projects|follow-up|oversight|export\?page=(?!accounts))"
ROLES = ("pilot", "participant", "reviewer")


def allowed_at(route, role, special):
    short = re.sub(r"{(\w+)}", r"\1", route.replace(C, ""))
    rule = next((rule for pattern, rule in (special | RULES).items() if re.fullmatch(pattern, short)), NEVER)
    return rule[ROLES.index(role)]


def refused_outright(answer):
    """Whether the role or the stage was refused, and not the item or the body."""
    stage = ("is in the phase", "“Lab Alder” has had its notice", "issued to “Lab Alder” yet")
    return answer.status_code == 403 or (answer.status_code == 409 and any(words in answer.text for words in stage))


def survey(world, rules, special, send):
    """The faults, the routes that ever succeeded, and the secrets that each role came to see."""
    faults, succeeded, known = [], set(), defaultdict(set)
    concerned = {route: rule for route, rule in rules.items() if C in route or re.match(ACROSS, route)}
    ids = defaultdict(lambda: NO_ID, index=0, format="html", chart="results", paper="report")
    ids["idle_id"] = world.site.member(world.home, world.idle).rpartition("/")[2]
    for stage in world.advance():
        ids |= world.ids
        for role in world.readers:
            call = send(world.readers[role])
            for route, rule in concerned.items():
                method, template = route.split(" ", 1)
                has_own = role == "participant" and any(f"{{{name}}}" in template for name in world.own_ids)
                for own in (False, True) if has_own else (False,):
                    used = ids | world.own_ids if own else ids
                    allowed = role in ROLES and stage[0] in allowed_at(route, role, special)
                    with world.undone() if method != "GET" and allowed else nullcontext():
                        answer = call(method, template.format_map(used), rule, used)
                    place = f"{stage}: {role}: {route}: {answer.status_code}"
                    if C in route and role not in ROLES:
                        sound = answer.status_code == 404
                    elif C in route:
                        # A lab that has no notice yet is told so when it asks for one.
                        early = own and "/notice" in route
                        sound = (allowed != refused_outright(answer) or early) and answer.status_code < 500
                    else:
                        sound = answer.status_code in (200, 404)
                    if not sound or (has_own and not own and answer.is_success):
                        faults.append(f"{place}, though {'allowed' if allowed else 'not allowed'}")
                    seen = secrets_in(answer.content)
                    faults += [f"{place}: leaks the {secret}" for secret in seen - may_know(role, stage)]
                    known[role] |= seen
                    succeeded |= {route} if answer.is_success else set()
    return faults, succeeded, known


def test_each_role_at_each_stage_through_the_api(site):
    def send(caller):
        return lambda method, path, rule, _ids: caller.request(method, path, rule.body, **rule.options)

    faults, succeeded, known = survey(LeakyAudit(site), test_access.RULES, ROUTES, send)
    assert not faults, "\n".join(faults)
    # The search does find what may be seen, and each of the audit's own rules was tried on a call that works.
    assert may_know("reviewer", "issued") <= known["reviewer"]
    assert audits_only(test_access.RULES) <= succeeded


def test_each_role_at_each_stage_on_the_pages(site):
    def send(caller):
        reader = Reader(site, caller)

        def call(method, path, rule, ids):
            if method == "GET":
                return reader.client.get(path, follow_redirects=True)
            return reader.post(
                path, {name: text.format_map(ids) for name, text in (rule.body or {}).items()}, **rule.options
            )

        return call

    faults, succeeded, known = survey(LeakyAudit(site), test_page_access.RULES, PAGES, send)
    assert not faults, "\n".join(faults)
    assert may_know("reviewer", "issued") <= known["reviewer"]
    assert audits_only(test_page_access.RULES) <= succeeded
