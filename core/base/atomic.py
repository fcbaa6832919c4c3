"""Writes that leave either the old file or the whole new one."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import Finding, InputError

_READ_ONLY = "It is read-only, in a read-only folder, or open in another program. Close it, or save elsewhere."
_CAUSES = {
    errno.ENOSPC: "The disk is full. Make room, or save elsewhere.",
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EROFS: _READ_ONLY,
    errno.EISDIR: "It is a folder. Give the name of a file.",
    errno.EEXIST: "A part of its path is a file, not a folder.",
}


def not_written(path: str | Path, cause: str) -> InputError:
    return InputError(Finding(f"Could not be written. {cause}", str(path)))


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield an unused path with the same ending. What is written there takes the place of `path` in one step."""
    target = Path(path)
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        is_stream = target.exists() and not target.is_file()
        with _copying(target) if is_stream else _renaming(Path(os.path.realpath(target))) as draft:
            yield draft
    except OSError as error:
        raise not_written(path, _CAUSES.get(error.errno or 0) or f"{error.strerror or error}.") from error


@contextmanager
def _renaming(target: Path) -> Iterator[Path]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "")
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.stem[:40]}.{os.urandom(6).hex()}{target.suffix}")
    # Find out now, and in the system's own words, whether the folder takes a file.
    draft.touch(exist_ok=False)
    draft.unlink()
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _copying(stream: Path) -> Iterator[Path]:
    """A pipe or a device is written to, never replaced."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / stream.name
        yield draft
        stream.write_bytes(draft.read_bytes())
