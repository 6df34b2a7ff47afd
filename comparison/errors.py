"""Refusals: what a person did cannot be accepted, and the message says where and why."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass

from comparison.language import Message, translator

_ = translator("common")

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One cause, with the path of its field where the input has fields."""

    message: Message
    path: Path = ()

    @property
    def place(self) -> str:
        return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")

    def text(self, language: str = "en") -> str:
        return f"{self.place}: {self.message.text(language)}" if self.path else self.message.text(language)


class Refusal(Exception):
    def __init__(self, cause: Message | Iterable[Problem], *path: str | int) -> None:
        self.problems = (Problem(cause, path),) if isinstance(cause, Message) else tuple(cause)
        super().__init__(self.problems)

    def text(self, language: str = "en") -> str:
        return "\n".join(problem.text(language) for problem in self.problems)

    def __str__(self) -> str:
        # Pydantic fails on a message that quotes text which is not valid Unicode.
        return self.text().encode(errors="backslashreplace").decode()


class InputError(Refusal, ValueError):
    """Bad input: `InputError(message, "results", 0, "U")`, or several problems at once."""


class TooLarge(InputError):
    """Input beyond a stated limit of size."""


class Unauthenticated(Refusal):
    """No valid token or login."""


class Forbidden(Refusal):
    """Not the caller's role."""


class NotFound(Refusal):
    """Absent, or not the caller's to know of: the two must look alike."""


class Conflict(Refusal):
    """The wrong phase, or a step that must come first."""


class Throttled(Refusal):
    """Too many attempts; a later one may succeed."""


class Unavailable(Refusal):
    """The database or a worker cannot serve now; nothing was stored."""


# The system words these in English, whatever the user reads.
_CAUSES: dict[int | None, Message] = {
    errno.ENOENT: _("No such file or directory"),
    errno.EACCES: _("Permission denied"),
    errno.EPERM: _("Operation not permitted"),
    errno.EEXIST: _("File exists"),
    errno.EISDIR: _("Is a directory"),
    errno.ENOTDIR: _("Not a directory"),
    errno.ENOSPC: _("No space left on device"),
    errno.EROFS: _("Read-only file system"),
    errno.EADDRINUSE: _("Address already in use"),
    errno.EADDRNOTAVAIL: _("Cannot assign requested address"),
}


def cause_of(error: OSError) -> Message | str:
    return _CAUSES.get(error.errno) or error.strerror or str(error)


def unreadable(file: object, error: OSError) -> InputError:
    return InputError(_("cannot read {path}: {cause}", path=file, cause=cause_of(error)))


class within:
    """Put `path` before the place of any bad input found inside.

    A class, since it is entered for every component of every budget, and a generator costs more.
    """

    def __init__(self, *path: str | int) -> None:
        self.path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if isinstance(error, InputError):
            raise type(error)(Problem(each.message, self.path + each.path) for each in error.problems) from None
