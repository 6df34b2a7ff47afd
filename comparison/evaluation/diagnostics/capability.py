"""Whether a result supports the capability that its lab claims: a CMC, or the U of its standard's certificate.

The claim, a U at k = 2, takes the place of the lab's own term in U(d). It changes no verdict. A result with a larger
uncertainty than the claim cannot support it, though a failure even with that uncertainty contradicts it.
"""

from decimal import Decimal

import numpy as np

from comparison.evaluation.diagnostics.fairness import weak_passes
from comparison.evaluation.estimators.sample import Flags, Floats
from comparison.evaluation.inputs.data import Data
from comparison.evaluation.inputs.table import Results
from comparison.evaluation.record.notes import Notes
from comparison.evaluation.rules import Rules
from comparison.evaluation.scoring.scores import Scores
from comparison.evaluation.scoring.verdicts import first_of
from comparison.quantities.rounding import EN_LIMIT, significant


def _standard_claims(results: Results) -> Floats:
    """Half of each claim, or NaN. A claim that is the lab's own 2u, as that is printed, counts as equal to it."""
    claims: Floats = np.array([float(text or "nan") for text in results.claimed_U]) / 2
    for row in np.flatnonzero(claims < results.u).tolist():
        if significant(2 * float(results.u[row])) == Decimal(results.claimed_U[row]):
            claims[row] = results.u[row]
    return claims


def note_capabilities(data: Data, scores: Scores, wronged: Flags, rules: Rules, notes: Notes) -> None:
    """Give each result its claim and the judgement of it. A table with no claim gains no key.

    A result that is `wronged` by a pulled reference value says nothing against its lab.
    """
    results = data.results
    if not results.claimed_U.any():
        return
    claims = _standard_claims(results)
    judged = ~np.isnan(claims) & ~np.isnan(scores.En)
    tested = claims * EN_LIMIT >= results.u
    variance = scores.u_d**2 - data.own + (claims / data.scale[data.point]) ** 2
    covers = scores.d**2 <= 4 * variance * EN_LIMIT**2
    telling = judged & (scores.verdict != "inconclusive") & ~weak_passes(data, scores, rules)
    against = np.where(tested, ~covers, scores.verdict == "unsatisfactory")
    found = first_of(supported=telling & tested & covers, contradicted=telling & against & ~wronged, untested=judged)
    for row, (claim, capability) in enumerate(zip(results.claimed_U.tolist(), found.tolist(), strict=True)):
        notes.rows[row].update({"claimed_U": claim or None, "capability": capability})
