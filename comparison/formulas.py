"""The version of the formulas. What is stored names the one that computed it, so that it can always be recomputed.

Each change is named here, with the version that made it. Code asks `version >= JOINT_LOOPS`, never for a bare number.
docs/evidence.md says what each change is.
"""

from typing import Final, Literal

FormulaVersion = Literal[1, 2, 3]

# A record that names no version is of the first.
FIRST_FORMULAS: FormulaVersion = 1
CURRENT_FORMULAS: FormulaVersion = 3

SHARE_OF_NOMINAL: Final = 2
BEYOND_FIRST_ORDER: Final = 2
JOINT_LOOPS: Final = 2
DRIFT_AT_MEAN_DATE: Final = 2
SCATTER_OF_CHECKS: Final = 2
NOISE_IS_NO_SPREAD: Final = 2
GRUBBS_HEEDS_UNCERTAINTY: Final = 2
SUBSET_WITH_COVARIANCES: Final = 2
CONSISTENCY_WITH_INSTABILITY: Final = 2
FAIRNESS_FINDINGS: Final = 2

UNDECIDED_WITHOUT_CONSENSUS: Final = 3
IMPLAUSIBLE_UNCERTAINTY: Final = 3
FLOOR_OF_STEPS: Final = 3
COMPUTED_AGAIN: Final = 3
UNITS_ACCOUNTED_FOR: Final = 3
ERROR_CALLED_A_VALUE: Final = 3
DIRECT_READING: Final = 3
RANGE_OF_INDICATION: Final = 3
LABELS_FROM_SCHEDULE: Final = 3
