"""A whole round on a price scale, and a measurement audit of a gauge. All names and figures are illustrative.

One lab in ten fails. The first of them is the participant whose pages are timed.
"""

import io
import json
import random
import subprocess
import zipfile
from datetime import datetime, timedelta
from functools import partial
from hashlib import sha256
from zoneinfo import ZoneInfo

import openpyxl
from lxml import html

from api.downloads import issued
from comparison.workflow.documents import wordings
from tests.support import crowd, sheets
from tests.support.designs import DESIGN
from tests.support.leaky import STATEMENT
from tests.support.pictures import LOGO
from tests.support.sealed import upload, word_file
from tests.support.server import BIDUI, Server, bidui, environment

TODAY = datetime.now(ZoneInfo("Asia/Shanghai")).date()
START = TODAY - timedelta(days=400)
REASON = {"reason": "见比对实施方案"}
CORRECTION = {"cause": "砝码超差", "measures": "更换砝码，重新检定"}


def _weights(load):
    """A load in the fewest weights, as a lab writes it."""
    parts = []
    for size in (5000, 2000, 1000, 500, 200, 100, 50):
        count, load = divmod(load, size)
        if count:
            parts.append(f"{count} × {size} g")
    return " + ".join(parts)


def _csv(header, rows):
    return "\n".join(",".join(map(str, row)) for row in (header, *rows))


class Play:
    """What a round and an audit share."""

    def __init__(self, survey, labs, points):
        self.survey, self.site, self.labs, self.count = survey, survey.site, labs, points
        self.pilot, self.lab, self.failing = self.site.pilot, labs[0], labs[::10]
        self.callers = {"pilot": self.pilot, "participant": self.lab, "reviewer": self.site.reviewer}
        self.ids = {"index": 0, "format": "html", "chart": "results", "paper": "report"}
        self.chance = random.Random(32)

    def define(self, **fields):
        self.home = self.site.comparison(participants=[lab.name for lab in self.labs], **fields)
        self.ids["comparison_id"] = self.home.rpartition("/")[2]
        pages = (self.pilot.items(f"{self.home}/members?offset={at}") for at in range(0, len(self.labs) + 2, 100))
        self.members = {each["name"]: f"/members/{each['id']}" for page in pages for each in page}
        self.ids["member_id"] = self.members[self.lab.name].rpartition("/")[2]
        self.ids["idle_id"] = self.members[self.labs[-1].name].rpartition("/")[2]

    def api(self, label, caller, method, path, body=None, *, undo=False, **options):
        return self.survey.timed(
            f"API: {label}", lambda: caller.request(method, self.home + path, body, **options), undo=undo
        )

    def form(self, label, caller, path, fields=None, *, undo=True, **options):
        reader, path = self.survey.reader(caller), path if path.startswith("/quick") else self.home + path
        return self.survey.timed(f"page: {label}", lambda: reader.post(path, fields, **options), undo=undo)

    def every_route(self, stage):
        self.survey.every_route(stage, self.callers, self.ids)

    def word_papers(self, label):
        """What the server does in the background after an issue."""

        def awaiting():
            with self.site.database.reading() as session:
                return set(wordings.comparisons_awaiting(session))

        def word_all():
            while found := awaiting():
                issued.word_some(self.site.database, found.pop(), "https://bidui.example")

        self.survey.timed(f"background: {label}", word_all)

    def enter_again(self, label):
        """The lab opens its last revision in the web form, and sends it again."""
        fields = self.survey.reader(self.lab).fields(self.home + "/entry") | {"notes": "复核"}
        self.form(f"live figures of {label}", self.lab, "/entry/check", fields, undo=False)
        for action in ("draft", "submit"):
            self.form(f"{action} {label}", self.lab, "/entry", fields | {"action": action})

    def correct(self, lab):
        action = lab.items(self.home + "/corrective-actions")[0]["id"]
        lab.put(f"{self.home}/corrective-actions/{action}", CORRECTION)
        return action

    def run_commands(self, label, url, folder):
        floor = self.survey.command("`bidui --help`", lambda: bidui(url, "--help"))
        bundle = folder / "evidence.zip"
        bundle.write_bytes(self.pilot.get(self.home + "/evidence"))
        self.survey.command(f"`bidui verify` of {label}", lambda: bidui(url, "verify", bundle), floor)
        return floor


