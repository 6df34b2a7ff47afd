"""Many labs and many points. All names and figures are illustrative."""

import random

from comparison.store.tables import User
from comparison.workflow.accounts import administration, tokens
from comparison.workflow.actors import CONSOLE, Actor
from tests.support.site import Caller

SCALE = {"max": 15000, "e": 5, "class": "III"}


def add_labs(site, count, prefix="lab"):
    labs = []
    with site.database.writing() as session:
        for number in range(count):
            new = administration.NewUser(login=f"{prefix}{number}", organisation=f"{prefix.title()} {number:03}")
            user = session.get_one(User, administration.add_user(session, CONSOLE, new).user.id)
            token = tokens.create_token(session, Actor.of(user), "test").token
            labs.append(Caller(site.client, token, new.login, new.organisation))
    return labs


def loads(points):
    return [15000 // points * (index + 1) for index in range(points)]


def open_comparison(site, labs, points):
    return site.comparison(
        "open",
        artifact={"name": "Price scale", "model": "SC II100", "serial": "0001", "unit": "g", **SCALE},
        points=[{"name": f"{load} g", "unit": "g", "load": load} for load in loads(points)],
        participants=[lab.name for lab in labs],
    )


def _general(load, chance):
    components = [
        {"name": "weights", "half_width": f"{chance.uniform(0.45, 0.5):.2f}", "distribution": "rectangular"},
        {"name": "repeatability", "u": f"{chance.uniform(0.29, 0.3):.3f}", "dof": 9},
        {"name": "resolution", "u": "0.144"},
        {"name": "eccentricity", "u": "0.2"},
    ]
    budget = {"kind": "general", "unit": "g", "components": components}
    return {"value": f"{chance.gauss(-0.5, 0.45):.2f}", "unit": "g", "U": "0.95", "k": 2, "budget": budget}


def _raw(load, chance):
    budget = {
        "kind": "weighing",
        "unit": "g",
        "instrument": SCALE,
        "load": load,
        "reading": {"indication": load, "added": chance.choice(["2.5", "3.0", "3.5"])},
        "weights": [{"nominal": "500 g", "class": "M1", "count": load // 500}],
        "repeatability": {"method": "range", "readings": ["7499.5", chance.choice(["7499.5", "7500.0"]), "7500.0"]},
        "eccentricity": {"load": 5000, "centre": 5000, "positions": ["4999.5", "5000", "4999.5", "4999.5"]},
    }
    return {"budget": budget}


BUDGETS = {"general budgets": _general, "raw readings": _raw}


KINDS = (*BUDGETS, "whole records")


def _record(points, chance):
    budgets = {f"{load} g": _raw(load, chance)["budget"] for load in loads(points)}
    rows = [{"point": name, "reading": each["reading"], "weights": each["weights"]} for name, each in budgets.items()]
    first = next(iter(budgets.values()))
    return {"repeatability": first["repeatability"], "eccentricity": first["eccentricity"], "points": rows}


def lodgement(seed, points, kind="general budgets"):
    chance = random.Random(seed)
    if kind == "whole records":
        return {"record": _record(points, chance)}
    return {"results": [{"point": f"{load} g", **BUDGETS[kind](load, chance)} for load in loads(points)]}
