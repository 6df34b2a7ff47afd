"""The last hour of a national comparison: 500 labs submit 10 points with budgets, 50 at a time, on loopback.

Beside it, the same bodies go to a bare route. PostgreSQL is included where BIDUI_TEST_POSTGRESQL names a server.
"""

import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click

from tests.support import crowd
from tests.support.databases import ENGINES, empty_database
from tests.support.server import Server

LABS, POINTS, AT_A_TIME = 500, 10, 50
BARE = (sys.executable, "-m", "tests.benchmarks.bare")


def rush(server, path, labs, bodies):
    """Requests a second, the 95th percentile of their times, and the answers."""

    def send(lab, body):
        started = time.perf_counter()
        status, answer = server.post(path, lab.token, body, key=lab.login)
        assert status == 201, answer
        return time.perf_counter() - started, answer

    with ThreadPoolExecutor(AT_A_TIME) as pool:
        started = time.perf_counter()
        times, answers = zip(*pool.map(send, labs, bodies), strict=True)
        return len(times) / (time.perf_counter() - started), statistics.quantiles(times, n=20)[-1], answers


def one_round(server, bare, site, labs, bodies):
    home = crowd.open_comparison(site, labs, POINTS)
    rate, slowest, answers = rush(server, home + "/submissions", labs, bodies)
    bare_rate = rush(bare, "/bodies", labs, bodies)[0]
    pages = (site.pilot.items(f"{home}/submissions?offset={offset}") for offset in range(0, len(labs) + 1, 100))
    stored = sorted(item["receipt"]["sha256"] for page in pages for item in page)
    assert stored == sorted(answer["receipt"]["sha256"] for answer in answers), "a submission was lost or doubled"
    return rate, slowest, bare_rate, rate / bare_rate


def measure(engine, workers, rounds, kinds, folder):
    with (
        empty_database(engine, folder) as url,
        empty_database(engine, folder) as bare_url,
        Server(url, folder, workers) as server,
        Server(bare_url, folder, workers, BARE) as bare,
    ):
        site = server.site()
        labs = crowd.add_labs(site, LABS)
        for kind in kinds:
            bodies = [json.dumps(crowd.lodgement(seed, POINTS, kind)).encode() for seed in range(LABS)]
            # A worker's first requests load code and open connections.
            one_round(server, bare, site, labs[:AT_A_TIME], bodies[:AT_A_TIME])
            figures = [one_round(server, bare, site, labs, bodies) for _round in range(rounds)]
            rate, slowest, bare_rate, share = map(statistics.median, zip(*figures, strict=True))
            print(
                f"| {engine} | {workers} | {kind} | {rate:.0f} | {slowest:.2f} | {bare_rate:.0f} | {share:.2f} |",
                flush=True,
            )


@click.command(help=__doc__)
@click.option("--rounds", type=click.IntRange(1, 9), default=5, help="The median of so many is printed.")
@click.option("--workers", type=click.IntRange(1, 8), multiple=True, default=[1, 2])
@click.option("--kind", "kinds", type=click.Choice(crowd.KINDS), multiple=True, default=crowd.KINDS)
def main(rounds, workers, kinds):
    print("| Engine | Workers | Submission | Per second | 95 % within, s | Bare route, per second | Share of it |")
    print("|---|--:|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for engine in ENGINES:
            for count in workers:
                measure(engine, count, rounds, kinds, Path(folder))
    print("\nEvery submission was acknowledged, and found stored exactly once.")


if __name__ == "__main__":
    main()
