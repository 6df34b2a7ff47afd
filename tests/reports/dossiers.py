"""Invented comparisons, evaluated by the real evaluation, for tests and the benchmark."""

import io
import random
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import pandas as pd

from comparison.dossier.round import ChangedField, ChangedResult, CheckedBudget, Dossier, Handover, Lab, Leg
from comparison.evaluation import coded, evaluate
from comparison.protocol import Protocol
from comparison.weighing.budgets import compute_budget, parse_budget

START = date(2026, 3, 2)
PLATE = {"max": 15000, "e": 5, "d": 5, "class": "III"}


def frame(csv):
    return pd.read_csv(io.StringIO(csv.strip()), dtype=str, keep_default_na=False)


def from_table(csv, **options):
    return Dossier(evaluation=evaluate(frame(csv), **options).record(), source="results.csv")


def lab_names(count, language="zh"):
    if language == "en":
        return [f"Illustrative Institute of Metrology {number}" for number in range(1, count + 1)]
    return [f"示例{'甲乙丙丁戊己庚辛壬癸'[i % 10]}{i // 10 or ''}市计量检定测试所" for i in range(count)]


@cache
def weighing_budget(load, spread=0):
    budget = {
        "kind": "weighing",
        "unit": "g",
        "instrument": PLATE,
        "load": load,
        "weights": f"{load // 50} × 50 g M1" if load % 500 else f"{load // 500} × 500 g M1",
        "reading": {"indication": load, "added": "3.0"},
        "repeatability": {"readings": [{"indication": 7500, "added": added} for added in (3, 3, 3 - spread / 2)]},
        "eccentricity": {"half_width": load / 20000},
        "stated": {"U": "0.01"} if spread == 2 else {},
    }
    return compute_budget(parse_budget(budget)).record()


