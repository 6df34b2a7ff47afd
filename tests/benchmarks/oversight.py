"""The pages across comparisons, with 200 finished comparisons of 30 labs and 10 points, and with a quarter of them.

Each figure is the least CPU time of three calls, in one process, on SQLite.
"""

import gc
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from api.app import create_app
from api.settings import Settings, open_database
from tests.support import crowd
from tests.support.browsing import Reader
from tests.support.clients import client_of
from tests.support.many_rounds import copy_round, finished_round
from tests.support.queries import counting
from tests.support.site import Site

LABS, COMPARISONS = 30, 200


def pages(site, lab):
    """What to time, by its label."""
    reviewer, pilot, own = (Reader(site, caller) for caller in (site.reviewer, site.pilot, lab))
    record = f"/history/{lab.get('/me')['organisation']['id']}"
    return {
        "A reviewer's home": partial(reviewer.get, "/"),
        "A pilot's year": partial(pilot.get, "/oversight"),
        "The choice for a circular": partial(reviewer.get, "/oversight/circular"),
        "A lab's record": partial(own.get, record),
        "`GET /participations`": partial(site.reviewer.request, "GET", "/participations"),
        "`GET /projects`": partial(site.reviewer.request, "GET", "/projects"),
        "`GET /follow-up`": partial(site.reviewer.request, "GET", "/follow-up"),
        "`GET /history/{organisation}`": partial(site.reviewer.request, "GET", record),
    }


def exports(site, lab):
    reviewer, own = Reader(site, site.reviewer), Reader(site, lab)
    return {
        "Export of the year": partial(reviewer.get, "/export?page=oversight"),
        "Export of every result": partial(reviewer.get, "/export?page=history"),
        "Export of a lab's record": partial(own.get, "/export?page=record"),
    }


def cost(site, call, times=3):
    """The CPU time and the number of queries."""
    taken = []
    for _time in range(times):
        with counting(site.database) as queries:
            started = time.process_time()
            answer = call()
            taken.append(time.process_time() - started)
        assert answer.status_code == 200, answer.text
    return min(taken), sum(not query.startswith("BEGIN") for query in queries)


def main():
    gc.set_threshold(50_000)  # As in the server.
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(database_url=f"sqlite:///{Path(folder) / 'bidui.db'}", requests_per_minute=0)
        app = create_app(settings)
        with closing(open_database(settings)) as app.state.database:
            site = Site(client_of(app), app.state.database)
            labs = crowd.add_labs(site, LABS)
            home, calls, columns = finished_round(site, labs), pages(site, labs[0]) | exports(site, labs[0]), []
            for more in (COMPARISONS // 4 - 1, COMPARISONS - COMPARISONS // 4):
                copy_round(site, home, more)
                columns.append({label: cost(site, call) for label, call in calls.items()})
    print(f"| Page or call | {COMPARISONS // 4} comparisons, s | Queries | {COMPARISONS}, s | Queries |")
    print("|---|--:|--:|--:|--:|")
    for label in calls:
        print(f"| {label} |", *("{:.2f} | {} |".format(*column[label]) for column in columns))


if __name__ == "__main__":
    main()
