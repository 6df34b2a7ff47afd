"""Refusals: what a person did cannot be accepted, and the message says where and why."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from comparison.language import Message, translator

_ = translator("common")

Path = tuple[str | int, ...]
# What a program acts on, so none is ever renamed. docs/api.md lists them.
Code = Literal[
    # Of a whole request.
    "unauthenticated",
    "forbidden",
    "not-found",
    "wrong-method",
    "wrong-phase",
    "already-scored",
    "stale-version",
    "conflict",
    "too-large",
    "invalid-input",
    "malformed",
    "throttled",
    "server-fault",
    "unavailable",
    # Of a field.
    "missing",
    "unknown-field",
    "wrong-type",
    "not-a-choice",
    "out-of-range",
    "wrong-length",
    "unknown-point",
    "duplicate-point",
    "wrong-unit",
    "budget-required",
    "no-record",
    "key-reused",
    "stale-confirmation",
    "invalid-value",
]


@dataclass(frozen=True)
class Problem:
    """One cause, with the path of its field where the input has fields. With no `code`, it has its kind's."""

    message: Message
    path: Path = ()
    code: Code | None = None

    def at(self, *path: str | int) -> "Problem":
        """The same cause at another place."""
        return replace(self, path=path)

    @property
    def place(self) -> str:
        return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")

    def text(self, language: str = "en") -> str:
        return f"{self.place}: {self.message.text(language)}" if self.path else self.message.text(language)


class Refusal(Exception):
    usual_code: ClassVar[Code] = "server-fault"

    def __init__(self, cause: Message | Iterable[Problem], *path: str | int, code: Code | None = None) -> None:
        self.problems = (Problem(cause, path, code),) if isinstance(cause, Message) else tuple(cause)
        super().__init__(self.problems)

    @property
    def code(self) -> Code:
        """The code of the whole. A field's code stays with its field."""
        return next((each.code for each in self.problems if each.code and not each.path), self.usual_code)

    def text(self, language: str = "en") -> str:
        return "\n".join(problem.text(language) for problem in self.problems)

    def __str__(self) -> str:
        # Pydantic fails on a message that quotes text which is not valid Unicode.
        return self.text().encode(errors="backslashreplace").decode()


class InputError(Refusal, ValueError):
    """Bad input: `InputError(message, "results", 0, "U")`, or several problems at once."""

    usual_code: ClassVar[Code] = "invalid-input"


class TooLarge(InputError):
    """Input beyond a stated limit of size."""

    usual_code = "too-large"


class Unauthenticated(Refusal):
    """No valid token or login."""

    usual_code = "unauthenticated"


class Forbidden(Refusal):
    """Not the caller's role."""

    usual_code = "forbidden"


class NotFound(Refusal):
    """Absent, or not the caller's to know of: the two must look alike."""

    usual_code = "not-found"


class Conflict(Refusal):
    """The wrong phase, or a step that must come first."""

    usual_code = "conflict"


class Throttled(Refusal):
    """Too many attempts; a later one may succeed."""

    usual_code = "throttled"


class Unavailable(Refusal):
    """The database or a worker cannot serve now; nothing was stored."""

    usual_code = "unavailable"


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
            raise type(error)(each.at(*self.path, *each.path) for each in error.problems) from None
