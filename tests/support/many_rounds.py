"""Many finished comparisons of the same labs. All names and figures are illustrative.

One is played through the API. The others are copies of its rows under new ids, less its trail, which no list reads.
"""

import random
from datetime import timedelta

from sqlalchemy import insert, select, update

from comparison.store.tables import Base, Comparison, CorrectiveAction, new_id, now
from tests.support import crowd
from tests.support.site import result

POINTS = 10


def finished_round(site, labs):
    """Every tenth lab fails, and is overdue with its corrective action. The first appeals."""
    names, chance = [f"{load} g" for load in crowd.loads(POINTS)], random.Random(1)
    points = [{"name": name, "unit": "g"} for name in names]
    rules = {"reference": "0", "reference_U": "0.3"}
    home = site.comparison("open", number="2026-A-01", points=points, participants=[lab.name for lab in labs], **rules)
    for index, lab in enumerate(labs):
        values = [chance.uniform(-0.5, 0.5) + (0 if index % 10 else 3) for _name in names]
        results = [result(f"{value:.2f}", "1.0", name) for name, value in zip(names, values, strict=True)]
        lab.post(home + "/submissions", {"results": results})
    for step in ("/close", "/evaluations", "/draft", "/publish"):
        site.pilot.post(home + step)
    labs[0].post(home + "/appeals", {"text": "The scale was not level."})
    with site.database.writing() as session:
        session.execute(update(CorrectiveAction).values(due=now().date() - timedelta(days=5)))
    return home


def copy_round(site, home, copies):
    original = home.rpartition("/")[2]
    with site.database.writing() as session:
        rows = {
            Comparison.__table__: session.execute(select(Comparison.__table__).filter_by(id=original)).mappings().all()
        }
        for table in Base.metadata.sorted_tables:
            if "comparison_id" in table.columns and table.name != "revisions":
                rows[table] = session.execute(select(table).filter_by(comparison_id=original)).mappings().all()
        for _copy in range(copies):
            ids = {row["id"]: new_id() for found in rows.values() for row in found}
            for table, found in rows.items():
                if found:
                    session.execute(insert(table), [_renamed(row, ids) for row in found])


def _renamed(row, ids):
    return {name: ids.get(value, value) if isinstance(value, str) else value for name, value in row.items()}
