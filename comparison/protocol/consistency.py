"""Results that were sent one by one may disagree on what a raw record holds only once."""

from collections.abc import Iterator, Sequence

from comparison.findings import Finding
from comparison.language import Message, translator
from comparison.quantities.decimals import plain
from comparison.weighing.budgets import Budget, SheetBudget, WeighingBudget
from comparison.weighing.terms import TESTS

_ = translator("budgets")

INCONSISTENT = "record-inconsistent"


class Consistency:
    """Remembers where each such fact was first given, for one loop and artifact."""

    def __init__(self) -> None:
        self._first: dict[tuple[object, ...], tuple[str, object]] = {}
        self._told: set[tuple[object, ...]] = set()

    def check(self, point: str, budget: Budget) -> Iterator[Finding]:
        """One finding for each fact, at the first point that gives it otherwise."""
        if isinstance(budget, SheetBudget):
            yield from self._check_sheet(point, budget)
        elif isinstance(budget, WeighingBudget):
            yield from self._check_scale(point, budget)

    def _contradicted(self, key: tuple[object, ...], point: str, fact: object) -> str | None:
        """The earlier point that has another fact under this key, the first time that there is one."""
        earlier, known = self._first.setdefault(key, (point, fact))
        if fact is known or fact == known or key in self._told:
            return None
        self._told.add(key)
        return earlier

    def _check_sheet(self, point: str, budget: SheetBudget) -> Iterator[Finding]:
        for each in budget.definition.inputs:
            if (each.by, each.each) != ("lab", "record"):
                continue
            numbers = each.read(budget.values[each.symbol])
            if earlier := self._contradicted((each.symbol, each.unit), point, numbers):
                name = each.name if isinstance(each.name, str) else each.symbol
                yield _finding(name, earlier, f"budget.values.{each.symbol}", [plain(x) for x in numbers])

    def _check_scale(self, point: str, budget: WeighingBudget) -> Iterator[Finding]:
        """A lab may well repeat a test at each load, so only two tests at one load contradict each other."""
        tests = {
            "repeatability": (TESTS["repeatability"], budget.repeatability),
            "eccentricity": (_("Eccentricity test"), budget.eccentricity),
        }
        for key, (title, test) in tests.items():
            if test is None or test.load is None or getattr(test, "half_width", None) is not None:
                continue
            if earlier := self._contradicted((key, test.load, budget.unit), point, test):
                yield _finding(title, earlier, f"budget.{key}")


def _finding(name: Message | str, earlier: str, field: str, numbers: Sequence[str] = ()) -> Finding:
    if numbers:
        message = _(
            "“{name}” holds for the whole record, but here it is {value}, and at “{point}” it is otherwise.",
            name=name,
            value=list(numbers),
            point=earlier,
        )
    else:
        message = _("“{name}” at this load has other readings here than at “{point}”.", name=name, point=earlier)
    return Finding(INCONSISTENT, message, {"field": field})