def scale_comparison(labs=5, points=3, language="zh", seed=1, **options):
    """The pilot's copy of a comparison of a price scale. The second lab is off at the heaviest load."""
    draw, names = random.Random(seed), lab_names(labs, language)
    step = 500 if points <= 30 else 50
    loads = [15000 * i // points // step * step for i in range(1, points + 1)]
    planned = [{"name": f"{load / 1000:g} kg", "unit": "g", "load": load, "direction": "loading"} for load in loads]
    rows, budgets, checks = [], [], []
    for point in planned:
        truth = -point["load"] / 15000
        for index, name in enumerate(names):
            budget = weighing_budget(point["load"], 2 if index == 2 and point is planned[0] else index % 2)
            value = truth + draw.gauss(0, budget["u_c"] / 2) + 2.6 * (index == 1 and point is planned[-1])
            rows.append(
                {
                    "point": point["name"],
                    "lab": name,
                    "value": f"{value:.1f}",
                    "U": f"{budget['U']:.2g}",
                    "k": "2",
                    "unit": "g",
                }
            )
            budgets.append(CheckedBudget(name, point["name"], budget, budget["findings"]))
        for day in (0, 30, 60):
            value = f"{truth + draw.choice((0, 0.1)):.1f}"
            checks.append({"point": point["name"], "date": str(START + timedelta(day)), "value": value})
    chinese = language == "zh"
    protocol = Protocol.model_validate(
        {
            "title": "电子计价秤示值误差计量比对"
            if chinese
            else "Comparison of the error of indication of a price scale",
            "number": "BD-2026-01",
            "organiser": "示例计量技术委员会" if chinese else "Illustrative Metrology Committee",
            "purpose": "考察各实验室检定电子计价秤的能力。"
            if chinese
            else "To test how the laboratories verify price scales.",
            "artifact": {
                "name": "电子计价秤" if chinese else "Price scale",
                "model": "SC II100",
                "serial": "0417",
                **PLATE,
            },
            "regulation": "JJG 539-2016",
            "points": planned,
            "circulation": "ring",
            "deadline": "2026-05-08T17:00",
            "illustrative": True,
        }
    )
    options = {"bilateral": True, "compare_methods": True} | options
    pilot = "示例省计量科学研究院" if chinese else "Illustrative National Institute"
    days = [START + timedelta(index * 60 // labs) for index in range(labs)]
    return Dossier(
        evaluation=evaluate(pd.DataFrame(rows), checks=pd.DataFrame(checks), **options).record(),
        protocol=protocol,
        pilot=pilot,
        labs=[
            Lab(name, code, measured_on=day) for (name, code), day in zip(codes_of(names).items(), days, strict=True)
        ],
        version=1,
        issued=date(2026, 6, 1),
        route=[Leg(name, day, day + timedelta(2)) for name, day in zip(names, days, strict=True)],
        handovers=[Handover(names[0], "received", pilot, START, "intact")],
        budgets=budgets,
        changes=[
            ChangedResult(
                names[0],
                planned[0]["name"],
                ("5.0", "0.35"),
                (rows[0]["value"], rows[0]["U"]),
                "抄录错误" if chinese else "A slip in copying",
                date(2026, 5, 12),
            )
        ],
        departures=[
            ChangedField(
                "method",
                "mean",
                "weighted-mean",
                "不确定度相差较大" if chinese else "The uncertainties differ",
                date(2026, 5, 15),
            )
        ],
        evidence_hash="9f2c" * 16,
    )


def codes_of(names):
    numbers = random.Random(7).sample(range(1, len(names) + 1), len(names))
    return {name: f"L{number}" for name, number in zip(names, numbers, strict=True)}


def as_participant(dossier, reader):
    """Under codes, but with the labs, budgets and changes still in the order of their names."""
    codes = {lab.lab: lab.code for lab in dossier.labs}
    return replace(
        dossier,
        evaluation=coded(dossier.evaluation, codes, reader=reader),
        labs=[Lab(lab.code, status=lab.status) for lab in dossier.labs],
        reader=codes[reader],
        reader_name=reader,
        coded=True,
        route=(),
        handovers=(),
        budgets=[replace(each, lab=codes[each.lab]) for each in dossier.budgets],
        changes=[replace(each, lab=codes[each.lab]) for each in dossier.changes],
    )


FIVE = """
point,lab,value,U,k,date,loop
P,A,10.00,0.10,2,2026-03-05,
P,B,10.05,0.15,3,2026-03-15,
P,C,10.31,0.20,2,2026-03-25,
P,D,9.97,0.12,2,2026-04-05,
P,E,10.02,0.30,2,2026-04-15,
"""
CHECKS = "point,date,value,u\nP,2026-03-01,10.00,0.01\nP,2026-04-01,10.03,0.01\nP,2026-05-01,10.05,0.01"
LOOPS = "lab,value,u,loop\nA,1.0,0.1,1\nB,1.1,0.1,1\nA,2.0,0.1,2\nC,2.2,0.1,2\nD,1.6,0.1,2"
HUGE = "lab,value,u,unit\nA,429228004229873.01,0.07,Hz\nB,429228004229873.13,0.06,Hz\nC,429228004229872.71,0.09,Hz"
NO_U = "lab,value\nA,1.0\nB,1.2\nC,1.1\nD,0.9\nE,1.05\nF,9.9\nG,1.45"
SAME = "lab,value,u\nA,0.5,0.2\nB,0.5,0.2\nC,0.5,0.3\nD,0.5,0.2\nE,500,0.2"
# Name: the table and the options. Between them they reach every formula of En.
CASES = {
    "correlated": (FIVE, {"instability": "0.03", "exclusions": [{"lab": "C", "reason": "A damaged pan"}]}),
    "independent": (FIVE, {"en": "independent", "method": "mean", "mean_uncertainty": "spread"}),
    "iso13528": (FIVE, {"en": "iso13528", "instability": "0.11", "reference": "10.01", "reference_U": "0.02"}),
    "reference-lab": (FIVE, {"reference_lab": "B", "sigma_pt": "0.1"}),
    "random-effects": (FIVE, {"method": "dersimonian-laird", "bootstrap": 200, "leave_one_out": True}),
    "drift": (FIVE, {"stability": "drift", "checks": CHECKS, "bilateral": True}),
    "covariance": (FIVE, {"correlations": [{"labs": ["A", "D"], "r": "0.5"}]}),
    "linked": (FIVE, {"links": [{"lab": "A", "d": "0.02", "U": "0.1"}], "link_U": "0.03"}),
    "loops": (LOOPS, {}),
    "huge": (HUGE, {}),
    "no-uncertainties": (NO_U, {"method": "median", "compare_methods": True}),
    "zero-spread": (SAME, {"method": "median"}),
}


@cache
def case(name):
    csv, options = CASES[name]
    return from_table(csv, **{key: frame(value) if key == "checks" else value for key, value in options.items()})
