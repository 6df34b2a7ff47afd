"""Examples of reference values, scores and the statistics of ISO 13528 and ISO 5725.

The figures of ISO 13528 and of Kacker are as the tests of pt13528 and of statsmodels restate them.
"""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from comparison.evaluation.artifact.fitness import assess_checks
from comparison.evaluation.evaluation import evaluate
from comparison.evaluation.methods import METHOD_TITLES
from comparison.evaluation.record.shapes import PointRecord
from comparison.evaluation.rules import Rules
from comparison.examples.published import tables
from comparison.examples.published.example import Example, Figure
from comparison.language import Message, translator
from comparison.quantities.validation import validate

_ = translator("validation")

VALUE, U_REF = "x_'ref'", "u_'ref'"
_E2, _E3, _E4 = (_("ISO 13528:2022, example {number}", number=number) for number in ("E.2", "E.3", "E.4"))
_KACKER = _("Kacker (2004), table 1, first row, as the tests of statsmodels restate it")
_NIST = _("NIST Consensus Builder, user's manual: key comparison CCT-K7")
_METAFOR = _("The R package metafor 3.8-1, on the results of {data}", data="CCQM-K25")
_ASSIGNED = {"reference": "0.044", "reference_U": "0.0082"}


def _point(table: pd.DataFrame, **rules: object) -> PointRecord:
    return evaluate(table, validate(Rules, rules)).record("en")["points"][0]


def _reference(point: PointRecord, value: str, u: str, allowed: str = "") -> Iterator[Figure]:
    yield Figure(VALUE, value, point["reference"]["value"], allowed=allowed)
    yield Figure(U_REF, u, point["reference"]["u"], allowed=allowed)


def _atrazine_mean() -> Iterator[Figure]:
    yield from _reference(_point(tables.atrazine(), method="mean", mean_uncertainty="spread"), "0.2512", "0.0115")


def _atrazine_median() -> Iterator[Figure]:
    point = _point(tables.atrazine(), method="median")
    yield Figure(VALUE, "0.2620", point["reference"]["value"])
    yield Figure("'nIQR'", "0.0402", point["sigma"])


def _atrazine_robust(method: str, value: str, u: str, spread: str) -> Iterator[Figure]:
    point = _point(tables.atrazine(), method=method)
    yield from _reference(point, value, u)
    yield Figure("s^*", spread, point["sigma"])


def _tau(method: str, printed: str, allowed: str = "") -> Iterator[Figure]:
    yield Figure("τ", printed, _point(tables.kacker(), method=method)["reference"]["tau"], allowed=allowed)


def _radium() -> Iterator[Figure]:
    point = _point(tables.radium(), method="power-moderated")
    yield from _reference(point, "54670", "140", "5")
    printed = [("-270", "320"), ("70", "560"), ("390", "420"), ("-80", "350")]
    for result, (d, U_d) in zip(point["results"], printed, strict=True):
        yield Figure("d", d, result["d"], result["lab"], "5")
        yield Figure("U(d)", U_d, result["U_d"], result["lab"], "5")


def _water(method: str, value: str, u: str) -> Iterator[Figure]:
    yield from _reference(_point(tables.water_triple_point(), method=method), value, u)


def _mercury_en() -> Iterator[Figure]:
    printed = """-3.55 -2.88 -3.69 -3.29 -3.65 -3.21 -2.36 -2.86 -2.24 -0.46 -0.46 -0.35 -0.13 -0.31 -0.14 0.00 0.09
        0.10 0.19 0.46 0.83"""
    results = _point(tables.mercury(), en="iso13528", **_ASSIGNED)["results"]
    yield from (Figure("En", En, each["En"], each["lab"]) for each, En in zip(results, printed.split(), strict=True))


def _mercury_independent() -> Iterator[Figure]:
    yield from _three_en(_point(tables.mercury(), en="independent", **_ASSIGNED))


