"""A measurement audit that is full of secrets, and who may know each one when. All figures are illustrative."""

from tests.support.leaky import SECRETS, LeakyWorld, _birch_result
from tests.support.site import submission

# The stages of one audit. From "issued" on, Lab Birch has its notice; from "noticed" on, Lab Alder has its own.
STAGES = ("planning", "open", "issued", "noticed", "closed")
REFERENCE = {"point": "15 kg", "value": "0.25", "U": "0.75"}
WITH_FIGURES = {"verdict_only": False}
# Lab Alder's notice gives the verdict alone, so even its own reference value must stay from it.
OWN_REFERENCE = SECRETS["stability check"]
_OF_BIRCH = set(SECRETS) - {"saved draft", "uncited attachment", "outside comparison", "stability check"}


def open_audit(site, **fields):
    return site.comparison("open", **{"scheme": "audit", "references": [REFERENCE], **fields})


def busy_audit(site, **fields):
    """An audit in which Lab Alder has failed and been retested, and Lab Birch awaits its notice."""
    home = open_audit(site, **fields)
    alder = site.member(home, site.alder)
    site.pilot.post(alder + "/references", {"references": [REFERENCE], "artifact": "0002"})
    for lab in (site.alder, site.birch):
        lab.post(home + "/submissions", submission("2.75", "1.0"))
    site.pilot.post(alder + "/issue")
    retest = site.pilot.post(alder + "/retests", {"reason": "New weights"})
    site.alder.post(f"{home}/retests/{retest['id']}/submissions", submission("0.5", "1.0"))
    return home


def may_know(role, stage):
    """The secrets that a role may know at a stage."""
    if role == "pilot":
        return _OF_BIRCH | {"stability check"}
    if role == "reviewer" and stage not in ("planning", "open"):
        return _OF_BIRCH | ({"stability check"} if stage != "issued" else set())
    return {"title"} if role in ("reviewer", "participant") else set()


class LeakyAudit(LeakyWorld):
    """`advance()` yields each stage once it is stocked. `ids` are Lab Birch's things; `own_ids` are Lab Alder's."""

    def __init__(self, site):
        super().__init__(site)
        site.pilot.delete(self.home)
        self.home = site.comparison(
            scheme="audit",
            title=SECRETS["title"],
            participants=[lab.name for lab in (*site.labs, self.idle)],
            reference=SECRETS["reference value"],
            reference_U="0.00050",
            deadline="2100-01-01T17:00",
            required_attachments=["raw-record"],
        )
        self.birch, self.alder = (site.member(self.home, lab) for lab in (site.birch, site.alder))
        self.ids |= {"comparison_id": self.home.rpartition("/")[2], "member_id": self.birch.rpartition("/")[2]}
        self.ids["version"], self.own_ids["member_id"] = 1, self.alder.rpartition("/")[2]

    def advance(self):
        for stage in STAGES:
            getattr(self, f"_stock_{stage}")(self.home, self.site.pilot, self.site.birch, self.site.alder)
            yield stage

    def _stock_planning(self, home, pilot, birch, alder):
        stays = [{"lab": lab.name, "arrives": "2026-03-02", "leaves": "2026-03-06"} for lab in self.site.labs]
        pilot.put(home + "/schedule", {"stays": stays})
        own = {"point": "15 kg", "value": OWN_REFERENCE, "U": "0.00050"}
        pilot.post(self.alder + "/references", {"references": [own], "artifact": "A-2"})
        self.ids["comment_id"] = birch.post(home + "/comments", {"text": SECRETS["comment"]})["id"]
        birch.put(home + "/saved-draft", {"content": {"notes": SECRETS["saved draft"]}})

    def _stock_issued(self, home, pilot, birch, alder):
        refusal = {"outcome": "returned", "reasons": "Late"}
        pilot.post(f"{home}/change-requests/{self.ids['request_id']}/decision", refusal)
        pilot.post(self.birch + "/issue", WITH_FIGURES)
        self._seal_notice(birch, self.ids, SECRETS["conditions"])
        self.ids["appeal_id"] = birch.post(home + "/appeals", {"text": SECRETS["comment"]})["id"]
        self.ids["action_id"] = birch.items(home + "/corrective-actions")[0]["id"]
        report = {"cause": SECRETS["correction"], "measures": "New weights"}
        birch.put(f"{home}/corrective-actions/{self.ids['action_id']}", report)
        scored = pilot.post(self.birch + "/retests", {"reason": SECRETS["retest"]})
        birch.post(f"{home}/retests/{scored['id']}/submissions", _birch_result(SECRETS["value"]))
        self.ids["retest_id"] = pilot.post(self.birch + "/retests", {"reason": "Reason"})["id"]

    def _stock_noticed(self, home, pilot, birch, alder):
        pilot.post(self.alder + "/issue", {"verdict_only": True})
        self._seal_notice(alder, self.own_ids)
        self.site.reviewer.post(self.alder + "/reviews", {"outcome": "accepted", "reasons": "Unlike Lab Birch."})
        self.own_ids["action_id"] = alder.items(home + "/corrective-actions")[0]["id"]
        scored = pilot.post(self.alder + "/retests", {"reason": "As for Lab Birch"})
        alder.post(f"{home}/retests/{scored['id']}/submissions", submission("3.0", "2.0"))
        pilot.post(self.alder + "/issue", {"reason": "Lab Birch's serial number was printed"})
        self.own_ids["retest_id"] = pilot.post(self.alder + "/retests", {"reason": "Reason"})["id"]

    def _stock_closed(self, home, pilot, birch, alder):
        pilot.post(home + "/close")


def submitted(site, home, lab, value, U="1.0"):
    """Submits for a lab, and gives its path as a member."""
    lab.post(home + "/submissions", submission(value, U))
    return site.member(home, lab)
