"""The command line. Each command's module has `register(subparsers)`, and imports the engine only when it runs."""

from __future__ import annotations

import argparse
import os
import sys
import threading
from collections.abc import Sequence

from .. import __version__
from . import advance, batch, check, export, matrix, samples, solve
from .console import BAD_INPUT, BROKEN, FAULT, INTERRUPTED, complain, tolerate_any_text

COMMANDS = (solve, advance, check, export, samples, matrix, batch)
EXIT_CODES = "Exit codes: 0 done, 1 a plan fails its check, 2 bad input, 3 a partial plan, 130 stopped with no result."


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    tolerate_any_text()
    code = _exit_code(argv)
    if argv is None and any(thread.name.startswith("relief-routes") for thread in threading.enumerate()):
        # HiGHS or the compiler may work on long after a stop. All is written and flushed, so do not wait for them.
        os._exit(code)
    return code


def _exit_code(argv: Sequence[str] | None) -> int:
    try:
        return _run(argv)
    except SystemExit as leaving:  # argparse has shown its help or its complaint
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        complain("Stopped.")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("RELIEF_ROUTES_DEBUG"):
            raise
        message, code = _explain(error)
        complain(message)
        return code


def _run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="relief-routes", description="Plans disaster relief and rescue.", epilog=EXIT_CODES, allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS:
        command.register(subparsers)
    for subparser in subparsers.choices.values():
        subparser.allow_abbrev = False  # a new flag would break a script that shortens an old one
    args = parser.parse_args(argv)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    return args.run(args)


def _explain(error: Exception) -> tuple[str, int]:
    from ..core.base.errors import Cancelled, ReliefError, SolverError
    from ..core.base.packages import lacking

    if isinstance(error, ReliefError):
        codes = ((Cancelled, INTERRUPTED), (SolverError, BROKEN))
        return str(error), next((code for kind, code in codes if isinstance(error, kind)), BAD_INPUT)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or use fewer sites or a smaller map.", BAD_INPUT
    if not (isinstance(error, OSError) and error.errno) and (lack := lacking()):  # a lost library is an OSError too
        return f"{lack} Run: pip install --force-reinstall scipy shapely", FAULT
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error), BAD_INPUT
    if isinstance(error, ImportError):
        return f"This needs a Python package that is missing or broken: {error}", FAULT
    return (
        f"Relief Routes failed: {type(error).__name__}: {error}\n"
        "Please report this. Set RELIEF_ROUTES_DEBUG=1 to see where it happened.", FAULT,
    )
