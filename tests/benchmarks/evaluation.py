"""Speed beside R's metafor and pandas, then the simulations. `python -m tests.benchmarks.evaluation [PART ...]`"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from comparison.evaluation import METHODS, evaluate
from comparison.evaluation.estimators.sample import Sample
from tests.comparison.evaluation import simulation
from tests.comparison.evaluation.tables import pcb28

PANDAS = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).to_json(orient='records'))"
METAFOR = """suppressMessages(library(metafor)); table <- read.csv(commandArgs(TRUE)[1])
    points <- split(table, factor(table$point, unique(table$point)))
    fit <- function(p) rma(p$value, sei = p$U / p$k, method = "PM", control = list(tol = 1e-9))$tau2
    seconds <- system.time(tau2 <- sapply(points, fit))[["elapsed"]]
    cat(format(c(seconds, tau2), digits = 12))"""
# A process of its own starts the command, so that the peak is the command's alone.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"""


def best(action, repeats=3):
    times = []
    for _repeat in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def run(command):
    return lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def bidui(path, method="mandel-paule"):
    return [sys.executable, "-m", "api.cli", "evaluate", str(path), "--method", method, "--json"]


def processor_time(command):
    before = sum(os.times()[2:4])
    run(command)()
    return sum(os.times()[2:4]) - before


def in_turns(*commands):
    """The least processor time of each. In turns, so that a busy moment slows both."""
    return np.min([[processor_time(command) for command in commands] for _turn in range(7)], axis=0)


def saved(folder, points):
    path = folder / f"{points}.csv"
    simulation.honest(points, 100, tau=0.5).to_csv(path, index=False)
    return path


def saved_in_chinese(folder):
    """With Chinese names, and so much scatter that every point needs the search for a subset."""
    path, frame = folder / "chinese.csv", simulation.honest(1000, 100, tau=1, seed=5)
    frame = frame.assign(lab="示例计量所" + frame["lab"].str[1:], point=frame["point"].str[1:] + " g", unit="g")
    titles = {"point": "测量点", "lab": "实验室", "value": "测量结果", "U": "扩展不确定度", "unit": "单位"}
    frame.rename(columns=titles).to_csv(path, index=False)
    return path


def solver(folder):
    frame = simulation.honest(1000, 100, tau=0.5)
    sample = Sample(frame["value"].to_numpy().reshape(1000, 100), (frame["U"].to_numpy().reshape(1000, 100) / 2) ** 2)
    solve = METHODS["mandel-paule"].estimator
    ours, whole = best(lambda: solve(sample), 10), best(lambda: evaluate(frame, method="mandel-paule"))
    yield "Mandel-Paule, 1,000 points × 100 labs: the solver", f"{ours * 1000:.1f} ms", ""
    yield "the same by `evaluate`, with checks of the input, scores and findings", f"{whole:.2f} s", ""
    script = folder / "metafor.R"
    script.write_text(METAFOR, "utf-8")
    done = shutil.which("Rscript") and subprocess.run(["Rscript", script, saved(folder, 1000)], capture_output=True)
    if not done or done.returncode:
        yield "metafor", "not installed", ""
        return
    theirs, *tau2 = map(float, done.stdout.split())
    yield "metafor, the same fits", f"{theirs:.1f} s", ""
    yield "metafor ÷ the solver", f"{theirs / ours:,.0f}", "≥ 300"
    yield "metafor ÷ `evaluate`", f"{theirs / whole:,.0f}", ""
    yield "largest difference from metafor in τ²", f"{np.abs(solve(sample).tau2 - tau2).max():.0e}", ""


def command(folder):
    path = saved(folder, 1000)
    chinese = saved_in_chinese(folder)
    for table, method in ((path, "auto"), (path, "mandel-paule"), (chinese, "auto")):
        ours, theirs = in_turns(bidui(table, method), [sys.executable, "-c", PANDAS, table])
        case = f"`bidui evaluate {table.name} --method {method} --json`, 1,000 × 100 that scatter beyond their u"
        yield case, f"{ours:.2f} s; {ours / theirs:.2f} × pandas' {theirs:.2f} s", "≤ 2.5"
    if sys.platform == "linux":
        peak = float(subprocess.check_output([sys.executable, "-c", PEAK, *bidui(path)]))
        yield "the command's peak memory", f"{peak:.0f} MB", "< 500 MB"
    large, small = in_turns(bidui(path), bidui(saved(folder, 100)))
    yield "the command: 1,000 points ÷ 100 points", f"{large / small:.1f}", "≤ 12"


