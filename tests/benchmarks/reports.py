"""How long a summary report takes, how that grows, and the worker's memory: `python -m tests.benchmarks.reports`.

Memory is read from /proc, so that part needs Linux.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

import reports
from comparison.protocol.presentation import Presentation
from reports.worker import Worker
from tests.reports.dossiers import scale_comparison

REPORTS = 50


def seconds(worker, dossier, format="pdf", *, running=True):
    """By the clock, and of the worker's processor time."""
    worked, start = worker.run(time.process_time) if running else 0, time.perf_counter()
    worker.run(reports.render_summary, dossier, format, "zh")
    return time.perf_counter() - start, worker.run(time.process_time) - worked


def told(times, unit="s"):
    return "{0:.1f} {unit} (processor: {1:.1f} {unit})".format(*times, unit=unit)


def timings():
    worker = Worker(lifetime=float("inf"))
    first, second, third = (scale_comparison(30, 10, seed=seed) for seed in (1, 2, 3))
    yield "PDF, 30 labs × 10 points, with the start of the worker", told(seconds(worker, first, running=False))
    for format in ("docx", "xlsx", "html"):
        yield f"The same report as {format.upper()}", told(seconds(worker, first, format))
    small = [(a + b) / 2 for a, b in zip(seconds(worker, second), seconds(worker, third), strict=True)]
    yield "PDF of another such comparison, worker running", told(small)
    usual = replace(scale_comparison(30, 10, seed=4), presentation=Presentation())
    yield "The same with only the usual sections", told(seconds(worker, usual))
    large = seconds(worker, scale_comparison(30, 100))
    yield "PDF, 30 labs × 100 points, worker running", told(large)
    yield "Cost of ten times the points", told([a / b for a, b in zip(large, small, strict=True)], "times")
    worker.shutdown()


def megabytes(pid, kind="VmRSS"):
    return int(Path(f"/proc/{pid}/status").read_text().partition(f"{kind}:")[2].split()[0]) / 1024


def largest():
    everything = scale_comparison(300, 100, bilateral=False, compare_methods=False)
    usual = replace(everything, presentation=Presentation())
    cases = [(f"as {format.upper()}", usual, format) for format in reports.FORMATS]
    for label, dossier, format in [*cases, ("as PDF with every lab's budgets", everything, "pdf")]:
        worker = Worker(lifetime=float("inf"))
        times = seconds(worker, dossier, format)
        yield f"300 labs × 100 points {label}", f"{told(times)}, {megabytes(worker.run(os.getpid), 'VmHWM'):.0f} MB"
        worker.shutdown()


def memory():
    worker, sizes, callers, processes = Worker(), [], [], set()
    for seed in range(REPORTS):
        worker.run(reports.render_summary, scale_comparison(30, 10, seed=seed), "pdf", "zh")
        processes.add(pid := worker.run(os.getpid))
        sizes.append(megabytes(pid))
        callers.append(megabytes(os.getpid()))
    worker.shutdown()
    for start, end in ((0, 10), (REPORTS - 10, REPORTS)):
        yield f"Worker's most memory after reports {start + 1} to {end}", f"{max(sizes[start:end]):.0f} MB"
    yield f"Caller's memory after report 1, and after report {REPORTS}", f"{callers[0]:.0f} MB, {callers[-1]:.0f} MB"
    yield f"Worker processes used for {REPORTS} reports", len(processes)


if __name__ == "__main__":
    print("| Summary report | Measured |\n|---|---|")
    for part in (timings, largest, memory):
        for label, figure in part():
            print(f"| {label} | {figure} |", flush=True)
