"""Each result's verdict. Where its En shows nothing about the lab, the verdict is inconclusive, and has a cause."""

import numpy as np

from comparison.evaluation.estimators.sample import Flags, Floats, scaled_mad
from comparison.evaluation.inputs.cells import Objects
from comparison.evaluation.inputs.data import MOST_MEDIANS, Data
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.reference import Reference
from comparison.formulas import IMPLAUSIBLE_UNCERTAINTY
from comparison.language import translator
from comparison.quantities.rounding import EN_LIMIT

_ = translator("evaluation")

FAR_OUT = 3  # Robust standard deviations from the median, beyond which a result fails even with no consensus.


def first_of(**conditions: np.ndarray) -> Objects:
    """By element, the name of the first condition that holds, or None."""
    names = np.array([*conditions, None], dtype=object)
    return np.asarray(names[np.select(list(conditions.values()), range(len(conditions)), len(conditions))])


def judge(data: Data, reference: Reference, En: Floats, rules: Rules) -> tuple[Objects, Objects]:
    """Each result's verdict, and the cause of one that is inconclusive."""
    scored, passed = ~np.isnan(En), np.abs(En) <= EN_LIMIT
    undecided = scored & reference.split[data.point] & (passed | ~_far_out(data, reference))
    of_two = data.count(data.telling) == 2
    unsteady = data.unsteadiness[data.point] > float(rules.inconclusive_factor) * np.sqrt(data.own) * EN_LIMIT
    vague = data.vague | _vague_among_few(data, reference)
    causes = {
        "uncertainty-implausible": passed & (vague | data.over_limit),
        "reference-implausible": passed & _against_vague(data, reference, vague),
        "pair-disagrees": undecided & of_two[data.point] & data.telling,
        "no-consensus": undecided,
        "unsteady-artifact": passed & unsteady,
    }
    inconclusive = np.logical_or.reduce(list(causes.values()))
    return first_of(inconclusive=inconclusive, satisfactory=passed, unsatisfactory=scored), first_of(**causes)


def _vague_among_few(data: Data, reference: Reference) -> Flags:
    """Where there is no median of other labs, the results whose u dwarfs both the other lab's and the given value's.

    A lab can honestly be far coarser than a national standard, so any MPE or limit on U decides instead.
    """
    few = (data.count(~np.isnan(data.own)) < 3) & np.isnan(data.mpe) & np.isnan(data.U_limit) & np.isnan(data.others_u)
    if data.version < IMPLAUSIBLE_UNCERTAINTY or not few.any():
        return np.zeros(len(data.own), dtype=bool)
    least, most = (extreme.reduceat(data.own, data.starts)[data.point] for extreme in (np.fmin, np.fmax))
    alone = (data.count(~np.isnan(data.own)) == 1)[data.point]
    other = np.where(alone, np.nan, np.where(data.own == most, least, most))
    is_given = ~reference.estimated[data.point] & ~reference.is_reference
    yardstick = np.fmax(other, np.where(is_given, reference.variance[data.point], np.nan))
    return np.asarray(few[data.point] & (yardstick > 0) & (data.own > (MOST_MEDIANS * EN_LIMIT) ** 2 * yardstick))


def _against_vague(data: Data, reference: Reference, vague: Flags) -> Flags:
    """The results whose reference value rests on no other lab's result but vague ones."""
    sources = np.where(reference.estimated[data.point], data.included, reference.is_reference)
    sound = sources & ~vague
    return np.asarray((data.count(sources & vague) > 0)[data.point] & (data.count(sound)[data.point] == sound))


def _far_out(data: Data, reference: Reference) -> Flags:
    """At the points with no consensus, the results that are wrong whichever camp is right."""
    far = np.zeros(len(data.x), dtype=bool)
    for point in np.flatnonzero(reference.split).tolist():
        rows = data.results.rows(point)
        crowd = reference.x[rows[data.telling[rows]]]
        if len(crowd) > 1:
            far[rows] = np.abs(reference.x[rows] - np.median(crowd)) > FAR_OUT * scaled_mad(crowd[None]) * EN_LIMIT
    return far


def note_implausible(data: Data, causes: Objects, notes: Notes) -> None:
    """Name the labs that pass only with an implausible U, under the first rule that each breaks."""
    implausible = causes == "uncertainty-implausible"
    of_few = _(
        "U is over 100 times that of all it is compared with, so the result is inconclusive. Check the unit of each."
    )
    rules = (
        (data.over_limit, _("U is above the protocol's limit, so the result is inconclusive.")),
        (data.beyond_mpe, _("U is over 10 times the MPE, so the result is inconclusive. Check its unit.")),
        (data.vague, _("U is over 100 times that of the other labs, so the result is inconclusive. Check its unit.")),
        (implausible, of_few),
    )
    unnamed = implausible.copy()
    for broken, message in rules:
        for point, labs in data.labs_by_point(unnamed & broken).items():
            notes.add(point, "uncertainty-implausible", message, labs=labs)
        unnamed &= ~broken
    message = _("The reference value rests on a result with an implausibly large U, so a pass is inconclusive.")
    for point in np.flatnonzero((data.count(causes == "reference-implausible") > 0) & (data.count(implausible) == 0)):
        notes.add(int(point), "uncertainty-implausible", message)
