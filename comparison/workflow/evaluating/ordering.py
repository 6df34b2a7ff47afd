"""An evaluation's labs in the order in which people look for them. The stored record keeps its own."""

from collections.abc import Mapping

from comparison.evaluation.record.shapes import Bilateral, EvaluationRecord, PointRecord


def in_order(record: EvaluationRecord, places: Mapping[str, int]) -> EvaluationRecord:
    """A copy with each lab at its place. One that has none, having been removed since, comes last."""

    def place(lab: str) -> int:
        return places.get(lab, len(places))

    def pairs(given: Bilateral) -> Bilateral:
        order = sorted(range(len(given["labs"])), key=lambda i: place(given["labs"][i]))
        d, U, En = ([[matrix[i][j] for j in order] for i in order] for matrix in (given["d"], given["U"], given["En"]))
        return {**given, "labs": [given["labs"][i] for i in order], "d": d, "U": U, "En": En}

    def point(given: PointRecord) -> PointRecord:
        shown: PointRecord = {**given, "results": sorted(given["results"], key=lambda result: place(result["lab"]))}
        if "bilateral" in given:
            shown["bilateral"] = pairs(given["bilateral"])
        return shown

    labs = sorted(record["labs"], key=lambda lab: place(lab["lab"]))
    return {**record, "labs": labs, "points": [point(each) for each in record["points"]]}
