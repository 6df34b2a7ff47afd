"""The protocol and the evaluation of uncertainty, as labs download them."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from reports import worker
from tests.reports.reading import text_of
from tests.support import crowd

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_labs_share_one_copy_unless_they_have_dates_of_their_own(site, monkeypatch):
    home = site.comparison(title="One copy", deadline="2099-01-01")
    places = {"artifact": "Its case", "body": "Costs", "annex": "A map"}
    chapters = [{"title": title, "text": "- Some words", "place": place} for place, title in places.items()]
    site.pilot.put(home + "/chapters/protocol", {"chapters": chapters})
    site.pilot.put(home + "/presentation", {"contact": "1 Example Road", "traceability": "For the report alone"})
    site.pilot.post(home + "/open")
    run, runs = worker.run, []
    monkeypatch.setattr(worker, "run", lambda *job: runs.append(job) or run(*job))
    with ThreadPoolExecutor(20) as pool:
        (shared,) = set(pool.map(lambda lab: lab.get(home + "/protocol/document?lang=en"), list(site.labs) * 20))
    assert len(runs) == 1
    text = text_of(shared, "html")
    assert all(words in text for words in ("Itscase", "Costs", "Amap", "1ExampleRoad"))
    assert not any(words in text for words in ("Alder", "Birch", "Forthereportalone"))

    stay = {"lab": site.birch.name, "arrives": "2098-03-01", "leaves": "2098-03-05"}
    site.pilot.put(home + "/schedule", {"stays": [stay]})
    assert b"2098-03-05" in site.birch.get(home + "/protocol/document?lang=en")
    assert site.alder.get(home + "/protocol/document?lang=en") == shared


def test_a_lab_gets_one_evaluation_of_uncertainty_for_all_its_points(site):
    home = crowd.open_comparison(site, site.labs, 3)
    body = crowd.lodgement(1, 3, "raw readings") | {"conditions": "21.5 °C"}
    sent = site.alder.post(home + "/submissions", body)
    address = f"{home}/submissions/{sent['id']}/document?paper=uncertainty&lang=en"
    text = text_of(site.alder.get(address), "html")
    assert all(words in text for words in ("EvaluationofMeasurementUncertainty", "LabAlder", "Conditions21.5°C"))
    assert all(each["point"].replace(" ", "") in text for each in body["results"])
    site.birch.get(address, status=404)
