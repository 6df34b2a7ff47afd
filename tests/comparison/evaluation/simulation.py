"""Seeded comparisons of honest labs, for the tests and for the benchmark. Each point is a comparison of its own."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd

from comparison.evaluation import evaluate
from comparison.evaluation.diagnostics.readings import note_identical_readings
from comparison.evaluation.inputs.table import read_results
from comparison.evaluation.record.notes import Notes

START = date(2026, 1, 1)
SLOPE, OFFSET, REPEAT_CORRELATION = 0.02, 5.0, 0.6


def honest(points, labs, tau=0.0, seed=1):
    random = np.random.default_rng(seed)
    u = random.uniform(0.5, 2, (points, labs)).round(3)
    values = 100 + random.normal(0, np.hypot(u, tau))
    return pd.DataFrame(
        {
            "point": np.repeat([f"P{i}" for i in range(points)], labs),
            "lab": np.tile([f"L{i}" for i in range(labs)], points),
            "value": values.ravel().round(4),
            "U": 2 * u.ravel(),
            "k": 2,
        }
    )


def drifting_loops(points, seed=2):
    """Two artifacts, OFFSET apart and drifting by SLOPE a day, in two loops of five labs that share two."""
    random = np.random.default_rng(seed)
    route = {"a": ["L0", "L1", "L2", "L3", "L4"], "b": ["L5", "L0", "L6", "L1", "L7"]}
    results, checks = [], []
    for name in map(str, range(points)):
        labs = {f"L{i}": (random.uniform(0.5, 1.5), random.normal()) for i in range(8)}
        for artifact, start in (("a", 0), ("b", OFFSET)):
            for stop, lab in enumerate(route[artifact]):
                (u, bias), day = labs[lab], 30 + 60 * stop
                error = u * (REPEAT_CORRELATION**0.5 * bias + (1 - REPEAT_CORRELATION) ** 0.5 * random.normal())
                results.append((name, artifact, START + timedelta(day), start + SLOPE * day + error, u, lab))
            for day in (0, 100, 200, 300):
                checks.append(
                    (name, artifact, START + timedelta(day), start + SLOPE * day + random.normal(0, 0.8), 0.8)
                )
    columns = ["point", "artifact", "date", "value", "u"]
    return pd.DataFrame(results, columns=[*columns, "lab"]), pd.DataFrame(checks, columns=columns)


def evaluate_drifting_loops(points):
    results, checks = drifting_loops(points)
    return evaluate(
        results, checks=checks, method="weighted-mean", stability="drift", repeat_correlation=REPEAT_CORRELATION
    )


def pass_rate(evaluation):
    return (evaluation.results["verdict"] != "unsatisfactory").mean()


def readings_alarms(comparisons, spread, count, *, labs=8, points=3, copied=False, seed=3):
    """The share of comparisons with an alarm. Unbiased labs match most often; `spread` is in steps."""
    random, alarms = np.random.default_rng(seed), 0
    results = read_results(honest(points, labs))
    for _comparison in range(comparisons):
        steps = random.normal(random.uniform(0, 1, (points, 1, 1)), spread, (points, labs, count)).round().astype(int)
        if copied:
            steps[:, 1] = steps[:, 0]
        for row, series in enumerate(steps.reshape(-1, count).tolist()):
            results.readings[row] = tuple(map(Decimal, series))
        notes = Notes()
        note_identical_readings(results, notes)
        alarms += bool(notes.findings)
    return alarms / comparisons


def _signs(random, shape):
    return random.choice([-1, 1], shape)


def _any_size(random, shape):
    """Half from 1 to 10 u, where a blunder is hard to see, and half from there to a slip of the unit."""
    return np.where(random.random(shape) < 0.5, random.uniform(1, 10, shape), 10 ** random.uniform(1, 3, shape))


# What is wrong: how many labs, by how many of their true u, and what share of that u they claim.
FAULTS = {
    "nobody wrong": (0, _any_size, 1),
    "one lab 2 u off": (1, lambda random, shape: 2 * _signs(random, shape), 1),
    "one lab 4 u off": (1, lambda random, shape: 4 * _signs(random, shape), 1),
    "one lab 10 u off": (1, lambda random, shape: 10 * _signs(random, shape), 1),
    "one lab 1000 u off": (1, lambda random, shape: 1000 * _signs(random, shape), 1),
    "two labs 1 to 1000 u off": (2, lambda random, shape: _any_size(random, shape) * _signs(random, shape), 1),
    "two labs 8 u off, on one side": (2, lambda random, shape: np.full(shape, 8), 1),
    "one lab 0 to 5 u off, claiming u/10": (1, lambda random, shape: random.uniform(-5, 5, shape), 0.1),
}
# Where the results often do not show which labs are wrong.
HARDEST = {
    "two labs 4 u off, on one side": (2, lambda random, shape: np.full(shape, 4), 1),
    "one lab 1 u off, claiming u/10": (1, lambda random, shape: _signs(random, shape), 0.1),
}


def failure_rates(fault, labs, comparisons, method="auto", seed=4):
    """The share of honest labs that fail, and that of labs 4 or more of their true u off (None if there is none)."""
    (wrong, offsets, claimed), random = fault, np.random.default_rng(seed)
    u = random.uniform(0.6, 1.8, (comparisons, labs))
    x = random.normal(0, u)
    x[:, :wrong] = offsets(random, (comparisons, wrong)) * u[:, :wrong]
    far = np.abs(x[:, :wrong]) >= 3.999 * u[:, :wrong]
    u[:, :wrong] *= claimed
    frame = honest(comparisons, labs).assign(value=x.ravel(), U=2 * u.ravel())
    verdicts = evaluate(frame, method=method).results["verdict"].to_numpy().reshape(x.shape)
    failed = verdicts == "unsatisfactory"
    return failed[:, wrong:].mean(), failed[:, :wrong][far].mean() if far.any() else None


def with_blunders(points, labs, seed=5):
    """A third of the points have one or two results that are 4 to 1000 u off."""
    random, frame = np.random.default_rng(seed), honest(points, labs)
    rows = [
        point * labs + lab
        for point in range(0, points, 3)
        for lab in random.choice(labs, random.integers(1, 3), replace=False)
    ]
    sizes = 10 ** random.uniform(0.6, 3, len(rows)) * _signs(random, len(rows))
    frame.loc[rows, "value"] = (frame.loc[rows, "value"] + sizes * frame.loc[rows, "U"] / 2).round(4)
    return frame


def evaluate_unsteady_drift(points, check_u=None, seed=6):
    """Eight honest labs with u = 1 on an artifact that scatters by 1.5 about its drift line, checked eight times."""
    random, tables = np.random.default_rng(seed), []
    for days, u in ((np.arange(15, 240, 30), 1.0), (np.linspace(0, 240, 8).round(), check_u)):
        values = SLOPE * days + random.normal(0, np.hypot(1.5, u or 0), (points, 8))
        dates = [START + timedelta(int(day)) for day in days] * points
        tables.append(honest(points, 8)[["point", "lab"]].assign(value=values.ravel(), date=dates, u=u))
    return evaluate(tables[0], checks=tables[1].drop(columns="lab"), stability="drift", method="auto")


def stepped_failures(scatter, *, zeroed, step=0.5, comparisons=300, seed=7):
    """The share of 12 honest labs that fail on a scale with e = 5 g at 2.5 kg, and that of a 13th which is 1 g off.

    Changeover weights give each error in steps of 0.5 g. A lab's u is the larger of its repeatability (ten readings)
    and the resolution, with that of M1 weights, whose MPE is 0.125 g. `step` is what the evaluation is told.
    """
    random, shape = np.random.default_rng(seed), (comparisons, 13)

    def read(true):
        return 0.5 * np.round((true + random.normal(0, scatter, true.shape)) / 0.5)

    error, at_zero = (np.repeat(random.uniform(-1, 1, (comparisons, 1)), 13, axis=1) for _each in range(2))
    loaded = error + random.uniform(-0.125, 0.125, shape)
    repeatability = read(np.repeat(loaded[:, :, None], 10, axis=2)).std(axis=2, ddof=1)
    u = np.hypot(np.maximum(repeatability, 0.5 / 12**0.5), 0.125 / 3**0.5)
    loaded[:, 12] += 1
    values = read(loaded) - read(at_zero) if zeroed else read(loaded)
    frame = honest(*shape).assign(value=values.ravel(), U=2 * u.ravel())
    alone = evaluate(frame[frame["lab"] != "L12"], step=step).results["verdict"]
    beside = evaluate(frame, step=step).results["verdict"].to_numpy().reshape(shape)
    return (alone == "unsatisfactory").mean(), (beside[:, 12] == "unsatisfactory").mean()
