"""A small scenario to spoil and store, and a fresh Python to try what must not hang or take all memory."""

import subprocess
import sys
import textwrap
from dataclasses import replace

import pytest

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.template import template_scenario
from relief_routes.core.scenario.rows import Row

needs_posix = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits on a process")
AWKWARD_NAMES = ["=1+1", "<b>", "O'Brien", "ଓଡ଼ିଶା", "007", '-a, "b"', "'=x", "_x0041_"]


def scenario_with(**tables):
    """The template's scenario, with these rows (values, or values and a point) added to its tables."""
    scenario = template_scenario()
    added = {name: [*scenario.rows(name), *map(_row, rows)] for name, rows in tables.items()}
    return replace(scenario, tables={**scenario.tables, **added})


def content(scenario):
    """What must survive storing: everything but the row numbers."""
    return scenario.name, {name: [(row.values, row.point) for row in rows] for name, rows in scenario.tables.items()}


def errors_of(call, *arguments):
    with pytest.raises(InputError) as caught:
        call(*arguments)
    return [finding for finding in caught.value.findings if not finding.warning]


def run_capped(code, *arguments, setup=""):
    """What it prints, or its InputError, with 1.5 GB of memory and 20 s of processor time."""
    program = (
        textwrap.dedent("""
        import os, resource, sys
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        from relief_routes.core.base.errors import InputError
        from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
    """)
        + f"{textwrap.dedent(setup)}\ntry:\n{textwrap.indent(textwrap.dedent(code), '    ')}\n"
    )
    program += "except InputError as error:\n    print(ascii(str(error)))"
    done = subprocess.run([sys.executable, "-c", program, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


def _row(row):
    return Row(row[0], None, row[1]) if isinstance(row, tuple) else Row(row)
