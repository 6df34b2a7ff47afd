"""A comparison that is full of secrets, and a statement of who may know each one when."""

import io
import re
import sqlite3
import zipfile
from contextlib import closing, contextmanager

from reports.titles import SECTION_TITLES
from tests.support.designs import DESIGN
from tests.support.pictures import LOGO
from tests.support.sealed import upload, word_file
from tests.support.site import PILOT, RESULTS, submission

PHASES = ("planning", "open", "closed", "draft", "final")
NO_ID = "0" * 24
# All but the last three belong to Lab Birch, which is not among the readers.
SECRETS = {
    "name": "Birch",
    "value": "73.125",
    "superseded value": "61.875",
    "requested value": "84.375",
    "claimed capability": "0.096875",
    "certificate": "hidden-certificate",
    "budget": "hidden-component",
    "conditions": "hidden-conditions",
    "attachment name": "hidden-record",
    "attachment": "hidden-readings",
    "request": "hidden-request",
    "comment": "hidden-comment",
    "handover": "hidden-handover",
    "correction": "hidden-cause",
    "retest": "hidden-retest",
    "saved draft": "hidden-draft",
    "uncited attachment": "hidden-scrap",
    "outside comparison": "hidden-elsewhere",
    "reference value": "-0.43218",
    "stability check": "-0.98765",
    "title": "hidden-title",
}
NOTICE_NAME = "hidden-title_result notice_Lab Birch_draft 1_confidential.pdf"
_ORGANISATION = {"title", "name", "comment", "handover", "reference value", "stability check"}
_RECORDS = set(SECRETS) - {"saved draft", "uncited attachment", "outside comparison"}
STATEMENT = {"title": "Title", "pilot": "Provider", "on": "2026-03-05", "En": "0.4", "outcome": "passed"}


def may_know(role, phase, *, blind=False):
    """The secrets that a role may know in a phase. `blind` is a measured pilot that has not lodged."""
    issued = phase in ("draft", "final")
    if role == "pilot":
        return _ORGANISATION if blind else _RECORDS
    if role == "reviewer":
        return _RECORDS if issued else {"title"} if phase == "planning" else {"title", "name"}
    if role == "participant":
        return {"title", "value", "reference value", "stability check"} if issued else {"title"}
    return set()


def secrets_in(content):
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(archive.read(name) for name in archive.namelist())
    # Embedded pictures and fonts are base 64, in which any short word may turn up by chance.
    text = re.sub(r"base64,[A-Za-z0-9+/=]+", "", content.decode(errors="replace")).replace("−", "-")
    return {name for name, marker in SECRETS.items() if marker in text}


def _birch_result(value):
    sent = submission(value, "0.020", conditions=SECRETS["conditions"], certificate_number=SECRETS["certificate"])
    sent["results"][0]["claimed_U"] = SECRETS["claimed capability"]
    sent["results"][0]["budget"]["components"][0]["name"] = SECRETS["budget"]
    return sent


