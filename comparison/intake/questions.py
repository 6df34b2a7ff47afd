"""What the reader asks where it will not guess. `ReadOptions.columns` or `ReadOptions.rows` settles each question."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NotRequired

from typing_extensions import TypedDict

from comparison.errors import InputError, Problem
from comparison.language import Message

# By the key of each column or row in question, the roles that it may have. Under "" are those that no column has.
Choices = Mapping[str, Sequence[str]]


class RowRecord(TypedDict):
    """How a row was understood. `key` is what `rows` calls it: its number, or a label that stands for all its rows.

    One that the reader asks about has no `role`, but `choices`.
    """

    row: int
    key: str
    role: str | None
    choices: NotRequired[list[str]]


class Question(InputError):
    """A refusal that saying what a column or a row is would settle. It lists the roles that fit, and prefers none."""

    def __init__(
        self, cause: Message | Iterable[Problem], choices: Choices | None = None, rows: Choices | None = None
    ) -> None:
        super().__init__(cause)
        self.choices, self.rows = choices or {}, rows or {}
