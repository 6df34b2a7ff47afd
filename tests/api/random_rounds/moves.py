"""What people do. A move makes its call, and once that has succeeded notes what it changes in who may know what."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from tests.api.random_rounds.rounds import Refused
from tests.support.leaky import STATEMENT
from tests.support.sealed import upload, word_file
from tests.support.site import PILOT

ANY = "planning open closed draft final cancelled"
BEFORE_DRAFT = "planning open closed"
MOVES = {}


@dataclass
class Move:
    """`roles` and `phases` are those in which it can succeed, and it may need to come `after` another.

    `shows` is the route on which a leak would most likely show. `also` says when else it can succeed.
    """

    play: Callable
    roles: set
    phases: list
    shows: str
    after: str | None
    also: Callable

    def allows(self, roles, phase):
        return bool(roles & self.roles and phase in self.phases) or self.also(roles, phase)


def _with_no_seat(_roles, _phase):
    return True


def _pilot_prepares(roles, phase):
    """A pilot types in for others, and mends that even in a final round."""
    return "pilot" in roles and phase in (*BEFORE_DRAFT.split(), "final")


def move(roles, phases, shows="", after=None, also=lambda _roles, _phase: False):
    def register(play):
        MOVES[play.__name__] = Move(play, set(roles.split()), phases.split(), shows, after, also)
        return play

    return register


def _decision(r):
    return {"outcome": r.pick(["accepted", "accepted", "returned"]), "reasons": r.why()["reason"]}


def _message(r, by):
    return {"text": r.known.words("message", by.name)}


def _waiting(r, path, key, value):
    """The id of an item that awaits someone."""
    return r.pick(each["id"] for each in r.items(path) if each[key] == value)


# The usual course.


@move("pilot", "planning", "/protocol")
def open_round(r, by):
    r.send(by, "POST", "/open", phase="open")


@move("participant", "open", "/submissions")
def submit(r, by, sent=None):
    if by.name == PILOT:
        r.items("/submissions", by)  # A last try at seeing the others'.
    made = r.send(by, "POST", "/submissions", sent or r.any_results(by.name), keep="submission_id")
    if by.name == PILOT:
        assert r.known.pilot_blind or made["revision"] > 1, "a pilot lodged its result after sight of the others"
        r.known.pilot_blind = False


@move("participant", BEFORE_DRAFT, "/saved-draft", also=_pilot_prepares)
def save_draft(r, by):
    r.send(by, "PUT", "/saved-draft", {"content": {"notes": r.known.words("scrap", by.name)}})


@move("participant", ANY, also=_with_no_seat)
def add_to_record(r, by):
    """Whoever oversees the lab then reads its record."""
    by.post("/me/outside-comparisons", STATEMENT | {"title": r.known.words("statement", by.name)})
    record = f"/history/{by.get('/me')['organisation']['id']}"
    for reader in r.people.everyone:
        r.search(reader, record, r.people.browsers[reader.login].get(record))


@move("participant", "open", "/submissions")
def send_again(r, by):
    """The first answer was lost."""
    sent = r.any_results(by.name)
    submit(r, by, sent)
    assert r.send(by, "POST", "/submissions", sent)["id"] == r.ids["submission_id"][-1]


@move("participant", "open", "/saved-draft")
def submit_beside_draft(r, by):
    older, newer = (
        r.send(each, "PUT", "/saved-draft", {"content": {"notes": r.known.words("scrap", by.name)}})
        for each in (by, r.people.colleagues.get(by.name, by))
    )
    with suppress(Refused):
        r.send(by, "DELETE", f"/saved-draft?version={older['version']}")
    submit(r, by)
    assert by.get(r.home + "/saved-draft") == newer


@move("participant", "planning", "/protocol")
def resume_draft_at_renamed_point(r, by):
    if by.name not in r.known.labs or r.phase != "planning":
        raise Refused("Only a lab has a form of its own, and points keep their names once they have results.")
    value = r.known.words("scrap", by.name)
    fields = {"form": "general", "results.0.point": "15 kg", "results.0.value": value}
    r.send(by, "PUT", "/saved-draft", {"content": {"form_fields": fields}})
    protocol = r.send(r.pilot, "GET", "/protocol")["protocol"]
    first, *others = protocol["points"]
    r.send(r.pilot, "PUT", "/protocol", {"protocol": protocol | {"points": [first | {"name": "Max"}, *others]}})
    assert r.people.browsers[by.login].fields(r.home + "/entry")["results.0.value"] == [value]
    r.pilot.put(r.home + "/protocol", {"protocol": protocol})


@move("pilot", "open", "/submissions")
def type_in(r, by):
    lab = r.pick(sorted(r.known.labs - {PILOT}))
    r.send(by, "POST", r.member(lab) + "/submissions", r.any_results(lab), keep="submission_id")


@move("pilot", "open closed final", "/change-requests", after="type_in")
def correct_typing(r, by):
    lab = r.pick(each["lab"] for each in r.items("/submissions") if each["current"] and each["entered_by_pilot"])
    r.send(by, "POST", r.member(lab) + "/changes", r.why() | {"submission": r.any_results(lab)})


def _request(r, by, body):
    made = r.send(by, "POST", "/change-requests", {"reason": f"{r.names.get(by.name)} erred"} | body)
    if r.phase == "open":
        r.asked_while_open.add(made["id"])


@move("participant", "open closed", "/change-requests")
def request_change(r, by):
    _request(r, by, {"submission": r.any_results(by.name)})
    if r.phase == "closed":
        r.known.pilot_blind = False


@move("participant", "open closed", "/change-requests")
def withdraw(r, by):
    _request(r, by, {"kind": "withdrawal"})


@move("pilot", "open closed", "/submissions", after="request_change")
def decide_request(r, by):
    request = _waiting(r, "/change-requests", "status", "pending")
    decided = r.send(by, "POST", f"/change-requests/{request}/decision", _decision(r))
    if (decided["lab"], decided["status"]) == (PILOT, "accepted"):
        r.known.pilot_blind = False


@move("pilot", BEFORE_DRAFT, "/stability-checks")
def check_stability(r, by):
    artifact = r.pick(r.artifacts or [None])
    for month in (1, 4, 7):
        value = r.known.plant(f"0.0{month}{len(r.known.secrets)}17", "answer", PILOT)
        check = {"point": "15 kg", "on": f"2026-0{month}-10", "value": value, "u": "0.005", "artifact": artifact}
        r.send(by, "POST", "/stability-checks", check, keep="check_id")


@move("pilot", BEFORE_DRAFT, "/stability-checks", after="check_stability")
def void_check(r, by):
    r.send(by, "POST", f"/stability-checks/{r.pick(r.ids['check_id'])}/void", r.why())


def _rule_change(r):
    exclusion = {"lab": r.some_lab(), **r.why()}
    return r.pick([{"exclusions": [exclusion]}, {"exclusions": []}, {"instability": "0.004"}, {"en": "independent"}])


@move("pilot", BEFORE_DRAFT, "/protocol")
def revise_protocol(r, by):
    read = r.send(r.pilot, "GET", "/protocol")
    protocol = read["protocol"] | _rule_change(r)
    r.send(by, "PUT", "/protocol", r.why() | {"protocol": protocol, "version": read["version"]})


@move("pilot", "open", "/submissions")
def close(r, by):
    r.send(by, "POST", "/close", phase="closed")
    # With nothing to see, a pilot that reopens may still lodge its own result.
    if any(lab["revision"] for lab in r.pilot.get(r.home + "/progress")["labs"]["items"]):
        r.known.pilot_blind = False
    r.note_closing()


@move("pilot", "closed draft final", "/outcome")
def evaluate(r, by):
    r.send(by, "POST", "/evaluations", r.pick([None, r.why() | _rule_change(r)]), keep="evaluation_id")


@move("pilot", "closed draft final", "/narrative")
def write_narrative(r, by):
    r.send(by, "PUT", "/narrative", {"analysis": r.why()["reason"]})


def _issue(r, by, path, phase):
    body = r.why() | ({"justification": r.why()["reason"]} if r.phase == "final" else {})
    r.send(by, "POST", path, None if path == "/publish" else body, phase=phase)
    r.ever_drafted = True
    r.note_printed()


@move("pilot", "closed", "/outcome")
def draft(r, by):
    _issue(r, by, "/draft", "draft")


@move("pilot", "closed draft", "/editions", after="evaluate")
def draft_without_reason(r, by):
    """It is refused exactly when the check says so."""
    step = "draft" if r.phase == "closed" else "redraft"
    check = r.send(by, "GET", "/readiness")["items"]
    ready = not any(each["needs_reason"] or step in each["stops"] for each in check)
    if r.phase not in ("closed", "draft") or (ready and r.phase == "closed"):
        raise Refused("Another move ends this phase.")
    assert by.request("POST", f"{r.home}/{step}").status_code == (200 if ready else 409), check
    if ready:
        r.note_printed()


@move("participant reviewer", "planning open draft final", "/comments")
def comment(r, by):
    r.send(by, "POST", "/comments", _message(r, by))


@move("pilot", "planning open closed draft final", "/comments", after="comment")
def answer_comment(r, by):
    r.send(by, "POST", f"/comments/{_waiting(r, '/comments', 'answer', None)}/answer", {"text": r.why()["reason"]})


@move("reviewer", "draft final", "/reviews", after="name_reviewer")
def review(r, by):
    r.send(by, "POST", "/reviews", _decision(r))


@move("pilot", "draft", "/outcome")
def redraft(r, by):
    _issue(r, by, "/redraft", "draft")


@move("pilot", "draft", "/outcome")
def publish(r, by):
    _issue(r, by, "/publish", "final")


# After a failure.


@move("pilot", "final", "/outcome", after="draft_amendment")
def amend(r, by):
    _issue(r, by, "/amendments", "final")


@move("pilot", "final", "/editions")
def draft_amendment(r, by):
    _issue(r, by, "/draft-amendment", "final")


@move("pilot", "final", "/announcements", after="draft_amendment")
def withdraw_amendment(r, by):
    r.send(by, "POST", "/withdraw-amendment", r.why())


@move("reviewer", "final", "/reviews", after="draft_amendment")
def return_amendment(r, by):
    newest = r.pick(each for each in r.items("/editions", by)[-1:] if each["amends"] and not each["withdrawn"])
    review = r.send(by, "POST", "/reviews", {"outcome": "returned", "reasons": r.why()["reason"]})
    assert review["edition_id"] == newest["id"]
    r.pilot.post(r.home + "/amendments", r.why() | {"justification": "As before"}, 409)


@move("participant", "final", "/corrective-actions")
def report_corrective_action(r, by):
    action = r.pick(r.items("/corrective-actions", by))["id"]
    r.send(by, "PUT", f"/corrective-actions/{action}", {"cause": _message(r, by)["text"], "measures": "New weights"})


@move("reviewer pilot", "final", "/corrective-actions", after="report_corrective_action")
def decide_corrective_action(r, by):
    action = _waiting(r, "/corrective-actions", "status", "submitted")
    r.send(by, "POST", f"/corrective-actions/{action}/decision", _decision(r))


@move("participant", "final", "/appeals")
def appeal(r, by):
    r.send(by, "POST", "/appeals", _message(r, by))


@move("reviewer pilot", "final", "/appeals", after="appeal")
def answer_appeal(r, by):
    r.send(by, "POST", f"/appeals/{_waiting(r, '/appeals', 'answer', None)}/answer", {"text": r.why()["reason"]})


@move("pilot", "final", "/retests")
def open_retest(r, by):
    lab = r.some_lab()
    given = [{"point": "15 kg", "value": r.known.figure("value", lab), "U": "0.010"}]
    retest = {"points": ["15 kg"]} | r.pick([{}, {"artifact": "Spare scale", "references": given}])
    r.send(by, "POST", r.member(lab) + "/retests", r.why() | retest, keep="retest_id")


def _open_retest(r, by):
    return r.pick(each for each in r.items("/retests", by) if each["status"] == "open")


def _retest_results(r, lab):
    sent = r.results(lab, agreeing=r.pick([True, False]), dated=False)
    sent.pop("artifact", None)
    return sent


@move("participant", "final", "/retests", after="open_retest")
def save_retest_draft(r, by):
    draft = {"content": {"notes": r.known.words("scrap", by.name)}}
    r.send(by, "PUT", f"/retests/{_open_retest(r, by)['id']}/saved-draft", draft)


@move("participant", "final", "/standings", after="open_retest")
def submit_retest(r, by):
    r.send(by, "POST", f"/retests/{_open_retest(r, by)['id']}/submissions", _retest_results(r, by.name))


@move("pilot", "final", "/standings", after="open_retest")
def type_in_retest(r, by):
    retest = _open_retest(r, by)
    path = f"{r.member(retest['lab'])}/retests/{retest['id']}/submissions"
    r.send(by, "POST", path, _retest_results(r, retest["lab"]))


@move("pilot", "final", "/corrective-actions")
def type_in_corrective_action(r, by):
    action = r.pick(r.items("/corrective-actions"))
    report = {"cause": r.known.words("message", action["lab"]), "measures": r.why()["reason"], "due": "2099-12-31"}
    entered = r.send(by, "PUT", f"{r.member(action['lab'])}/corrective-actions/{action['id']}", report)
    assert entered["due"] == action["due"], "a date in the report moved the deadline"


@move("pilot", "final", "/retests", after="open_retest")
def cancel_retest(r, by):
    r.send(by, "POST", f"/retests/{_waiting(r, '/retests', 'status', 'open')}/cancel", r.why())


# Ways back.


@move("pilot", "closed", "/submissions")
def reopen(r, by):
    r.send(by, "POST", "/reopen", r.why(), phase="open")


@move("pilot", "draft", "/announcements")
def withdraw_draft(r, by):
    r.send(by, "POST", "/withdraw-draft", r.why(), phase="closed")
    r.known.printed.clear()


@move("pilot", "closed", "/announcements")
def set_aside(r, by):
    r.send(by, "POST", r.member(r.some_lab()) + "/set-aside", r.why())


@move("pilot", "closed", "/submissions", after="set_aside")
def restore(r, by):
    lab = r.pick(each["lab"] for each in r.items("/submissions") if each["set_aside"])
    r.send(by, "POST", r.member(lab) + "/restore", r.why())


@move("pilot", "open closed", "/protocol")
def replace_artifact(r, by):
    labels = {"earlier": "Scale 0", "replacement": f"Scale {len(r.artifacts) or 1}"}
    r.artifacts = r.send(by, "POST", "/replace-artifact", r.why() | labels)["protocol"]["artifacts"]


@move("pilot", "planning open closed draft", "/submissions")
def cancel(r, by):
    r.send(by, "POST", "/cancel", r.why(), phase="cancelled")


@move("pilot", ANY)
def delete(r, by):
    r.send(by, "DELETE", "", phase="deleted")


@move("pilot", BEFORE_DRAFT)
def edit_stale_version(r, by):
    read = r.send(by, "GET", "/protocol")
    stale = r.why() | {"protocol": read["protocol"] | {"purpose": "Rough notes"}, "version": read["version"] - 1}
    try:
        r.send(by, "PUT", "/protocol", stale)
    except Refused as refusal:
        if "has changed since" not in str(refusal):
            raise
    else:
        raise AssertionError("an old version replaced a newer one")


# People.


def _add(r, by, name, role):
    made = r.send(by, "POST", "/members", {"organisation": r.names[name], "role": role}, keep="member_id")
    r.members[name] = made["id"]


def _remove(r, by, name):
    r.send(by, "DELETE", f"{r.member(name)}?reason={r.why()['reason']}")


@move("pilot", "planning open", "/members")
def add_lab(r, by):
    _add(r, by, r.people.latecomer.name, "participant")
    r.known.labs.add(r.people.latecomer.name)


@move("pilot", BEFORE_DRAFT, "/members", after="add_lab")
def remove_lab(r, by):
    lab = r.pick(r.known.labs & {r.people.latecomer.name})
    _remove(r, by, lab)
    r.known.labs.remove(lab)


@move("pilot", ANY, "/submissions")
def name_reviewer(r, by):
    reviewer = r.pick(r.people.reviewers).name
    _add(r, by, reviewer, "reviewer")
    r.known.reviewers.add(reviewer)


@move("pilot", ANY, "/submissions", after="name_reviewer")
def remove_reviewer(r, by):
    reviewer = r.pick(sorted(r.known.reviewers))
    _remove(r, by, reviewer)
    r.known.reviewers.remove(reviewer)
    # Whether a team outlasts its reviewer's removal is left open.
    r.known.off_team -= {each.login for each in r.people.colleagues.values() if each.name == reviewer}


@move("pilot participant reviewer", ANY, "/submissions")
def name_team(r, by):
    colleague = r.pick(each for each in r.people.colleagues.values() if each.name == by.name and each is not by)
    r.send(by, "PUT", "/team", {"team": [by.login]})
    r.known.off_team.add(colleague.login)


@move("pilot participant reviewer", ANY, after="name_team")
def lift_team(r, by):
    left_out = [each for each in r.people.colleagues.values() if each.login in r.known.off_team]
    colleague = r.pick(each for each in left_out if each.name == by.name)
    r.send(by, "PUT", "/team", {"team": []})
    r.known.off_team.remove(colleague.login)


@move("pilot", ANY, "/team")
def invite_by_link(r, by):
    """A reviewer whose account another pilot's link has opened accepts this pilot's too."""
    reviewer = r.people.linked
    invitation = r.send(by, "POST", "/invitations", {"organisation": reviewer.name, "role": "reviewer"})
    r.members[reviewer.name] = invitation["member"]["id"]
    r.known.reviewers.add(reviewer.name)
    if invitation["link"]:
        reviewer.get(r.home, status=404)
        reviewer.post("/invitations/acceptance", {"invitation": invitation["link"]["path"].rpartition("/")[2]})
    r.known.unadmitted.discard(reviewer.login)


@move("pilot participant reviewer", ANY, "/submissions")
def have_account_confirmed_or_not(r, by):
    r.send(by, "GET", "/team")
    held = r.people.held
    confirmed = held.login in r.known.unadmitted
    r.people.admin.patch(f"/users/{held.get('/me')['id']}", {"confirmed": confirmed})
    r.known.unadmitted ^= {held.login}
    r.log.append(f"{r.phase}: {held.login} is confirmed: {confirmed}")


@move("pilot participant reviewer", ANY, "/outcome", also=_with_no_seat)
def have_lab_renamed(r, _by):
    lab = r.pick(r.people.labs).name
    r.names[lab] = r.known.plant(f"Institute No. {len(r.known.secrets)} of Weighing", "name", lab)
    r.people.admin.patch(f"/organisations/{r.people.organisation_ids[lab]}", {"name": r.names[lab]})
    r.log.append(f"{r.phase}: {lab} becomes {r.names[lab]}")


def _seal(r, by, path, lines, **fields):
    """Upload a file, and let everyone fetch every sealed paper that there is."""
    answer = by.request("POST", r.home + path, **upload(word_file(*lines), confirmed=True, **fields))
    r.log.append(f"{r.phase}: {by.login}: POST {path} {lines} {fields} -> {answer.status_code}")
    r.search(by, f"POST {path}", answer)
    if not answer.is_success:
        raise Refused(answer.text)
    r.ids["paper_id"].append(answer.json()["id"])
    for reader in r.people.everyone:
        for paper_id in r.ids["paper_id"]:
            r.search(reader, "a sealed paper", reader.request("GET", f"{r.home}/sealed-papers/{paper_id}"))


@move("pilot", "draft final", "/sealed-papers")
def seal_report(r, by):
    """At times the pilot gives the participants the copy with the names."""
    lab = r.pick(r.people.labs).name
    _seal(r, by, "/sealed-report", [r.names[lab]], for_participants=r.pick([False, False, True]))


@move("pilot", "draft final", "/sealed-papers")
def seal_notice(r, by):
    """At times the pilot takes the wrong lab's."""
    lab = r.pick(sorted(r.known.labs - {PILOT}))
    meant = r.pick([lab, lab, r.some_lab()])
    _seal(r, by, r.member(meant) + "/sealed-notice", [lab, r.known.words("record", lab)])


@move("pilot", "draft final", "/sealed-papers", after="seal_report")
def withdraw_sealed_paper(r, by):
    r.send(by, "POST", f"/sealed-papers/{_waiting(r, '/sealed-papers', 'status', 'current')}/withdrawal", r.why())