def _mercury_reference_lab() -> Iterator[Figure]:
    assigned = pd.DataFrame([{"point": "P", "lab": "Reference", "value": "0.044", "U": "0.0082", "k": "2"}])
    point = _point(pd.concat([tables.mercury(), assigned]), reference_lab="Reference")
    yield from _three_en(point)


def _three_en(point: PointRecord) -> Iterator[Figure]:
    results = {result["lab"]: result for result in point["results"]}
    for lab, En in {"L04": "-3.55", "L03": "-0.46", "L01": "0.83"}.items():
        yield Figure("En", En, results[lab]["En"], lab)


def _mercury_z() -> Iterator[Figure]:
    results = {each["lab"]: each for each in _point(tables.mercury(), sigma_pt="0.0066", **_ASSIGNED)["results"]}
    for lab, z, zeta in (("L04", "-4.70", "-7.10"), ("L23", "-4.62", "-7.35"), ("L01", "1.36", "1.67")):
        yield Figure("z", z, results[lab]["z"], lab)
        yield Figure("ζ", zeta, results[lab]["zeta"], lab)


def _pcb28(method: str, value: str, u: str) -> Iterator[Figure]:
    yield from _reference(_point(tables.pcb28(), method=method), value, u)


def _gauge_block_auto() -> Iterator[Figure]:
    yield from _reference(_point(tables.gauge_block(), method="auto"), "19.9681", "3.5012")


def _pcb28_en(form: str, printed: str) -> Iterator[Figure]:
    results = _point(tables.pcb28(), method="weighted-mean", en=form)["results"]
    yield from (Figure("En", En, each["En"], each["lab"]) for each, En in zip(results, printed.split(), strict=True))


def _arsenic() -> Iterator[Figure]:
    rules = validate(Rules, {"homogeneity": True, "sigma_pt": "0.0280725"})
    (point,) = assess_checks(tables.arsenic(), {"P": ""}, rules)
    batch, change = point["homogeneity"], point["stability"]
    assert batch and change
    yield Figure("s_x", "0.00398", batch["s_x"])
    yield Figure("s_'w'", "0.00556", batch["s_w"])
    yield Figure("s_'s'", "0.00060", batch["s_s"])
    yield Figure("0.3σ", "0.00842", batch["limit"])
    yield Figure("y_1", "0.18715", change["before"])
    yield Figure("y_2", "0.19375", change["after"])
    yield Figure("y_2-y_1", "0.00660", change["difference"])


def _glucose() -> Iterator[Figure]:
    point = _point(tables.glucose(), method="median")
    results = {result["lab"]: result for result in point["results"]}
    yield Figure("s_'r'", "2.7509", point["precision"]["s_r"])
    yield Figure("s_'R'", "3.4789", point["precision"]["s_R"])
    yield Figure("C", "0.7239", point["precision"]["cochran"])
    for lab, h, k in (("L1", "-0.7310", "0.2148"), ("L4", "2.1422", "2.4065"), ("L7", "-0.9958", "0.7722")):
        yield Figure("h", h, results[lab]["mandel_h"], lab)
        yield Figure("k", k, results[lab]["mandel_k"], lab)


def _antibodies() -> Iterator[Figure]:
    (pair,) = evaluate(tables.antibodies(), method="median", pairs=[{"a": "A", "b": "B"}]).record("en")["pairs"]
    results = {result["lab"]: result for result in pair["results"]}
    for lab, ZB, ZW in (("L1", "1.012", "-0.460"), ("L23", "4.100", "0.045"), ("L26", "1.622", "-3.432")):
        yield Figure("'ZB'", ZB, results[lab]["ZB"], lab)
        yield Figure("'ZW'", ZW, results[lab]["ZW"], lab)


def _by_program(method: str, source: Message, value: str, u: str) -> Example:
    return Example(METHOD_TITLES[method], source, partial(_pcb28, method, value, u), (method,), published=False)


