"""Nothing acknowledged is lost or doubled, whenever the server dies and whatever arrives at once."""

import http.client
import itertools
import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from comparison.evidence.verification import verify_bundle
from comparison.workflow.results.revisions import Receipt
from tests.support import crowd
from tests.support.databases import engine_of
from tests.support.server import FULL, Server

KILLS, WORKERS = (20, 2) if FULL else (2, 1)
POINTS = 2


def body(seed):
    return json.dumps(crowd.lodgement(seed, POINTS)).encode()


def stored_receipts(site, home):
    total = site.pilot.get(home + "/submissions?limit=1")["total"]
    pages = (site.pilot.items(f"{home}/submissions?offset={offset}") for offset in range(0, total, 100))
    return in_order(item["receipt"] for page in pages for item in page)


def in_order(receipts):
    return sorted(receipts, key=lambda receipt: receipt["event"])


def assert_evidence_bears_out(site, home, receipts, folder):
    site.pilot.post(home + "/evaluations")
    (bundle := folder / "evidence.zip").write_bytes(site.pilot.get(home + "/evidence"))
    outcome = verify_bundle(bundle, [Receipt(**receipt) for receipt in receipts])
    assert (outcome.differences, outcome.checked["submissions"]) == ([], len(receipts))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Rush:
    """Labs that submit again and again. One that hears nothing sends the same submission under the same key."""

    def __init__(self, server, home):
        self.server, self.path = server, home + "/submissions"
        self.receipts, self.cut_off = [], []
        self.over, self._deadline = threading.Event(), time.monotonic() + 900

    def keep_submitting(self, lab):
        for number in itertools.count():
            if self.over.is_set():
                return
            self.receipts.append(self._insist(lab, f"{lab.login}-{number}"))

    def _insist(self, lab, key):
        while time.monotonic() < self._deadline:
            try:
                status, answer = self.server.post(self.path, lab.token, body(key), key)
            except ConnectionRefusedError:
                time.sleep(0.1)
            except (OSError, http.client.HTTPException, json.JSONDecodeError):
                self.cut_off.append(key)
            else:
                assert status == 201, answer
                return answer["receipt"]
        raise TimeoutError(key)


@pytest.mark.long
def test_a_server_that_is_killed_loses_and_doubles_nothing(database_url, tmp_path):
    chance = random.Random(1117)
    workers = WORKERS if engine_of(database_url) == "postgresql" else 1
    with Server(database_url, tmp_path, workers) as server, ThreadPoolExecutor(8) as pool:
        site = server.site()
        labs = crowd.add_labs(site, 8)
        home = crowd.open_comparison(site, labs, POINTS)
        rush = Rush(server, home)
        runs = [pool.submit(rush.keep_submitting, lab) for lab in labs]
        try:
            for _kill in range(KILLS):
                enough = len(rush.receipts) + chance.randint(8, 24)
                wait_for(lambda enough=enough: len(rush.receipts) >= enough)
                time.sleep(chance.uniform(0, 0.02))
                server.kill()
                server.start()
        finally:
            rush.over.set()
        for run in runs:
            run.result()

        print(f"{KILLS} kills cut off {len(rush.cut_off)} requests; {len(rush.receipts)} receipts")
        assert len(rush.cut_off) >= KILLS, "the kills did not fall on requests"
        assert stored_receipts(site, home) == in_order(rush.receipts)
        site.pilot.post(home + "/close")
        assert_evidence_bears_out(site, home, rush.receipts, tmp_path)


@pytest.mark.long
def test_requests_that_race_take_turns(database_url, tmp_path):
    with Server(database_url, tmp_path, WORKERS) as server, ThreadPoolExecutor(16) as pool:
        site = server.site()
        labs = crowd.add_labs(site, 40)
        home = crowd.open_comparison(site, labs, POINTS)

        def submit(lab, seed, key=None):
            return server.post(home + "/submissions", lab.token, body(seed), key)

        revisions = [answer["receipt"] for _status, answer in pool.map(submit, [labs[0]] * 16, range(16))]
        assert sorted(receipt["revision"] for receipt in revisions) == list(range(1, 17))

        retries = [answer["receipt"] for _status, answer in pool.map(submit, [labs[1]] * 16, [0] * 16, ["key"] * 16)]
        assert retries == [retries[0]] * 16

        early = [pool.submit(submit, lab, 1) for lab in labs[2:20]]
        early[0].result()
        closing = pool.submit(site.pilot.post, home + "/close")
        late = [pool.submit(submit, lab, 1) for lab in labs[20:-1]]
        closing.result()
        answers = [*(run.result() for run in early + late), submit(labs[-1], 1)]
        assert {status for status, _answer in answers} == {201, 409}

        receipts = [*revisions, retries[0], *(answer["receipt"] for status, answer in answers if status == 201)]
        assert stored_receipts(site, home) == in_order(receipts)
        assert_evidence_bears_out(site, home, receipts, tmp_path)
        scored = {result["lab"] for result in site.pilot.get(home + "/outcome")["points"][0]["results"]}
        assert scored == {receipt["lab"] for receipt in receipts}
