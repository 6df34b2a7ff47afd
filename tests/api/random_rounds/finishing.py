"""Taking a round from any state to its final report, by what the pilot and the labs can do."""

from contextlib import suppress

from tests.api.random_rounds import moves
from tests.api.random_rounds.rounds import Refused


def _gather_results(r):
    for lab in [*r.people.labs, r.people.latecomer, r.pilot]:
        if lab.name in r.known.labs:
            # A pilot that has seen the others' results is refused.
            with suppress(Refused):
                moves.submit(r, lab, r.results(lab.name))
    moves.close(r, r.pilot)


def _evaluate(r, rules=None):
    r.send(r.pilot, "POST", "/evaluations", rules, keep="evaluation_id")


def _evaluate_somehow(r):
    """Evaluate. Failing that, drop the rules that cannot be met, and then start again from the labs' results."""
    with suppress(Refused):
        return _evaluate(r)
    plain = r.why() | {"stability": "none", "exclusions": [], "reference_lab": None}
    with suppress(Refused):
        return _evaluate(r, plain)
    if r.ever_drafted:
        # No result can come any more, so go back to those of the last draft.
        for each in r.items("/submissions"):
            if each["current"] and each["set_aside"]:
                r.send(r.pilot, "POST", r.member(each["lab"]) + "/restore", r.why())
    else:
        moves.reopen(r, r.pilot)
        _gather_results(r)
        with suppress(Refused):
            return _evaluate(r, plain)
        # The pilot's own result cannot be sent again, and may be the only one on a replaced artifact.
        r.send(r.pilot, "POST", r.member(r.pilot.name) + "/set-aside", r.why())
    return _evaluate(r, plain)


def _draft(r):
    for request in r.items("/change-requests"):
        if request["status"] == "pending":
            decision = {"outcome": "returned", "reasons": "Too late"}
            r.send(r.pilot, "POST", f"/change-requests/{request['id']}/decision", decision)
    _evaluate_somehow(r)
    moves.draft(r, r.pilot)


def _publish(r):
    for comment in r.items("/comments"):
        if comment["answer"] is None:
            r.send(r.pilot, "POST", f"/comments/{comment['id']}/answer", {"text": "Noted"})
    try:
        moves.publish(r, r.pilot)
    except Refused:
        moves.redraft(r, r.pilot)
        moves.publish(r, r.pilot)


def advance(r):
    """Do all that the next phase needs, and give the name of the move that entered it."""
    name, take = {
        "planning": ("open_round", lambda r: moves.open_round(r, r.pilot)),
        "open": ("close", _gather_results),
        "closed": ("draft", _draft),
        "draft": ("publish", _publish),
    }[r.phase]
    take(r)
    return name
