"""Rounds of random actions by all roles. Nothing leaks, the evidence verifies, and each round can be finished."""

import json
import os
import sys
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from functools import cache, partial
from random import Random

import pytest
from hypothesis import Phase, note, settings
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from comparison.evidence import recomputation
from comparison.evidence.verification import verify_bundle
from tests.api.pages.test_page_access import RULES as PAGE_RULES
from tests.api.random_rounds import finishing
from tests.api.random_rounds.moves import MOVES
from tests.api.random_rounds.rounds import People, Refused, Round, Tally
from tests.api.test_access import DIRECTORY, RULES
from tests.support.leaky import NO_ID, PHASES, LeakyWorld
from tests.support.roles import C
from tests.support.server import FULL

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

SETTINGS = [
    {"reference_U": "0.000050", "measured_pilot": True},
    {"stability": "drift", "reviewers": [], "illustrative": True},
    {"method": "auto", "disclosure": "names"},
    {"reference_lab": "Lab Birch", "measured_pilot": True, "reviewers": []},
]
# After so many steps in a phase, the round is taken to the next.
PATIENCE = {"planning": 3, "open": 14, "closed": 12, "draft": 6}
STEPS = 60
SEED = os.environ.get("BIDUI_TEST_SEED", "0")
# Runs are added until every move has succeeded.
LEAST_RUNS, MOST_RUNS = (len(SETTINGS) if FULL else 2), 12
ENDINGS = {"cancel", "delete"}
TURNS = {"open_round", "close", "draft", "publish", "reopen", "withdraw_draft"}
# Writing a document is slow, so the quick run reads only the report, and only when one has been issued.
DOCUMENTS = ("/document", "/report", "/notice", "/supplement", "/entry-form")
READS = [route.split()[1] for route in RULES.keys() - DIRECTORY if route.startswith("GET ")]
READS = sorted(path for path in READS if FULL or not path.partition("?")[0].endswith(DOCUMENTS))
OF_THE_ROUND = (f"GET {C}", "GET /oversight", "GET /export?page=oversight", "GET /export?page=history")
PAGES = [route.removeprefix("GET ") for route in PAGE_RULES if route == "GET /" or route.startswith(OF_THE_ROUND)]


