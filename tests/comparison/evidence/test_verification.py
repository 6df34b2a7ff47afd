import hashlib
import io
import json
import subprocess
import sys
import zipfile

import pytest

from comparison.errors import InputError
from comparison.evidence.verification import verify_bundle
from comparison.workflow.results.revisions import Receipt
from tests.support.leaky import LeakyWorld
from tests.support.site import result, submission


class Bundle:
    """A bundle to tamper with. The hashing here follows docs/evidence.md, apart from the product's code."""

    def __init__(self, content, path):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.path = path

    def replace(self, old, new, under=""):
        hits = [name for name, content in self.files.items() if name.startswith(under) and old in content]
        assert hits
        self.files |= {name: self.files[name].replace(old, new) for name in hits}

    def events(self):
        return [json.loads(line) for line in self.files["audit.jsonl"].splitlines()]

    def rehash(self, events=None):
        """As a forger would: every file's hash, then the whole chain."""
        events, previous = events or self.events(), "0" * 64
        paths = {
            "submitted": "submissions/{submission}.json",
            "evaluated": "evaluations/{number}.json",
            "protocol-revised": "protocols/{version}.json",
        }
        for number, event in enumerate(events, 1):
            if event["action"] in paths:
                event["detail"]["sha256"] = hashlib.sha256(
                    self.files[paths[event["action"]].format(**event["detail"])]
                ).hexdigest()
            del event["hash"]
            event |= {"number": number, "previous": previous}
            text = json.dumps(event, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
            event["hash"] = previous = hashlib.sha256(text.encode()).hexdigest()
        self.files["audit.jsonl"] = "\n".join(map(json.dumps, events)).encode()
        self.files["manifest.json"] = json.dumps(
            json.loads(self.files["manifest.json"]) | {"head": previous, "events": len(events)}
        ).encode()

    def differences(self, *anchors):
        with zipfile.ZipFile(self.path, "w") as archive:
            for name, content in self.files.items():
                archive.writestr(name, content)
        return "\n".join(map(str, verify_bundle(self.path, *anchors).differences))


@pytest.fixture
def bundle(site, tmp_path):
    world = LeakyWorld(site)
    list(world.advance())
    bundle = Bundle(site.reviewer.get(world.home + "/evidence"), tmp_path / "evidence.zip")
    bundle.receipts = [Receipt(**row["receipt"]) for row in site.birch.items(world.home + "/submissions")]
    bundle.hash = site.birch.items(world.home + "/editions")[-1]["evidence_hash"]
    bundle.original = dict(bundle.files)
    return bundle


def test_a_true_bundle_verifies_and_the_documented_hashing_reproduces_its_chain(bundle):
    assert bundle.differences(bundle.receipts, bundle.hash) == ""
    bundle.rehash()
    assert bundle.differences(bundle.receipts, bundle.hash) == ""


def test_each_alteration_is_named(bundle):
    alterations = [
        (b'"value":"73.125"', b'"value":"0.125"', "submissions", "Lab Birch, revision 2: the file submissions/"),
        (
            b'"verdict":"unsatisfactory"',
            b'"verdict":"satisfactory"',
            "evaluations",
            "15 kg, Lab Birch: verdict is satisfactory, but should be unsatisfactory",
        ),
        (b"hidden-readings", b"other readings", "attachments", "attachment “hidden-record”: the file attachments/"),
        (b"hidden-title", b"other title", "protocols", "protocol version 1: the file protocols/1.json was altered"),
        (b"hidden-comment", b"other comment", "audit", "(commented) was altered"),
        (b'"inputs"', b'"other"', "evaluations", "is malformed"),
        (b'{"action":"opened"', b"[", "audit", "of audit.jsonl is not an audit event"),
        (b'{"action":"opened"', b'{"note":"Approved","action":"opened"', "audit", "is not an audit event"),
        (b'{"action":"opened"', b'{"login":"other","action":"opened"', "audit", "is not an audit event"),
    ]
    for old, new, under, expected in alterations:
        bundle.files = dict(bundle.original)
        bundle.replace(old, new, under)
        assert expected in bundle.differences()


def test_missing_and_extra_files_and_a_cut_trail_are_named(bundle):
    bundle.files["notes.txt"] = bundle.files.pop("evaluations/1.json")
    bundle.files["audit.jsonl"] = b"\n".join(bundle.files["audit.jsonl"].splitlines()[:-1])
    found = bundle.differences()
    assert all(
        words in found
        for words in ("evaluations/1.json is missing", "notes.txt is not in the audit trail", "does not end where")
    )


def test_rehashing_does_not_hide_an_evaluation_of_other_inputs_or_rules(bundle):
    bundle.replace(b'"value":"73.125"', b'"value":"61.875"', "evaluations")
    bundle.replace(b'"en":"correlated"', b'"en":"independent"', "evaluations")
    bundle.rehash()
    found = bundle.differences()
    assert "15 kg, Lab Birch: value is 61.875, but should be 73.125" in found
    assert "en is independent, but should be correlated" in found


def test_rehashing_does_not_hide_other_figures_that_a_report_prints(bundle):
    sealed = json.loads(bundle.files["evaluations/1.json"])
    record, point = sealed["record"], sealed["record"]["points"][0]
    record["labs"][1]["verdict"], record["rules"]["en"] = "satisfactory", "iso13528"
    point["results"][1]["U"], point["consistency"]["chi2"], point["u_e"] = 99.0, 0.25, 0.5
    bundle.files["evaluations/1.json"] = json.dumps(sealed).encode()
    bundle.rehash()
    found = bundle.differences()
    for words in ("1, Lab Birch: verdict is satisfactory", "en is iso13528", "U is 99.0", "chi2 is 0.25", "u_e is 0.5"):
        assert words in found
    bundle.files["evaluations/1.json"] = b""
    bundle.rehash()
    assert "is malformed" in bundle.differences()


def test_rehashing_does_not_hide_a_result_slipped_in_after_the_evaluation(bundle):
    events = bundle.events()
    actions = [event["action"] for event in events]
    late = events.pop(max(index for index, action in enumerate(actions) if action == "submitted"))
    events.insert(actions.index("evaluated"), late)
    bundle.rehash(events)
    found = bundle.differences()
    assert all(words in found for words in ("after the closing, with no accepted request", "which was not current"))


def test_a_receipt_for_a_superseded_revision_is_borne_out_with_a_note(bundle):
    assert bundle.differences(bundle.receipts[:1]) == ""
    assert "Lab Birch is revision 2" in str(*verify_bundle(bundle.path, bundle.receipts[:1]).notes)
    assert verify_bundle(bundle.path, bundle.receipts).notes == []


def test_an_eventful_honest_history_verifies(site, tmp_path):
    pilot, idle = site.pilot, site.add_user("Lab Idle")
    home = site.comparison("open", loops=["N", "S"], stability="drift", instability={"15 kg": "0.10"})
    pilot.post(home + "/members", {"organisation": idle.name})
    linking = [result("1.0", "1.0", loop="N"), result("1.2", "1.0", loop="S")]
    site.alder.post(home + "/submissions", {"results": linking, "measured_on": "2026-03-02"})
    site.birch.post(home + "/submissions", submission("1.1", "1.0", loop="N", measured_on="2026-03-09"))
    table = {"text": "lab,value,U,k,date,loop\n丙计量所,9,1,2,2026-03-20,S\n", "for_labs": True}
    preview = pilot.post(home + "/uploads/preview", data=table)
    pilot.post(home + "/uploads", data=table | {"confirmation": preview["confirmation"]})
    for day in (1, 11, 21):
        pilot.post(home + "/stability-checks", {"point": "15 kg", "on": f"2026-03-{day:02}", "value": day**2 / 1000})
    pilot.delete(site.member(home, idle))
    pilot.post(home + "/close")
    pilot.post(home + "/evaluations", {"instability": {"15 kg": "0.1"}})
    retyped = submission("0.9", "1.0", loop="S", measured_on="2026-03-20")
    pilot.post(site.member(home, site.third) + "/changes", {"reason": "Mistyped", "submission": retyped})
    request = site.birch.post(home + "/change-requests", {"kind": "withdrawal", "reason": "Damage"})
    pilot.post(f"{home}/change-requests/{request['id']}/decision", {"outcome": "accepted"})
    for step in ("/evaluations", "/draft", "/publish"):
        pilot.post(home + step)
    pilot.post(home + "/evaluations", {"method": "mean", "reason": "An appeal"})
    for step in ("/draft-amendment", "/amendments"):
        pilot.post(home + step, {"reason": "An appeal", "justification": "As the appeal asks"})
    assert Bundle(pilot.get(home + "/evidence"), tmp_path / "evidence.zip").differences() == ""


def test_a_thorough_forgery_is_consistent_but_fails_against_the_receipt_and_the_report(bundle):
    bundle.replace(b"61.875", b"61.125")
    bundle.rehash()
    assert bundle.differences() == ""
    assert bundle.differences(bundle.receipts, bundle.hash).splitlines() == [
        "the receipt of Lab Birch, revision 1: the bundle holds another submission in its place",
        f"the receipt of Lab Birch, revision 2: the audit trail up to event {bundle.receipts[1].event} was rewritten",
        "the report's evidence hash is not in this audit trail",
    ]


def test_a_newer_format_and_a_file_that_is_no_bundle_are_refused(bundle):
    bundle.replace(b'"format": 1', b'"format": 2', "manifest")
    with pytest.raises(InputError, match="newer bidui"):
        bundle.differences()
    bundle.path.write_text("lab,value")
    with pytest.raises(InputError, match="not a zip file"):
        verify_bundle(bundle.path)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.long
def test_the_command_exits_with_1_when_something_differs(bundle, tmp_path):
    (tmp_path / "receipt.json").write_text(json.dumps({"receipt": bundle.receipts[0].model_dump() | {"sha256": "0"}}))
    assert bundle.differences() == ""
    command = [
        sys.executable,
        "-m",
        "api.cli",
        "verify",
        bundle.path,
        "--receipt",
        tmp_path / "receipt.json",
        "--lang",
        "zh",
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (done.returncode, "另一份提交" in done.stdout) == (1, True)