class LeakyWorld:
    """`advance()` yields each phase once it is stocked. `ids` are Lab Birch's things; `own_ids` are Lab Alder's."""

    def __init__(self, site, *, measured_pilot=False):
        self.site = site
        self.readers = {
            "pilot": site.pilot,
            "participant": site.alder,
            "reviewer": site.reviewer,
            "stranger": site.add_user("Lab Elsewhere"),
            "admin": site.add_user("IT Office", admin=True),
        }
        self.idle = site.add_user("Lab Idle")
        self.home = site.comparison(
            title=SECRETS["title"],
            participants=[*RESULTS, self.idle.name, *([PILOT] if measured_pilot else [])],
            reference=SECRETS["reference value"],
            reference_U="0.00050",
            deadline="2100-01-01T17:00",
            required_attachments=["raw-record"],
        )
        member_id = site.member(self.home, site.birch).rpartition("/")[2]
        self.ids = {"comparison_id": self.home.rpartition("/")[2], "member_id": member_id}
        self.ids |= {"paper": "report", "index": 0}
        self.ids["organisation_id"] = site.birch.get("/me")["organisation"]["id"]
        self.ids["sheet_id"] = site.pilot.post("/sheets", DESIGN)["id"]
        self.own_ids = {}
        for lab, ids, words in (
            (site.birch, self.ids, SECRETS["outside comparison"]),
            (site.alder, self.own_ids, "Own"),
        ):
            ids["entry_id"] = lab.post("/me/outside-comparisons", STATEMENT | {"title": words})["id"]
            lab.put(f"/me/outside-comparisons/{ids['entry_id']}/notice", files={"file": (words, words.encode())})

    def advance(self):
        for phase in PHASES:
            getattr(self, f"_stock_{phase}")(self.home, self.site.pilot, self.site.birch, self.site.alder)
            yield phase

    @contextmanager
    def undone(self):
        """Puts the SQLite database back as it was."""
        with closing(self.site.database.engine.raw_connection()) as live, closing(sqlite3.connect(":memory:")) as copy:
            live.driver_connection.backup(copy)
            yield
            copy.backup(live.driver_connection)

    def _attach(self, lab, name, content):
        return lab.post(self.home + "/attachments", files={"file": (name, content.encode())})["id"]

    def _seal_notice(self, lab, ids, *lines):
        """The pilot vouches for it, since it prints no number."""
        file = upload(word_file(lab.name, *lines), confirmed=True)
        ids["paper_id"] = self.site.pilot.post(self.site.member(self.home, lab) + "/sealed-notice", **file)["id"]

    def _stock_planning(self, home, pilot, birch, alder):
        stays = [{"lab": lab.name, "arrives": "2026-03-02", "leaves": "2026-03-06"} for lab in self.site.labs]
        pilot.put(home + "/schedule", {"stays": stays})
        pilot.put(self.site.member(home, birch) + "/contact", {"contact": SECRETS["name"]})
        check = {"point": "15 kg", "on": "2026-03-01", "value": SECRETS["stability check"]}
        self.ids["check_id"] = pilot.post(home + "/stability-checks", check)["id"]
        pilot.post(home + "/stability-checks", check | {"on": "2026-03-09"})
        self.ids["comment_id"] = birch.post(home + "/comments", {"text": SECRETS["comment"]})["id"]
        birch.put(home + "/saved-draft", {"content": {"notes": SECRETS["saved draft"]}})
        for caller in (pilot, alder):
            caller.put(home + "/saved-draft", {"content": {}})

    def _stock_open(self, home, pilot, birch, alder):
        pilot.post(home + "/open")
        damage = {"action": "received", "condition": "damaged", "note": SECRETS["handover"]}
        self.ids["handover_id"] = birch.post(home + "/handovers", damage)["id"]
        picture = {"file": ("a.jpg", b"\xff\xd8\xff" + SECRETS["attachment"].encode())}
        photographed = birch.post(f"{home}/handovers/{self.ids['handover_id']}/photographs", files=picture)
        self.ids["photograph_id"] = photographed["photographs"][0]["id"]
        self.own_ids["handover_id"] = alder.post(home + "/handovers", {"action": "received"})["id"]
        self.ids["attachment_id"] = self._attach(birch, SECRETS["attachment name"], SECRETS["attachment"])
        file = {"file": (SECRETS["attachment name"], SECRETS["attachment"].encode())}
        birch.post(self.site.member(home, birch) + "/enclosures", data={"item": "raw-record"}, files=file)
        self._attach(birch, SECRETS["uncited attachment"], SECRETS["uncited attachment"])
        birch.post(home + "/submissions", _birch_result(SECRETS["superseded value"]))
        cited = _birch_result(SECRETS["value"]) | {"attachments": [self.ids["attachment_id"]]}
        self.ids["submission_id"] = birch.post(home + "/submissions", cited)["id"]
        birch.put(home + "/saved-draft", {"content": {"notes": SECRETS["saved draft"]}})
        request = {"reason": SECRETS["request"], "submission": _birch_result(SECRETS["requested value"])}
        self.ids["request_id"] = birch.post(home + "/change-requests", request)["id"]
        self.ids["recheck_id"] = pilot.post(self.site.member(home, birch) + "/rechecks")["id"]
        self.site.third.post(home + "/submissions", submission("-0.5", "1.0"))
        self.own_ids["submission_id"] = alder.post(home + "/submissions", submission("4.0", "2.0"))["id"]
        self.own_ids["attachment_id"] = self._attach(alder, "own.txt", "own")
        self.own_ids["recheck_id"] = pilot.post(self.site.member(home, alder) + "/rechecks")["id"]
        alder.put(home + "/saved-draft", {"content": {}})

    def _stock_closed(self, home, pilot, birch, alder):
        pilot.post(home + "/close")
        pilot.post(
            f"{home}/change-requests/{self.ids['request_id']}/decision", {"outcome": "returned", "reasons": "Late"}
        )
        rules = {
            "exclusions": [{"lab": birch.name, "reason": "LAB BIRCH used other weights"}],
            "instability": "0.001",
            "reason": "Lab Birch found the scale unsteady",
        }
        self.ids["evaluation_id"] = pilot.post(home + "/evaluations", rules)["id"]
        pilot.put(home + "/narrative", {"analysis": "Lab Birch reads high."})
        remarks = [{"lab": birch.name, "problems": SECRETS["conditions"]}]
        shape = {"remarks": remarks, "outsourced": "Lab Birch carried the scale.", "sections": list(SECTION_TITLES)}
        pilot.put(home + "/presentation", shape)
        chapter = {"title": "Lab Birch's weights", "text": "Lab\tWeights\nLab Birch\tWorn"}
        pilot.put(home + "/chapters/report", {"chapters": [chapter]})
        saved = pilot.post(home + "/chapters/report/0/pictures", files={"file": ("a.png", LOGO)})
        self.ids["picture_id"] = saved["chapters"][0]["pictures"][0]["id"]
        pilot.put(home + "/presentation/logo", files={"logo": ("logo.png", LOGO)})

    def _stock_draft(self, home, pilot, birch, alder):
        pilot.post(home + "/draft")
        pilot.post(home + "/sealed-report", **upload(word_file(birch.name, SECRETS["conditions"])))
        self.ids["issue"] = next(e["number"] for e in pilot.items(home + "/audit") if e["action"] == "report-issued")
        self._seal_notice(birch, self.ids, SECRETS["conditions"])
        self._seal_notice(alder, self.own_ids)
        comment = birch.post(home + "/comments", {"text": SECRETS["comment"]})
        pilot.post(f"{home}/comments/{comment['id']}/answer", {"text": "Noted, Lab Birch."})
        self.site.reviewer.post(home + "/reviews", {"outcome": "accepted", "reasons": "Lab Birch must explain."})

    def _stock_final(self, home, pilot, birch, alder):
        pilot.post(home + "/publish")
        self.ids["appeal_id"] = birch.post(home + "/appeals", {"text": SECRETS["comment"]})["id"]
        for lab, ids in ((birch, self.ids), (alder, self.own_ids)):
            ids["action_id"] = lab.items(home + "/corrective-actions")[0]["id"]
        birch.put(
            f"{home}/corrective-actions/{self.ids['action_id']}",
            {"cause": SECRETS["correction"], "measures": "New weights"},
        )
        scored = pilot.post(self.site.member(home, birch) + "/retests", {"reason": SECRETS["retest"]})
        birch.post(f"{home}/retests/{scored['id']}/submissions", submission("0.1", "1.0"))
        for lab, ids in ((birch, self.ids), (alder, self.own_ids)):
            ids["retest_id"] = pilot.post(self.site.member(home, lab) + "/retests", {"reason": "Reason"})["id"]
