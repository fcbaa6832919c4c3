"""Relief Routes plans disaster relief and rescue. Only the names in __all__ are public: see docs/python.md."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import *  # noqa: F403

__version__ = "1.0.0"
__all__ = [  # noqa: F405
    "Cancelled", "InputError", "Monitor", "Operation", "Options", "Plan", "ReliefError", "Rules", "SolverError",
    "advance", "check", "export", "load", "read_plan", "result_frames", "scenario_frames", "solve", "write_demo",
    "write_plan", "write_scenario",
]


def __getattr__(name: str) -> Any:
    # QGIS imports this package as it starts, so the engine waits until it is asked for.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def classFactory(iface: Any) -> Any:
    """QGIS calls this to load the plugin."""
    from .plugin import ReliefRoutesPlugin

    return ReliefRoutesPlugin(iface)
