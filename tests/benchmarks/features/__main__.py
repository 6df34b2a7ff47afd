"""Every feature through each way in, at the usual size and at ten times its labs and its points, on SQLite.

Each call is made once, and timed by the processor. A small play comes first, to load libraries and templates.
Give sizes such as 30x10 300x10 to choose others, of which the first is compared with the rest.
"""

import gc
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

from api.app import create_app
from api.settings import Settings
from tests.benchmarks.features.plays import Audit, Round
from tests.benchmarks.features.survey import TABLES, Survey
from tests.support.clients import client_of
from tests.support.site import Site

SIZES = ("30x10", "300x10", "30x100")
ROWS = 12
# Below this, a ratio of two single times is noise.
NOTABLE_SECONDS = 0.1


def _in_this_process(function, /, *args, **kwargs):
    return function(*args, **kwargs)


def measure(size, folder, *, commands=True):
    labs, points = map(int, size.split("x"))
    url = f"sqlite:///{folder / 'bidui.db'}"
    app = create_app(Settings(database_url=url, requests_per_minute=0))
    with (
        closing(app.state.database) as database,
        # So that writing a paper is counted, and no PDF is begun behind a later call.
        mock.patch("reports.worker.run", _in_this_process),
        mock.patch("api.downloads.sealed._reader.run", _in_this_process),
        mock.patch("api.downloads.papers.prepare_report"),
    ):
        survey = Survey(Site(client_of(app), database))
        callers = [survey.site.add_user(f"示例{number:03}县计量检定测试所") for number in range(labs - 1)]
        # The bodies in the role-by-phase tables name these two. The last lab submits nothing.
        callers.append(survey.site.add_user("Lab Idle"))
        survey.site.add_user("Lab Elsewhere")
        round_, audit = Round(survey, callers, points), Audit(survey, callers, points)
        round_.play()
        audit.play()
        if commands:
            round_.commands(url, folder)
            audit.run_commands("the audit", url, folder)
    return survey


def _print(title, labels, columns):
    print(f"\n| {title} |", *(f"{size}: s | × floor | queries |" for size in columns))
    print("|---|" + "--:|" * 3 * len(columns))
    # The worst caller and stage stand for a route.
    worst = {}
    for label in labels:
        worst.setdefault(label.partition("`,")[0], label)
    for label in list(worst.values())[:ROWS]:
        costs = [column[label] for column in columns.values()]
        print(f"| {label} |", *(f"{c.seconds:.2f} | {c.seconds / c.floor:.0f} | {c.queries} |" for c in costs))


def report(columns):
    usual, *larger = columns.values()
    labels = [label for label in usual if all(label in column for column in larger)]

    def seconds(label):
        return max(column[label].seconds for column in columns.values())

    def more_queries(label):
        return max(column[label].queries for column in columns.values()) - usual[label].queries

    _print("Slowest at the usual size", sorted(labels, key=lambda label: -usual[label].seconds), columns)
    notable = [label for label in labels if seconds(label) > NOTABLE_SECONDS]
    _print("Fastest-growing", sorted(notable, key=lambda label: usual[label].seconds / seconds(label)), columns)
    _print("More queries", sorted(filter(more_queries, labels), key=lambda label: -more_queries(label)), columns)
    for size, column in columns.items():
        times = sorted(cost.seconds for cost in column.values())
        median, most = times[len(times) // 2], times[len(times) * 95 // 100]
        print(f"\n{size}: {len(times)} calls; half within {median:.3f} s, and 95 % within {most:.2f} s", end="")


def main(sizes):
    gc.set_threshold(50_000)  # As in the server.
    surveys = {}
    for size in ("6x2", *sizes):
        with tempfile.TemporaryDirectory() as folder:
            surveys[size] = measure(size, Path(folder), commands=size in sizes)
        gc.collect()
        gc.freeze()
    report({size: surveys[size].costs for size in sizes})
    routes = {(way, route) for way, rules in TABLES.items() for route in rules}
    untimed = sorted(route for _way, route in routes - surveys[sizes[0]].answered)
    print(f"\n\nOf {len(routes)} routes, these were refused each time that the survey tried:", ", ".join(untimed))


if __name__ == "__main__":
    main(sys.argv[1:] or SIZES)
