"""The report of 30 labs × 10 points from a real server: its first and second download, and 50 more reports.

Memory is read from /proc, so this runs on Linux.
"""

import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from tests.support import crowd
from tests.support.server import Server

LABS, POINTS, REPORTS = 30, 10, 50


def seconds(request):
    started = time.perf_counter()
    request()
    return time.perf_counter() - started


def megabytes(pid, kind="VmRSS"):
    """Of the server, and of the largest of its rendering processes."""
    own, children = 0, [0]
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            fields = dict(line.split(":", 1) for line in status.read_text("utf-8").splitlines())
            size = int(fields.get(kind, "0").split()[0]) / 1024
            if int(fields["Pid"]) == pid:
                own = size
            elif int(fields["PPid"]) == pid:
                children.append(size)
    return own, max(children)


def waits_during(work, request, pause=0.05):
    """What `work` gives, and how long a request takes, again and again, while it runs."""
    waits = []
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        while not (waits and running.done()):
            waits.append(seconds(request))
            time.sleep(pause)
    return running.result(), waits


def figures(server):
    site = server.site()
    labs = crowd.add_labs(site, LABS)
    home = crowd.open_comparison(site, labs, POINTS)
    for seed, lab in enumerate(labs):
        lab.post(home + "/submissions", crowd.lodgement(seed, POINTS, "raw readings"))
    for step in ("/close", "/evaluations", "/draft"):
        site.pilot.post(home + step)

    def pdf(language):
        return seconds(lambda: site.pilot.get(f"{home}/report?format=pdf&lang={language}"))

    def look():
        site.reviewer.get(home)

    yield "The pilot's PDF, first since the server started", f"{pdf('zh'):.2f} s"
    yield "The same again", f"{pdf('zh'):.3f} s"
    yield "The pilot's PDF in the other language", f"{pdf('en'):.2f} s"

    def render_more():
        measured = []
        for number in range(REPORTS):
            site.pilot.put(home + "/narrative", {"analysis": f"Text {number}"})
            measured.append((pdf("zh&preview=true"), *megabytes(server.process.pid)))
        return measured

    idle = waits_during(lambda: time.sleep(2), look)[1]
    reports, busy = waits_during(render_more, look)
    times, own, children = zip(*reports, strict=True)
    yield f"A further preview, median of {REPORTS}", f"{statistics.median(times):.2f} s"
    for label, waits in (("with the server idle", idle), ("meanwhile", busy)):
        yield f"Another request {label}, median and worst", f"{statistics.median(waits):.3f} s, {max(waits):.3f} s"
    yield f"The server's memory after 1, 10 and {REPORTS} reports", f"{own[0]:.0f}, {own[9]:.0f}, {own[-1]:.0f} MB"
    halves = max(children[: REPORTS // 2]), max(children[REPORTS // 2 :])
    yield "The renderer's greatest memory in each half", "{:.0f}, {:.0f} MB".format(*halves)


def main():
    print("| Measure | Figure |\n|---|--:|")
    with tempfile.TemporaryDirectory() as folder, Server(f"sqlite:///{folder}/bidui.db", Path(folder)) as server:
        for label, figure in figures(server):
            print(f"| {label} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
