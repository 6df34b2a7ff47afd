"""Filling and changing the schedule. The expected days are read off a calendar: 2 March 2026 is a Monday."""

import io

import pytest
from PIL import Image

from comparison.evidence.verification import verify_bundle


class Round:
    """Labs A to D, and P for the pilot. A schedule reads as each lab with its first and last day of March."""

    def __init__(self, site, route, **plan):
        self.pilot, self.home = site.pilot, site.comparison(participants=[], circulation=route)
        self.enrol(*"ABCD")
        self.filled = self.send("fill", **{"start": "2026-03-02", "days": 2} | plan)

    def enrol(self, *names):
        self.pilot.post(self.home + "/roster", {"labs": [{"name": name} for name in names]})

    def send(self, action, **body):
        stays = self.pilot.post(f"{self.home}/schedule/{action}", body)
        assert {day[:7] for stay in stays for day in (stay["arrives"], stay["leaves"])} == {"2026-03"}
        return " ".join(f"{stay['lab'][0]}{int(stay['arrives'][8:])}-{int(stay['leaves'][8:])}" for stay in stays)

    def refusal(self, action, status=422, **body):
        return str(self.pilot.post(f"{self.home}/schedule/{action}", body, status=status))


@pytest.mark.parametrize(
    ("route", "plan", "schedule"),
    [
        ("ring", {}, "A2-3 B4-5 C6-7 D8-9"),
        ("ring", {"working_days": True, "transit": 1}, "A2-3 B5-6 C10-11 D13-16"),
        ("ring", {"working_days": True, "start": "2026-03-01"}, "A2-3 B4-5 C6-9 D10-11"),
        ("fixed-site", {"at_once": 2}, "A2-3 B4-5 C2-3 D4-5"),
        ("star", {}, "A2-3 P4-4 B5-6 P7-7 C8-9 P10-10 D11-12 P13-13"),
        ("petal", {"petals": 3, "pilot_days": 2}, "A2-3 B4-5 P6-7 C8-9 P10-11 D12-13 P14-15"),
        ("petal", {"at_once": 2}, "A2-3 B4-5 P6-6 C2-3 D4-5 P6-6"),
    ],
)
def test_each_route_is_laid_out(site, route, plan, schedule):
    assert Round(site, route, **plan).filled == schedule


def test_a_delay_moves_the_rest_of_one_journey(site):
    petals = Round(site, "petal", at_once=2)
    assert petals.send("shift", position=1, days=3) == "A2-3 B7-8 P9-9 C2-3 D4-5 P6-6"
    assert petals.send("shift", position=3, days=1, keeps_arrival=True) == "A2-3 B7-8 P9-9 C2-4 D5-6 P7-7"
    assert petals.send("shift", position=1, days=-3) == "A2-3 B4-5 P6-6 C2-4 D5-6 P7-7"
    assert petals.send("shift", position=1, days=1, working_days=True) == "A2-3 B5-6 P9-9 C2-4 D5-6 P7-7"
    assert "until 2026-03-03" in petals.refusal("shift", position=1, days=-3)
    assert "no day" in petals.refusal("shift", position=0, days=-2, keeps_arrival=True)
    assert "no such stay" in petals.refusal("shift", position=6, days=1)
    assert "has changed" in petals.refusal("shift", 409, position=0, days=1, version=1)
    assert "a petal of its own" in petals.refusal("fill", start="2026-03-02", days=1, at_once=3)
    assert "2200" in petals.refusal("fill", start="9999-12-30", days=9)


def test_a_delayed_start_does_not_tie_two_journeys_together(site):
    petals = Round(site, "petal", at_once=2)
    assert petals.send("shift", position=3, days=10) == "A2-3 B4-5 P6-6 C12-13 D14-15 P16-16"
    assert petals.send("shift", position=0, days=1) == "A3-4 B5-6 P7-7 C12-13 D14-15 P16-16"