class Round(Play):
    def play(self):
        self.loads = {"15 kg" if load == 15000 else f"{load} g": load for load in crowd.loads(self.count)}
        self.callers["admin"] = self.site.add_user("信息中心", admin=True)
        for stage in ("planning", "open", "closed", "draft", "final"):
            getattr(self, f"_until_{stage}")()
            self.ids["version"] = self.pilot.get(self.home)["protocol_version"]
            self.every_route(stage)

    def _record(self, lab, *, mended=False):
        """A whole raw record, with a claim. A failing lab is off at the upper half of the range."""

        def reading(load, bias=0):
            added = round(self.chance.gauss(6, 0.5)) / 2 - bias
            return {"indication": load, "added": str(max(added, 0.5))}

        bias = 2.5 if lab in self.failing and not mended else 0
        rows = [
            {"point": name, "reading": reading(load, bias * (load > 7500)), "weights": _weights(load), "claimed_U": "2"}
            for name, load in self.loads.items()
        ]
        record = {
            "weight_class": "M1",
            "repeatability": {"load": 7500, "readings": [reading(7500) for _run in range(10)]},
            "eccentricity": {"load": 5000, "centre": reading(5000), "positions": [reading(5000) for _ in range(4)]},
            "points": rows,
        }
        day = START + timedelta(days=self.labs.index(lab))
        return {"record": record, "measured_on": str(day), "conditions": "21 ℃，55 %RH", "certificate_number": "示例-1"}

    def _retest(self, lab, retest, *, mended):
        body = self._record(lab, mended=mended) | {"measured_on": str(TODAY)}
        body["record"]["points"] = [row for row in body["record"]["points"] if row["point"] in retest["points"]]
        return body

    def _until_planning(self):
        self.define(
            artifact={"name": "电子计价秤", "model": "SC II100", "serial": "0001", "unit": "g", **crowd.SCALE},
            points=[{"name": name, "unit": "g", "load": load} for name, load in self.loads.items()],
            preset="price-scale",
            budget_required=False,
            required_attachments=["raw-record"],
            deadline="2100-01-01T17:00",
        )
        roster = [{"name": lab.name, "contact": "业务科", "email": f"{lab.login}@lab.example"} for lab in self.labs]
        self.api("store the roster", self.pilot, "POST", "/roster", {"labs": roster})
        plan = {"start": str(START), "days": 1}
        self.form("fill the schedule", self.pilot, "/circulation/schedule/fill", plan)
        self.api("fill the schedule", self.pilot, "POST", "/schedule/fill", plan)
        for label, path in (("protocol", "/protocol/edit"), ("schedule", "/circulation/schedule")):
            fields = self.survey.reader(self.pilot).fields(self.home + path)
            self.form(f"save the whole {label}", self.pilot, path, fields)
        self.ids["sheet_id"] = self.pilot.post("/sheets", DESIGN)["id"]
        self.ids["entry_id"] = self.lab.post("/me/outside-comparisons", STATEMENT)["id"]
        self.lab.put(f"/me/outside-comparisons/{self.ids['entry_id']}/notice", **upload(b"notice"))
        me = self.lab.get("/me")
        self.ids |= {"user_id": me["id"], "organisation_id": me["organisation"]["id"]}
        self.ids["token_id"] = self.pilot.post("/me/tokens", {"name": "备用"})["id"]

    def _until_open(self):
        self.pilot.post(self.home + "/open")
        self._upload_tables()
        for lab in self.labs[:-1]:
            damage = {"condition": "damaged", "note": "外箱破损"} if lab is self.lab else {}
            handover = lab.post(self.home + "/handovers", {"action": "received", **damage})["id"]
            cited = lab.post(self.home + "/attachments", **upload(self.chance.randbytes(20_000), "原始记录.pdf"))["id"]
            body = self._record(lab) | {"attachments": [cited]}
            sent = self.api("submit a whole record", lab, "POST", "/submissions", body).json()["id"]
            lab.post(self.home + "/handovers", {"action": "sent"})
            if lab is self.lab:
                self.ids |= {"submission_id": sent, "attachment_id": cited, "handover_id": handover}
        photograph = upload(b"\xff\xd8\xff", "a.jpg")
        taken = self.lab.post(f"{self.home}/handovers/{self.ids['handover_id']}/photographs", **photograph)
        self.ids["photograph_id"] = taken["photographs"][0]["id"]
        self.ids["recheck_id"] = self.pilot.post(f"{self.home}{self.members[self.lab.name]}/rechecks")["id"]
        self.ids["comment_id"] = self.lab.post(self.home + "/comments", {"text": "是否需要预热？"})["id"]
        self.lab.put(self.home + "/saved-draft", {"content": {}})
        self.enter_again("a scale's record")
        self._upload_workbook()
        request = {"submission": self._record(self.labs[1]), **REASON}
        self.ids["request_id"] = self.api("request a change", self.labs[1], "POST", "/change-requests", request).json()[
            "id"
        ]

    def _upload_workbook(self):
        book = openpyxl.load_workbook(io.BytesIO(self.lab.get(self.home + "/entry-form")))
        rows = {row[0].value: row for row in book.worksheets[1].iter_rows()}
        rows["Class of the weights"][1].value = "M1"
        for name, load in self.loads.items():
            rows[name][2].value, rows[name][3].value, rows[name][5].value = load, 3, _weights(load)
        for label, load, first, count in (("Repeatability test", 7500, 1, 10), ("Centre", 5000, 0, 5)):
            top = rows[label][0].row + first
            for row in book.worksheets[1].iter_rows(top, top + count - 1):
                row[2].value, row[3].value = load, self.chance.choice((2.5, 3))
        saved = io.BytesIO()
        book.save(saved)
        files = {"file": ("原始记录.xlsx", saved.getvalue())}
        self.form("preview the Excel form", self.lab, "/entry/upload", files=files, undo=False)
        seen = self.api("preview the Excel form", self.lab, "POST", "/uploads/preview", files=files).json()
        given = {"confirmation": seen["confirmation"], "action": "submit"}
        self.form("submit the Excel form", self.lab, "/entry/upload", given, files=files)
        self.api("submit the Excel form", self.lab, "POST", "/uploads", data=given, files=files, undo=True)

    def _upload_tables(self):
        days = (START + timedelta(days=day) for day in range(0, 310, 60))
        checks = [(day, name, self.chance.choice(("-0.5", "-0.5", "-0.6"))) for day in days for name in self.loads]
        file = upload(_csv(("日期", "测量点", "示值误差/g"), checks).encode("gbk"), "核查.csv")
        confirmed = {"confirmed": sha256(file["files"]["file"][1]).hexdigest()}
        self.form("upload the stability checks", self.pilot, "/stability/upload", confirmed, files=file["files"])
        self.api("upload the stability checks", self.pilot, "POST", "/stability-checks/uploads", **file)
        self.ids["check_id"] = self.pilot.items(self.home + "/stability-checks")[0]["id"]

        rows = [(lab.name, name, f"{self.chance.gauss(0, 0.4):.2f}", "1.0") for lab in self.labs for name in self.loads]
        text = _csv(("实验室", "测量点", "示值误差/g", "U/g (k=2)"), rows)
        shown = self.form("preview all labs' table", self.pilot, "/entry/import", {"text": text}, undo=False)
        given = {"text": text, "for_labs": "true"}
        seen = self.api("preview all labs' table", self.pilot, "POST", "/uploads/preview", data=given).json()
        assert "confirmation" in html.fromstring(shown.text).xpath("//input/@name"), seen["problems"]
        given["confirmation"] = seen["confirmation"]
        self.form("import all labs' table", self.pilot, "/entry/import", given | {"action": "submit"})
        self.api("import all labs' table", self.pilot, "POST", "/uploads", data=given, undo=True)
        self.form("quick evaluation of that table", self.pilot, "/quick", {"text": text}, undo=False)
        self.budget = _csv(
            ("来源", "标准不确定度/g", "灵敏系数"),
            [(f"分量{n}", f"{self.chance.uniform(0.1, 0.14):.4f}", 1) for n in range(1, self.count + 1)],
        )
        self.form("quick budget, a row for each point", self.pilot, "/quick/budget", {"text": self.budget}, undo=False)

    def _until_closed(self):
        self.pilot.post(self.home + "/close")
        self.pilot.post(f"{self.home}/change-requests/{self.ids['request_id']}/decision", {"outcome": "accepted"})
        self.pilot.post(self.home + "/reopen", REASON)
        for lab in self.labs[1:-1:10]:
            lab.post(self.home + "/submissions", self._record(lab))
        # So that every budget has to be computed again.
        revised = self.pilot.get(self.home + "/protocol")["protocol"] | {"in_service": True}
        self.api("correct the protocol", self.pilot, "PUT", "/protocol", {"protocol": revised, **REASON})
        self.pilot.post(self.home + "/close")
        self.api("the first evaluation after that", self.pilot, "POST", "/evaluations")
        self.ids["evaluation_id"] = self.pilot.post(self.home + "/evaluations")["id"]
        fields = self.survey.reader(self.pilot).fields(self.home + "/evaluation") | {"method": "mean", **REASON}
        self.form("try another method", self.pilot, "/evaluation/trial", fields, undo=False)
        table = "\n".join(f"{lab.name}\t已复核" for lab in self.failing)
        chapter = {"title": "砝码核查", "text": f"实验室\t情况\n{table}"}
        self.pilot.put(self.home + "/chapters/report", {"chapters": [chapter]})
        saved = self.pilot.post(self.home + "/chapters/report/0/pictures", **upload(LOGO, "a.png"))
        self.ids["picture_id"] = saved["chapters"][0]["pictures"][0]["id"]
        self.pilot.put(self.home + "/presentation/logo", files={"logo": ("logo.png", LOGO)})
        self.pilot.put(self.home + "/narrative", {"analysis": f"{self.lab.name}的砝码偏重。"})

    def _until_draft(self):
        self.pilot.post(self.home + "/draft", REASON)
        self.word_papers("word the draft and its notices")
        for lab in self.failing:
            comment = lab.post(self.home + "/comments", {"text": "秤是否稳定？"})["id"]
            self.pilot.post(f"{self.home}/comments/{comment}/answer", {"text": f"{lab.name}：稳定。"})
        self.site.reviewer.post(self.home + "/reviews", {"outcome": "accepted"})

    def _until_final(self):
        self.pilot.post(self.home + "/publish")
        for lab in self.failing:
            self.ids.setdefault("action_id", self.correct(lab))
            retest = self.api("open a retest", self.pilot, "POST", self.members[lab.name] + "/retests", REASON).json()
            body = self._retest(lab, retest, mended=lab is not self.lab)
            self.api("submit a retest", lab, "POST", f"/retests/{retest['id']}/submissions", body)
        self.pilot.put(self.home + "/narrative", {"analysis": "更正一处笔误。"})
        self.pilot.post(self.home + "/amendments", REASON)
        self.word_papers("word an amendment and its notices")
        self.ids["appeal_id"] = self.lab.post(self.home + "/appeals", {"text": "秤未调平。"})["id"]
        self._seal()
        self.open_retest = self.pilot.post(f"{self.home}{self.members[self.lab.name]}/retests", REASON)
        self.ids["retest_id"] = self.open_retest["id"]
        self.lab.put(f"{self.home}/retests/{self.ids['retest_id']}/saved-draft", {"content": {}})

    def _seal(self):
        sealed = self.pilot.post(self.home + "/sealed-report", **upload(word_file(), "盖章.docx"))
        self.ids["paper_id"] = sealed["id"]
        notices = self.api("write all notices", self.pilot, "GET", "/notices", params={"format": "html"})
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(notices.content)) as written, zipfile.ZipFile(packed, "w") as archive:
            for name in written.namelist():
                lab = next(lab for lab in self.labs if lab.name in name)
                archive.writestr(name.replace(".html", ".docx"), word_file(lab.name))
        options = {"files": {"files": ("盖章.zip", packed.getvalue())}, "data": {"confirmed": "true"}}
        self.api("upload all sealed notices", self.pilot, "POST", "/sealed-notices", **options)

    def commands(self, url, folder):
        floor = self.run_commands("the round", url, folder)

        def run(name, *arguments, database=url):
            self.survey.command(f"`bidui {name}`", lambda: bidui(database, name, *arguments), floor)

        (folder / "budget.csv").write_text(self.budget, "utf-8")
        run("budget", folder / "budget.csv", "--report", folder / "budget.html")
        run("backup", folder / "backup.zip")
        run("restore", folder / "backup.zip", database=f"sqlite:///{folder / 'restored.db'}")
        (folder / "retest.json").write_text(json.dumps(self._retest(self.lab, self.open_retest, mended=True)))
        remote = {"submit": (folder / "retest.json", "--retest", self.ids["retest_id"], "--yes"), "result": ()}
        with Server(url, folder) as server:
            own = environment(url, url=server.url, token=self.lab.token, comparison=self.ids["comparison_id"])
            for name, arguments in remote.items():
                call = partial(subprocess.run, [*BIDUI, name, *arguments], env=own, capture_output=True)
                self.survey.command(f"`bidui {name}`", call, floor)


