"""Writing a file so that it is either whole or absent."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from comparison.errors import InputError, cause_of
from comparison.language import translator

_ = translator("common")

PARTIAL = ".bidui-part"


def _hold(file: BinaryIO) -> None:
    """Mark a file as in use until it is closed, or raise `BlockingIOError`. Windows does that for any open file."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass  # Some network shares have no locks.


def sweep(folder: Path) -> None:
    """Remove the partial files of writers that were killed."""
    for path in folder.glob(f".*{PARTIAL}"):
        with suppress(OSError):
            with path.open("rb") as file:
                _hold(file)
            path.unlink()


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A scratch file that takes the place of `path` only once it is whole and on the disk."""
    scratch = path.parent / f".{os.urandom(8).hex()}{PARTIAL}"
    try:
        sweep(path.parent)
        try:
            with open(scratch, "xb", opener=partial(os.open, mode=mode)) as file:
                _hold(file)
                yield file
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(_("cannot write {path}: {cause}", path=path, cause=cause_of(error))) from None
