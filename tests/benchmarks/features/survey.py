"""Timing one call, and every route and page in turn.

The routes come from the role-by-phase tables, which tests hold equal to the application's own.
"""

import json
import os
import sqlite3
import time
from collections import defaultdict
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass

from tests.api import test_access
from tests.api.pages import test_page_access
from tests.support.browsing import Reader
from tests.support.leaky import NO_ID
from tests.support.queries import counting
from tests.support.roles import C

TABLES = {"API": test_access.RULES, "page": test_page_access.RULES}


@dataclass(frozen=True)
class Cost:
    seconds: float
    queries: int
    floor: float


def _children_time():
    return os.times().children_user + os.times().children_system


class Survey:
    """`costs` holds each call that succeeded, by its label. `answered` holds the routes of those."""

    def __init__(self, site):
        self.site, self.costs, self.answered = site, {}, set()
        self._readers = {}
        self._bare = min(self._cost(lambda: site.pilot.request("GET", "/me"))[1].seconds for _time in range(20))

    def reader(self, caller):
        if caller.login not in self._readers:
            self._readers[caller.login] = Reader(self.site, caller, "zh")
        return self._readers[caller.login]

    def _cost(self, call):
        with counting(self.site.database) as queries:
            started = time.process_time()
            answer = call()
            taken = time.process_time() - started
        return answer, Cost(taken, sum(not query.startswith("BEGIN") for query in queries), 0)

    def _floor(self, answer):
        """A bare request and, for JSON, parsing and writing the same answer."""
        started = time.process_time()
        if answer is not None and answer.content and "json" in answer.headers.get("content-type", ""):
            json.dumps(json.loads(answer.content))
        return self._bare + time.process_time() - started

    def attempt(self, label, call):
        answer, cost = self._cost(call)
        if answer is None or answer.is_success:
            self.costs[label] = Cost(cost.seconds, cost.queries, self._floor(answer))
        return answer

    def timed(self, label, call, *, undo=False):
        """Time a call that must succeed."""
        with self.undone() if undo else nullcontext():
            answer = self.attempt(label, call)
        assert answer is None or answer.is_success, (label, answer.text)
        return answer

    def command(self, label, run, floor=0.0):
        """Time a process, and return its time."""
        started = _children_time()
        done = run()
        assert done.returncode == 0, (label, done.stdout, done.stderr)
        taken = _children_time() - started
        self.costs[label] = Cost(taken, 0, floor or taken)
        return taken

    @contextmanager
    def undone(self):
        """Put the database back as it was."""
        with self._copy() as restore:
            yield
            restore()

    @contextmanager
    def _copy(self):
        with closing(self.site.database.engine.raw_connection()) as live, closing(sqlite3.connect(":memory:")) as copy:
            live.driver_connection.backup(copy)
            yield lambda: copy.backup(live.driver_connection)

    def every_route(self, stage, callers, ids):
        """Call what is due at a stage, as each of the `callers` by role. An action is called once, and undone."""
        ids = defaultdict(lambda: NO_ID, ids)
        # A login that came after the copy would be undone with the first action.
        for caller in callers.values():
            self.reader(caller).read("/account")
        with self._copy() as restore:
            for way, rules in TABLES.items():
                for route, rule in rules.items():
                    for role in _due(way, route, rule, stage, callers):
                        label = f"{way} `{route.replace(C, '…').partition('?format')[0]}`, {role}, {stage}"
                        answer = self.attempt(label, self._call(way, route, rule, callers[role], ids))
                        if answer.is_success:
                            self.answered.add((way, route))
                        if answer.is_success and not route.startswith("GET"):
                            restore()
                            break

    def _call(self, way, route, rule, caller, ids):
        method, path = route.format_map(ids).split(" ", 1)
        if way == "API":
            # HTML, since `reports` and `downloads` time the setting of PDF and Word.
            query = {} if "?" in path else {"params": {"format": "html"}}
            body = {"comparisons": [ids["comparison_id"]]} if path.startswith("/circular") else rule.body
            return lambda: caller.request(method, path, body, **query, **rule.options)
        reader = self.reader(caller)
        if method == "GET":
            return lambda: reader.client.get(path, follow_redirects=True)
        fields = {name: text.format_map(ids) for name, text in (rule.body or {}).items()}
        return lambda: reader.post(path, fields, **rule.options)


def _due(way, route, rule, stage, callers):
    """The roles that call a route at a stage of a round: in the last phase that allows it.

    A plain page and an action are also tried while the round is open. An audit has one stage, at which all is tried.
    """
    if stage == "audit":
        return [role for role in callers if C in route or "/audits" in route]
    is_plain_page = way == "page" and "?" not in route and "evidence" not in route
    phases = {role: getattr(rule, role) for role in callers}
    if stage == "open" and (is_plain_page or not route.startswith("GET")):
        return [role for role in callers if "o" in phases[role]]
    return [role for role in callers if phases[role].endswith(stage[0])]