class Audit(Play):
    def play(self):
        self.names = [f"{number} MPa" for number in range(1, self.count + 1)]
        references = [{"point": name, "value": "0.03", "U": "0.02"} for name in self.names]
        self.define(scheme="audit", references=references, **sheets.gauge(self.count))
        self.pilot.post(self.home + "/open")
        for lab in self.labs[:-1]:
            member = self.members[lab.name]
            own = {"references": references, "artifact": lab.login}
            self.api("lodge a lab's reference values", self.pilot, "POST", member + "/references", own)
            sent = self.api("submit a gauge's sheet", lab, "POST", "/submissions", self._sheet(lab in self.failing))
            if lab is self.lab:
                self.ids["submission_id"] = sent.json()["id"]
                self.enter_again("a gauge's sheet")
            if lab is self.labs[-2]:
                self.form("issue an audit's notice", self.pilot, member.replace("members", "cases") + "/issue")
            self.api("issue an audit's notice", self.pilot, "POST", member + "/issue")
        for lab in self.failing:
            self.ids.setdefault("action_id", self.correct(lab))
            retest = self.pilot.post(f"{self.home}{self.members[lab.name]}/retests", REASON)["id"]
            self.api("submit an audit's retest", lab, "POST", f"/retests/{retest}/submissions", self._sheet(False))
        self.word_papers("word an audit's notices")
        self.ids["version"] = 1
        self.every_route("audit")

    def _sheet(self, fails):
        def readings(nominal):
            return [f"{nominal + self.chance.gauss(0.03, 0.01) + 0.3 * fails:.3f}" for _run in range(2)]

        rows = [
            {"point": name, "budget": {"kind": "sheet", "values": {"Us": "0.08", "p": readings(nominal)}}}
            for nominal, name in enumerate(self.names, 1)
        ]
        return {"results": rows, "measured_on": str(TODAY)}