_SUBSET = _("The R package metRology, on the results of {data}", data="CCQM-K25")
METHOD_EXAMPLES = [
    Example(METHOD_TITLES["mean"], _E3, _atrazine_mean, ("mean",)),
    Example(METHOD_TITLES["median"], _E3, _atrazine_median, ("median",)),
    Example(
        METHOD_TITLES["algorithm-a"],
        _E3,
        partial(_atrazine_robust, "algorithm-a", "0.2570", "0.0085", "0.0395"),
        ("algorithm-a",),
    ),
    Example(
        METHOD_TITLES["q-hampel"],
        _E3,
        partial(_atrazine_robust, "q-hampel", "0.2600", "0.0091", "0.0426"),
        ("q-hampel",),
    ),
    Example(METHOD_TITLES["mandel-paule"], _KACKER, partial(_tau, "mandel-paule", "0.8399"), ("mandel-paule",)),
    Example(
        METHOD_TITLES["dersimonian-laird"],
        _KACKER,
        partial(_tau, "dersimonian-laird", "0.5359", "0.001"),
        ("dersimonian-laird",),
        remark=_("Statsmodels, which agrees with metafor, also meets the printed figure only this closely."),
    ),
    Example(
        _("Power-moderated mean, and each lab's U(d) with its share in the reference value"),
        _("BIPM's reference value and degrees of equivalence for BIPM.RI(II)-K1.Ra-223"),
        _radium,
        ("power-moderated", "correlated"),
        remark=_("The figures are printed to the nearest 10 kBq."),
    ),
    Example(METHOD_TITLES["linear-pool"], _NIST, partial(_water, "linear-pool", "22", "84"), ("linear-pool",)),
    Example(METHOD_TITLES["bayes"], _NIST, partial(_water, "bayes", "24", "14"), ("bayes",)),
    _by_program("weighted-mean", _METAFOR, "33.29957", "0.18393"),
    _by_program("dersimonian-laird", _METAFOR, "33.6004", "0.7450"),
    _by_program("mandel-paule", _METAFOR, "33.5853", "0.6276"),
    _by_program("reml", _METAFOR, "33.5890", "0.6514"),
    _by_program("lcs", _SUBSET, "32.39783", "0.21727"),
    Example(
        METHOD_TITLES["auto"],
        _("The R package metRology, on the results of {data}", data="CCL-K1"),
        _gauge_block_auto,
        ("auto",),
        published=False,
        remark=_("These results disagree, so the procedure must come to their largest consistent subset."),
    ),
]
SCORE_EXAMPLES = [
    Example(_("En by ISO 13528, against an outside value"), _E4, _mercury_en, ("iso13528", "outside-value")),
    Example(
        _("En with an independent reference value"),
        _E4,
        _mercury_independent,
        ("independent",),
        remark=_("For laboratories that state k = 2, this form is that of ISO 13528."),
    ),
    Example(
        _("En against a reference laboratory"),
        _E4,
        _mercury_reference_lab,
        ("reference-lab",),
        remark=_("The example's assigned value is entered as that laboratory's result."),
    ),
    Example(_("z and ζ scores"), _E4, _mercury_z),
    Example(
        _("En against a weighted mean, allowing for each lab's share"),
        _METAFOR,
        partial(_pcb28_en, "correlated", "0.4936 -0.3004 0.7601 -1.9615 -1.9701 3.7598"),
        ("correlated",),
        published=False,
    ),
    Example(
        _("En against a weighted mean that is taken as independent"),
        _METAFOR,
        partial(_pcb28_en, "independent", "0.4781 -0.2798 0.7237 -1.2806 -1.5895 2.9614"),
        ("independent",),
        published=False,
    ),
]
STATISTICS_EXAMPLES = [
    Example(_("Homogeneity and stability"), _E2, _arsenic),
    Example(
        _("Precision, Mandel's h and k, and Cochran's test"),
        _("The R package metRology for h and k, and arithmetic for the rest, on the glucose readings of ASTM E691"),
        _glucose,
        published=False,
    ),
    Example(
        _("ZB and ZW of a pair of points"),
        _("Arithmetic in R, on the results of example E.12 of ISO 13528:2022"),
        _antibodies,
        published=False,
    ),
]
