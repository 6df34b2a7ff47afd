"""What the caller knows of a table before it is read."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from comparison.errors import InputError
from comparison.uncertainty.setting import Sign

if TYPE_CHECKING:
    from comparison.protocol import Point


@dataclass(frozen=True)
class Expected:
    """What the caller knows: the columns that it `needs`, and from a protocol the sign and the points."""

    needs: tuple[str, ...] = ()
    sign: Sign | None = None
    point: "Callable[[str], Point] | None" = None
    # Other sheets may give what the table lacks.
    partial: bool = False
    # The pilot's checks of items that are meant to be alike.
    batch: bool = False

    @property
    def is_scored(self) -> bool:
        """Whether the table is evaluated as it stands, and so by any reference value that it states."""
        return "lab" in self.needs and not self.point

    def find(self, name: str) -> "Point | None":
        with suppress(InputError):
            return self.point(name) if self.point else None
        return None
