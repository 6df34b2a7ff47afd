"""What the reader asks where it will not guess. `ReadOptions.columns` or `ReadOptions.rows` settles each question."""

from collections.abc import Iterable, Mapping, Sequence

from comparison.errors import InputError, Problem
from comparison.language import Message

# By the key of each column or row in question, the roles that it may have. Under "" are those that no column has.
Choices = Mapping[str, Sequence[str]]


class Question(InputError):
    """A refusal that saying what a column or a row is would settle. It lists the roles that fit, and prefers none."""

    def __init__(
        self, cause: Message | Iterable[Problem], choices: Choices | None = None, rows: Choices | None = None
    ) -> None:
        super().__init__(cause)
        self.choices, self.rows = choices or {}, rows or {}