class RandomRound(RuleBasedStateMachine):
    """Chance alone seldom gets past the closing, so most moves are dealt to fit the phase, the untried ones first."""

    def __init__(self, world, people, run, untried, tally, bundle):
        super().__init__()
        self.run = run
        self.world, self.untried, self.bundle = world, set(untried), bundle
        self.cleanup = ExitStack()
        self.cleanup.enter_context(world.undone())
        self.round = Round(people, tally, SETTINGS[run % len(SETTINGS)])
        self.steps, self.turn, self.seated = Counter(), 0, []
        self.last_move = None  # Until it has been checked.
        self.follow_up = None
        # Hypothesis would draw other seeds as the source changes, and its first examples choose the first of all.
        self.round.dice = Random(f"{run} {SEED}")
        self.glances = Random(f"{SEED} {run}")  # Apart, so that a new route does not change the moves.

    @rule()
    def act(self):
        phase = self.round.phase
        self.steps[phase] += 1
        if self.steps[phase] > PATIENCE.get(phase, STEPS):
            self.steps[phase] //= 2
            self._try_endings()
            self._advance()
        elif self.round.dice.random() < 0.85:
            self._play_dealt()
        else:
            with suppress(Refused):
                self._play(self.round.pick(MOVES), self.round.pick(self.round.people.everyone))

    @invariant()
    def nothing_leaks_and_the_evidence_verifies(self):
        if self.last_move:
            self._search(MOVES[self.last_move].shows)
            self._verify()
        self.last_move = None

    def teardown(self):
        with self.cleanup:
            try:
                while not sys.exception() and self.round.phase in PATIENCE:
                    self._advance()
                    self.nothing_leaks_and_the_evidence_verifies()
            finally:
                note("\n".join(self.round.log))

    def _deal(self):
        r = self.round
        if self.follow_up and r.dice.random() < 0.75:
            return self.follow_up
        too_soon = ENDINGS | (TURNS if self.steps[r.phase] < PATIENCE.get(r.phase, 0) / 2 else set())
        fitting = [name for name, move in MOVES.items() if r.phase in move.phases and name not in too_soon]
        # What only this phase allows goes before what can wait.
        untried = sorted((name for name in fitting if name in self.untried), key=lambda name: len(MOVES[name].phases))
        return r.pick(untried[:6] if untried and r.dice.random() < 0.7 else fitting)

    def _play_dealt(self):
        """Let each who has the role try a move. If all are refused, make the move that it needs first."""
        r = self.round
        if r.phase == "deleted":
            return
        dealt = self._deal()
        for name in filter(None, [dealt, MOVES[dealt].after]):
            self.follow_up = None if name == dealt else dealt
            able = [each for each in r.people.everyone if r.known.roles(each) & MOVES[name].roles]
            for by in r.dice.sample(able, len(able)):
                with suppress(Refused):
                    self._play(name, by)
                    return
        self.follow_up = None

    def _play(self, name, by):
        r, move = self.round, MOVES[name]
        roles, phase = r.known.roles(by), r.phase
        move.play(r, by)
        assert move.allows(roles, phase), f"{name} by {roles}"
        self._note(name)

    def _note(self, name):
        self.last_move = name
        self.untried.discard(name)
        self.round.tally.moves.add(name)

    def _advance(self):
        self._note(finishing.advance(self.round))

    def _try_endings(self):
        """Cancel the round, delete it if that is allowed, and then go on as if neither had happened."""
        r, phase = self.round, self.round.phase
        with self.world.undone():
            self._play("cancel", r.pilot)
            self.nothing_leaks_and_the_evidence_verifies()
            with suppress(Refused):
                self._play("delete", r.pilot)
                self.nothing_leaks_and_the_evidence_verifies()
        r.known.phase = phase
        r.log.append("(back to before the cancelling)")

    def _readers(self):
        """A participant and one other person, by turns. Also a blind pilot, and whoever has just lost a seat."""
        r = self.round
        seated = [each for each in r.people.everyone if r.known.roles(each)]
        labs = [each for each in seated if r.known.roles(each) == {"participant"}]
        others = [each for each in r.people.everyone if each not in labs]
        ousted = [each for each in self.seated if each not in seated]
        self.seated, self.turn = seated, self.turn + 1
        readers = [group[self.turn % len(group)] for group in (labs, others) if group]
        return readers + ousted + ([r.pilot] if r.known.pilot_blind else [])

    def _search(self, shows):
        r = self.round
        ids = defaultdict(lambda: NO_ID, {name: ids[-1] for name, ids in r.ids.items() if ids})
        ids |= {"index": 0, "format": "html", "chart": "results", "paper": "report"}
        for reader in self._readers():
            paths = [
                r.home + shows,
                "/participations?illustrative=true",
                *self.glances.sample(READS, 3 if FULL else 1),
            ]
            if r.known.roles(reader) == {"participant"} and self.last_move in ("draft", "publish", "amend"):
                paths.append(r.home + "/report")
            for path in paths:
                r.search(reader, f"GET {path}", reader.request("GET", path.format_map(ids)))
            for page in self.glances.sample(PAGES, 2 if FULL else 0):
                r.search(reader, f"the page {page}", r.people.browsers[reader.login].get(page.format_map(ids)))

    def _verify(self):
        r = self.round
        if r.phase in ("closed", "draft", "final", "cancelled"):
            answer = r.pilot.request("GET", r.home + "/evidence")
            r.search(r.pilot, "the evidence", answer)
            assert answer.is_success or (r.phase == "cancelled" and r.known.pilot_blind), answer.text
            if answer.is_success:
                self.bundle.write_bytes(answer.content)
                assert [each.text() for each in verify_bundle(self.bundle).differences] == []
                r.tally.bundles += 1


@pytest.fixture
def evaluations_recomputed_once(monkeypatch):
    """Each bundle holds all earlier evaluations, and checking the same inputs and record again shows nothing new."""
    check_record = recomputation.check_record
    checked = cache(lambda stored: list(check_record("evaluation", *json.loads(stored))))
    monkeypatch.setattr(recomputation, "check_record", lambda _place, *stored: checked(json.dumps(stored)))


@pytest.mark.usefixtures("evaluations_recomputed_once")
@pytest.mark.long
def test_random_rounds(site, tmp_path):
    world, tally = LeakyWorld(site), Tally()
    people = People(world)
    # The lists across comparisons must hold no secret but those of the round under way.
    site.pilot.delete(world.home)
    # Shrinking would take minutes, and the log says what happened.
    once = settings(max_examples=1, stateful_step_count=STEPS, phases=[Phase.generate])
    for run in range(MOST_RUNS):
        untried = MOVES.keys() - tally.moves
        if run >= LEAST_RUNS and not untried:
            break
        machine = partial(RandomRound, world, people, run, untried or MOVES, tally, tmp_path / "evidence.zip")
        run_state_machine_as_test(machine, settings=once)
    assert tally.moves == set(MOVES)
    assert tally.phases == {*PHASES[1:], "cancelled", "deleted"}
    # The search does find each kind of secret where it may be seen.
    assert tally.kinds_found == {"title", "name", "message", "answer", "record", "value", "scrap", "statement"}
    assert tally.bundles
