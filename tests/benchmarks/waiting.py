"""How long others wait while a real server on SQLite works on 300 labs × 100 points, beside their wait when it is idle.

`python -m tests.benchmarks.waiting`. Memory is read from /proc, so this runs on Linux.
"""

import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

from tests.benchmarks.downloads import megabytes, seconds, waits_during
from tests.support import crowd
from tests.support.server import Server

LABS, POINTS, CROWD = 300, 100, 60


def told(waits):
    return f"{statistics.median(waits):.2f} s, {max(waits):.2f} s"


def beside(label, work, request, pause):
    """A request's waits with the server idle, and during `work`."""
    request()
    idle = waits_during(lambda: time.sleep(3), request, pause)[1]
    taken, busy = waits_during(lambda: seconds(work), request, pause)
    return f"{label}, which takes {taken:.1f} s", f"{told(busy)}; idle {told(idle)}"


def figures(server):
    site = server.site()
    labs, pilot, seeds = crowd.add_labs(site, LABS), site.pilot, count()
    large, small = crowd.open_comparison(site, labs, POINTS), crowd.open_comparison(site, labs[:CROWD], 10)
    for seed, lab in enumerate(labs):
        lab.post(large + "/submissions", crowd.lodgement(seed, POINTS))
    pilot.post(large + "/close")

    def submit():
        seed = next(seeds)
        lab = labs[seed % CROWD]
        return lab, lab.post(small + "/submissions", crowd.lodgement(seed, 10))["id"]

    def ask_for_protocol(lab):
        return seconds(lambda: lab.get(small + "/protocol/document?format=pdf&lang=zh"))

    def large_report(format):
        return lambda: pilot.get(f"{large}/report?format={format}&lang=zh", timeout=600)

    with ThreadPoolExecutor(CROWD) as pool:
        yield f"{CROWD} labs ask for the protocol at once", told(list(pool.map(ask_for_protocol, labs[:CROWD])))
    yield beside("A submission during the evaluation", lambda: pilot.post(large + "/evaluations"), submit, 0.1)
    yield beside("A submission during the draft's issue", lambda: pilot.post(large + "/draft"), submit, 0.1)
    # Each is asked for once, since a recent paper is not written again.
    revisions, peaks = [submit() for _revision in range(300)], []

    def small_paper():
        lab, revision = revisions.pop()
        lab.get(f"{small}/submissions/{revision}/document?format=pdf&lang=zh")
        peaks.append(megabytes(server.process.pid, "VmHWM")[1])

    for format in ("pdf", "docx"):
        peaks.clear()
        yield beside(f"A lab's own report during the large {format.upper()}", large_report(format), small_paper, 0.5)
        yield "The largest renderer's peak memory", f"{max(peaks):.0f} MB"


def main():
    print("| Request | Median and worst wait |\n|---|--:|")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(f"sqlite:///{folder}/bidui.db", Path(folder), requests_per_minute=0) as server,
    ):
        for label, figure in figures(server):
            print(f"| {label} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
