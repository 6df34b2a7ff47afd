"""Running every example through the installed code, for a record of the software's validation."""

import platform
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version

from comparison.evaluation.methods import METHOD_TITLES
from comparison.evaluation.rules import RULES
from comparison.examples.published import evaluations, uncertainties
from comparison.examples.published.example import Example, Figure
from comparison.formulas import CURRENT_FORMULAS
from comparison.language import Message, translator
from comparison.weighing.presets import PRESETS

_ = translator("validation")

CHAPTERS = [
    (_("Reference values"), evaluations.METHOD_EXAMPLES),
    (_("Scores"), evaluations.SCORE_EXAMPLES),
    (_("Fitness of the artifact, precision and pairs"), evaluations.STATISTICS_EXAMPLES),
    (_("Uncertainty budgets of the guides"), uncertainties.GUIDE_EXAMPLES),
    (_("Weighing instruments"), uncertainties.WEIGHING_EXAMPLES),
]
EXAMPLES = [example for _title, examples in CHAPTERS for example in examples]
# A new method, form of En or instrument is listed as lacking an example until one covers it.
SUBJECTS = {**METHOD_TITLES, **RULES["en"].choices} | {name: preset.title for name, preset in PRESETS.items()}
_WITHOUT_EXAMPLE = [
    _("Corrections for drift and for loops, and the instability u_e in En"),
    _("Correlated laboratories, bilateral and leave-one-out degrees of equivalence, and the bootstrap"),
    _("The χ² test, Grubbs' test, and the smallest U that would have passed"),
    _("The limits of h, k and C, the wider limit of homogeneity, and the allowance for readings in steps"),
    _("The record sheets of instruments other than scales, and decisions on conformity"),
    _("Reading files, converting units, rounding, and writing documents"),
]
_LIBRARIES = ("numpy", "scipy", "pandas", "GTC")


@dataclass(frozen=True)
class ExampleRun:
    """An example as it ran. With a `fault`, it stopped after the figures that are here."""

    title: Message
    source: Message
    published: bool
    remark: Message | None
    figures: Sequence[Figure]
    fault: str = ""

    @property
    def agrees(self) -> bool:
        return not self.fault and all(figure.agrees for figure in self.figures)


@dataclass(frozen=True)
class Validation:
    """`by_program` has no published example, but an independent program's figures. `unchecked` has neither."""

    version: str
    formula_version: int
    platform: str
    libraries: str
    made: datetime
    chapters: Sequence[tuple[Message, Sequence[ExampleRun]]]
    by_program: Sequence[Message]
    unchecked: Sequence[Message]

    @property
    def outcomes(self) -> list[ExampleRun]:
        return [outcome for _title, outcomes in self.chapters for outcome in outcomes]

    @property
    def failed(self) -> list[ExampleRun]:
        return [outcome for outcome in self.outcomes if not outcome.agrees]


def run(example: Example) -> ExampleRun:
    figures, fault = list[Figure](), ""
    try:
        figures.extend(example.figures())
    except Exception as error:  # A broken installation is the very thing to put on record.
        fault = f"{type(error).__name__}: {error}"
    return ExampleRun(example.title, example.source, example.published, example.remark, figures, fault)


def validate_installation() -> Validation:
    covered = {name for example in EXAMPLES for name in example.covers}
    libraries = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in _LIBRARIES)]
    return Validation(
        version=version("bidui"),
        formula_version=CURRENT_FORMULAS,
        platform=platform.platform(),
        libraries=", ".join(libraries),
        made=datetime.now().astimezone(),
        chapters=[(title, [run(example) for example in examples]) for title, examples in CHAPTERS],
        by_program=list(_only_by_program()),
        unchecked=[*(title for name, title in SUBJECTS.items() if name not in covered), *_WITHOUT_EXAMPLE],
    )


def _only_by_program() -> Iterator[Message]:
    published = {name for example in EXAMPLES if example.published for name in example.covers}
    for example in EXAMPLES:
        if not example.published and not (example.covers and published.issuperset(example.covers)):
            yield example.title
