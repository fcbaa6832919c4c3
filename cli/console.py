"""Results go to standard output; progress, warnings and errors go to standard error."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from ..core.base.errors import Finding

DONE, BROKEN, BAD_INPUT, PARTIAL, FAULT, INTERRUPTED = 0, 1, 2, 3, 4, 130
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def tolerate_any_text() -> None:
    """A name that the console's code page lacks is spelt out in escapes."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    _write(text, sys.stdout)


def say_facts(facts: Sequence[tuple[str, str]]) -> None:
    width = max(len(name) for name, _ in facts) + 2
    say("\n".join(f"{name + ':':{width}}{text}".replace("\n", "\n" + " " * width) for name, text in facts))


def complain(text: str) -> None:
    _write(text, sys.stderr)


def warn(findings: Iterable[Finding]) -> None:
    for finding in findings:
        complain(f"Warning: {finding}")


def _write(text: str, stream: TextIO) -> None:
    try:
        print(_CONTROL.sub(" ", text), file=stream, flush=True)
    except OSError:  # the reader has gone, as `head` does; that must not cost the files or the exit code
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