def coupled(folder):
    """300 labs × 10 points that scatter beyond their u, so that `auto` must search for its subset."""
    frame, random = simulation.honest(10, 300, tau=1), np.random.default_rng(7)
    plain, dated, looped, checks = (folder / f"{name}.csv" for name in ("plain", "dated", "looped", "checks"))
    frame.to_csv(plain, index=False)
    start, days = np.datetime64(simulation.START), np.arange(0, 301, 50)
    frame.assign(date=start + np.tile(random.integers(0, 300, 300), 10)).to_csv(dated, index=False)
    drift = [(point, start + day, 100 + day / 1000, 0.1) for point in frame["point"].unique() for day in days]
    pd.DataFrame(drift, columns=["point", "date", "value", "u"]).to_csv(checks, index=False)
    loops = frame.assign(loop=np.tile(["A", "B", "C"], 1000))
    pd.concat([loops, *(loops[loops["lab"] == "L0"].assign(loop=loop) for loop in "BC")]).to_csv(looped, index=False)
    for case, command in {
        "drift": [*bidui(dated, "auto"), "--checks", checks, "--stability", "drift"],
        "three loops": bidui(looped, "auto"),
        "one correlation": [*bidui(plain, "auto"), "--correlation", "L1,L2=0.5"],
    }.items():
        ours, theirs = in_turns(command, bidui(plain, "auto"))
        yield f"300 labs × 10 points with {case}", f"{ours:.2f} s; {ours / theirs:.2f} × the plain command", "≤ 2"


def fairness(_folder):
    for name, fault in (simulation.FAULTS | simulation.HARDEST).items():
        for labs, method in ((5, "auto"), (8, "auto"), (25, "auto"), (8, "weighted-mean")):
            honest, caught = simulation.failure_rates(fault, labs, 4000, method)
            rates = f"{honest:.1%}; " + ("–" if caught is None else f"{caught:.0%}")
            yield f"{name}, {labs} labs, `{method}`: honest labs that fail; caught", rates, "≤ 7%; ≥ 85%"
    for check_u in (None, 0.2):
        verdicts = simulation.evaluate_unsteady_drift(2000, check_u).results["verdict"]
        case = f"an artifact that scatters about its drift line, checks with u = {check_u}: honest labs that fail"
        yield case, f"{(verdicts == 'unsatisfactory').mean():.1%}", "≤ 7%"


def library(_folder):
    small, large = (simulation.honest(points, 100, tau=0.5) for points in (100, 1000))
    times = [
        best(lambda frame=frame: evaluate(frame, method="mandel-paule").record("en"), 5) for frame in (small, large)
    ]
    yield "`evaluate` and its record: 1,000 points ÷ 100 points", f"{times[1] / times[0]:.1f}", "≤ 12"
    scattered = simulation.honest(1, 100, tau=3)
    yield "exact subset of 100 labs", f"{best(lambda: evaluate(scattered, method='lcs').record()):.3f} s", "< 0.5 s"
    for name in (name for name, method in METHODS.items() if method.bootstrap):
        seconds = best(lambda name=name: evaluate(pcb28(), method=name, bootstrap=10_000).record())
        yield f"10,000 bootstrap replicates, six labs, `{name}`", f"{seconds:.3f} s", "< 0.5 s"


def simulations(_folder):
    honest = simulation.honest(2000, 8)
    for method in METHODS:
        rate = simulation.pass_rate(evaluate(honest, method=method))
        yield f"honest labs that pass, 2,000 comparisons of 8, `{method}`", f"{rate:.1%}", ""
    rate = simulation.pass_rate(simulation.evaluate_drifting_loops(2000))
    yield "the same with two drifting artifacts in two loops, `weighted-mean`", f"{rate:.1%}", "about 95%"
    for spread, count in ((0.3, 10), (0.6, 10), (1, 10), (1, 3), (3, 3), (30, 3)):
        case = f"identical readings, 8 labs × 3 points, {count} readings, σ = {spread} steps"
        yield (
            f"{case}: false alarms",
            f"{simulation.readings_alarms(10_000, spread, count) * 10_000:.0f} in 10,000",
            "≤ 10",
        )
        yield f"{case}: copies caught", f"{simulation.readings_alarms(500, spread, count, copied=True):.0%}", ""


def main():
    parts = {part.__name__: part for part in (solver, command, coupled, fairness, library, simulations)}
    sys.stdout.reconfigure(encoding="utf-8")
    print("| Measure | Result | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        # An installed package is compiled already, so every command may keep its bytecode.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder) / "bytecode")
        for name in sys.argv[1:] or parts:
            for row in parts[name](Path(folder)):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