def test_a_delay_at_a_fixed_site_moves_every_later_visit(site):
    assert Round(site, "fixed-site", at_once=2).send("shift", position=1, days=5) == "A2-3 B9-10 C2-3 D9-10"


@pytest.mark.parametrize(
    ("route", "position", "schedule"),
    [
        ("ring", 1, "A2-3 E5-7 B9-10 C12-13 D15-16"),
        ("ring", None, "A2-3 B5-6 C8-9 D11-12 E14-16"),
        ("star", 6, "A2-3 P5-5 B7-8 P10-10 C12-13 P15-15 E17-19 P21-21 D23-24 P26-26"),
        ("star", 7, "A2-3 P5-5 B7-8 P10-10 C12-13 P15-15 D17-18 P20-20 E22-24 P26-26"),
        ("petal", None, "A2-3 B5-6 P8-8 C10-11 D13-14 E16-18 P20-20"),
    ],
)
def test_an_inserted_lab_keeps_the_routes_shape_and_its_days_in_transit(site, route, position, schedule):
    journey = Round(site, route, transit=1)
    journey.enrol("E")
    assert journey.send("insert", lab="E", position=position, days=3) == schedule


def test_labs_change_turns_while_the_dates_stay(site):
    petals = Round(site, "petal")
    assert petals.send("move", position=4, to=0) == "D2-3 A4-5 P6-6 B7-8 C9-10 P11-11"
    assert petals.send("move", position=1, to=3) == "D2-3 B4-5 P6-6 A7-8 C9-10 P11-11"
    assert "keeps its place" in petals.refusal("move", position=2, to=0)


def test_a_handover_has_a_checklist_and_photographs_that_are_evidence(site, tmp_path):
    home = site.comparison("submitted")
    site.pilot.put(home + "/accessories", {"accessories": ["Case", "Adapter"]})
    arrival = {"action": "received", "accessories": ["Case"]}
    assert "Adapter" in str(site.alder.post(home + "/handovers", arrival, status=422))
    site.alder.post(home + "/handovers", arrival | {"accessories": ["Cable"]}, status=422)
    site.birch.post(home + "/handovers", arrival | {"accessories": ["Adapter", "Case"]})
    assert "resolve-damage" not in site.pilot.tasks()
    record = site.alder.post(home + "/handovers", arrival | {"note": "Not in the case"})
    assert (record["accessories"], record["missing"], site.pilot.tasks()[0]) == (
        ["Case"],
        ["Adapter"],
        "resolve-damage",
    )
    form = site.alder.get(home + "/handovers/document?lang=en").decode()
    assert form.index("Case") < form.index("Missing accessories") < form.index("Adapter")
    assert "□ Adapter" in site.third.get(home + "/handovers/document?lang=en").decode()

    Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "JPEG")
    path, file = f"{home}/handovers/{record['id']}/photographs", {"file": ("reads 4.0.jpg", picture.getvalue())}
    site.birch.post(path, files=file, status=404)
    site.alder.post(path, files={"file": ("a.jpg", b"<svg onload=alert(1)>")}, status=422)
    (photograph,) = site.alder.post(path, files=file)["photographs"]
    assert site.pilot.get(f"{home}/attachments/{photograph['id']}") == picture.getvalue()
    site.birch.get(f"{home}/attachments/{photograph['id']}", status=404)
    site.alder.delete(f"{home}/attachments/{photograph['id']}", status=409)
    assert "reads" not in str(site.pilot.items(home + "/audit"))

    site.pilot.post(f"{home}/handovers/{record['id']}/resolution", {"text": "A new one is on its way"})
    assert site.pilot.get(home + "/progress")["damage"] == []
    site.pilot.post(home + "/roster", {"labs": [{"name": "甲所"}]})
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)
    (tmp_path / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    verified = verify_bundle(tmp_path / "evidence.zip")
    assert (verified.differences, verified.checked["attachments"]) == ([], 1)
