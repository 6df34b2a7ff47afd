"""Tables of who may call what in which phase, and the walk that holds a site to one."""

from collections import defaultdict
from dataclasses import dataclass, field

from tests.support.leaky import may_know, secrets_in

ALL = "pocdf"
C = "/comparisons/{comparison_id}"


@dataclass
class Rule:
    """For each role, the initials of the phases in which it may call: planning, open, closed, draft, final."""

    pilot: str = ""
    participant: str = ""
    reviewer: str = ""
    stranger: str = ""
    admin: str = ""
    body: object = None
    options: dict = field(default_factory=dict)


MEMBERS, USERS = Rule(ALL, ALL, ALL), (ALL,) * 5
OVERSEERS = Rule(pilot=ALL, reviewer="df")


def audits_only(rules):
    """The routes that no one may call in a round. test_audit_access.py has their rules."""
    return {
        route for route, rule in rules.items() if not (rule.pilot or rule.participant or rule.reviewer or rule.admin)
    }


def expected(route, rule, role, phase):
    allowed = getattr(rule, role)
    if C in route and role in ("stranger", "admin"):
        return "unknown"
    if not allowed:
        return "wrong role"
    return "allowed" if phase[0] in allowed else "wrong phase"


def outcome(answer, *, member):
    """A member may also be told that another lab's item is absent, or that another step must come first."""
    if answer.status_code == 409 and "is in the phase" in answer.text:
        return "wrong phase"
    if answer.status_code == 404 and not member:
        return "unknown"
    return {200: "allowed", 201: "allowed", 204: "allowed", 403: "wrong role"}.get(answer.status_code) or (
        "allowed" if answer.status_code in (404, 409, 422) else f"status {answer.status_code}"
    )


def survey(world, calls, directory):
    """The faults, the routes that ever succeeded, and the secrets that each role came to see.

    The routes in `directory` name every organisation, but say nothing of any comparison.
    """
    faults, succeeded, known = [], set(), defaultdict(set)
    for phase in world.advance():
        for role in world.readers:
            for route, rule, answer, theirs in calls(role, phase):
                place = f"{phase}: {role}: {route}"
                want = expected(route, rule, role, phase)
                got = outcome(answer, member=C not in route or role not in ("stranger", "admin"))
                if got != want or (theirs and answer.is_success):
                    faults.append(f"{place}: {got} ({answer.status_code}), not {want}")
                seen = secrets_in(answer.content) - ({"name"} if route in directory else set())
                faults += [f"{place}: leaks the {secret}" for secret in seen - may_know(role, phase)]
                known[role] |= seen
                succeeded |= {route} if answer.is_success else set()
    return faults, succeeded, known
