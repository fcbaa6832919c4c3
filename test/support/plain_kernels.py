"""The solvers imported a second time, without numba, so that a test can call any kernel and nothing compiles.

The copy lies beside relief_routes.solvers, which it leaves as it is, and so shares relief_routes.core with it.
"""

import os
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from unittest.mock import patch

import relief_routes

COPY = "relief_routes.plain_solvers"


def plain(module):
    """Imports such as "improve.moves.ruin"."""
    with patch.dict(os.environ, RELIEF_ROUTES_NO_NUMBA="1"):
        if COPY not in sys.modules:
            spec = spec_from_file_location(COPY, Path(relief_routes.__file__).parent / "solvers" / "__init__.py")
            sys.modules[COPY] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[COPY])
        return import_module(f"{COPY}.{module}")
