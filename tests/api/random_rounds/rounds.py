"""One comparison with its people. Every answer that anyone gets is searched for secrets."""

from collections import defaultdict
from dataclasses import dataclass, field

from tests.api.random_rounds.knowledge import Knowledge
from tests.support.browsing import Reader
from tests.support.invited import rivals_account
from tests.support.site import PILOT, REVIEWER, submission


class Refused(Exception):
    """A call was refused, or there was nothing to make it about."""


class People:
    def __init__(self, world):
        site = world.site
        self.site, self.pilot, self.admin = site, site.pilot, world.readers["admin"]
        self.labs, self.latecomer = site.labs, world.idle
        self.reviewers = [site.reviewer, site.add_user("Second Opinion")]
        self.colleagues = {head.name: site.add_user(head.name) for head in (site.pilot, site.alder, site.reviewer)}
        self.held = rivals_account(site, self.admin, "held", site.birch.name)
        self.linked = rivals_account(site, self.admin, "linked", "Third Opinion")
        self.heads = [self.pilot, *self.labs, self.latecomer, *self.reviewers, self.linked]
        self.everyone = [*self.heads, *self.colleagues.values(), self.held, self.admin, world.readers["stranger"]]
        self.browsers = {each.login: Reader(site, each) for each in self.everyone}
        self.organisation_ids = {head.name: head.get("/me")["organisation"]["id"] for head in self.heads}


@dataclass
class Tally:
    """What the runs have reached."""

    moves: set = field(default_factory=set)
    phases: set = field(default_factory=set)
    kinds_found: set = field(default_factory=set)
    bundles: int = 0


class Round:
    def __init__(self, people, tally, setting):
        self.people, self.pilot, self.tally = people, people.pilot, tally
        self.names = {head.name: head.name for head in people.heads}  # As they are now.
        self.ids = defaultdict(list, organisation_id=list(people.organisation_ids.values()))
        self.artifacts = []
        self.ever_drafted = False
        self.asked_while_open = set()  # Requests.
        self.at_first_closing = None  # Each lab's revision.
        self.log = []
        self.dice = None

        labs = [lab.name for lab in people.labs] + [PILOT] * setting.get("measured_pilot", False)
        rules = {name: value for name, value in setting.items() if name != "measured_pilot"}
        reviewers = rules.get("reviewers", [REVIEWER])
        self.known = Knowledge(labs, reviewers, names_in_final=rules.get("disclosure") == "names")
        for lab in (*people.labs, people.latecomer):
            self.known.plant(lab.name, "name", lab.name)
        if "reference_U" in rules:
            rules["reference"] = self.known.plant("0.043218", "answer", PILOT)
        self.home = people.site.comparison(title=self.known.words("title", PILOT), participants=labs, **rules)
        self.ids["comparison_id"] = [self.home.rpartition("/")[2]]
        self.members = {member["name"]: member["id"] for member in self.items("/members")}
        self.ids["member_id"] = list(self.members.values())

    @property
    def phase(self):
        return self.known.phase

    def search(self, reader, place, answer):
        assert answer.status_code < 500, f"{place}: {answer.status_code} {answer.text}"
        self.search_text(reader, place, answer.content)

    def search_text(self, reader, place, content):
        found = self.known.found_in(content)
        leaked = {marker: self.known.secrets[marker] for marker in found if not self.known.may_know(reader, marker)}
        assert not leaked, f"{self.phase}: {place} tells {reader.login} of {reader.name}: {leaked}"
        self.tally.kinds_found |= {self.known.secrets[marker].kind for marker in found}

    def send(self, caller, method, path, body=None, *, keep=None, phase=None):
        """Call a route of the comparison. `keep` names the id of what is made, and `phase` is the one to come."""
        answer = caller.request(method, self.home + path, body)
        self.log.append(f"{self.phase}: {caller.login}: {method} {path} {body or ''} -> {answer.status_code}")
        if answer.is_success and phase:
            self.known.phase = phase
            self.tally.phases.add(phase)
        self.search(caller, f"{method} {path}", answer)
        if not answer.is_success:
            raise Refused(answer.text)
        made = answer.json() if answer.content else None
        if keep:
            self.ids[keep].append(made["id"])
        return made

    def items(self, path, caller=None):
        answer = (caller or self.pilot).request("GET", self.home + path)
        self.search(caller or self.pilot, f"GET {path}", answer)
        return answer.json()["items"] if answer.is_success else []

    def pick(self, choices):
        if not (choices := list(choices)):
            raise Refused("There is nothing to choose from.")
        return self.dice.choice(choices)

    def some_lab(self):
        return self.pick(sorted(self.known.labs))

    def member(self, name):
        return f"/members/{self.members[name]}"

    def why(self):
        """A reason that names a lab, as the pilot's own words often do."""
        return {"reason": f"A slip about {self.names[self.pick(self.people.labs).name]}, we think"}

    def results(self, lab, *, agreeing=False, dated=True):
        """A submission whose words are secret, and its value too unless it agrees with everything."""
        value = "0.043" if agreeing else self.known.figure("value", lab)
        sent = submission(value, "0.020", conditions=self.known.words("record", lab))
        sent["results"][0]["budget"]["components"][0]["name"] = self.known.words("record", lab)
        if dated:
            sent["measured_on"] = f"2026-03-{1 + len(self.known.secrets) % 28:02}"
        if self.artifacts:
            sent["artifact"] = self.artifacts[0]
        return sent

    def any_results(self, lab):
        sent = self.results(lab, agreeing=self.pick([False, False, True]), dated=self.pick([True] * 4 + [False]))
        return sent | ({"artifact": self.pick(self.artifacts)} if self.artifacts else {})

    def note_closing(self):
        if self.at_first_closing is None:
            self.at_first_closing = {
                each["lab"]: each["revision"] for each in self.items("/submissions") if each["current"]
            }

    def note_printed(self):
        """A report prints each value since the first closing, or changed by request, unless its lab left in time."""
        current = [each for each in self.items("/submissions") if each["current"]]
        accepted = [each for each in self.items("/change-requests") if each["status"] == "accepted"]
        sealed = {each["lab"] for each in current if each["set_aside"]}
        sealed |= {
            each["lab"] for each in accepted if each["kind"] == "withdrawal" and each["id"] in self.asked_while_open
        }
        since = [
            each for each in self.items("/submissions") if each["revision"] >= self.at_first_closing.get(each["lab"], 0)
        ]
        figures = [result for each in since if each["lab"] not in sealed for result in each["results"]]
        for request in accepted:
            if request["lab"] not in sealed:
                figures += [
                    change[side] for change in request["differences"] for side in ("old", "new") if change[side]
                ]
        self.known.printed |= {figure["value"] for figure in figures}
