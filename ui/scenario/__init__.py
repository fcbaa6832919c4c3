"""The scenario as layers of a QGIS project: opening, reading and editing it.

Names are imported when first used, so that Processing can read a scenario without loading the desktop's widgets.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .digest import fingerprint
    from .layers import find_scenario
    from .opening import load_demo, new_scenario, open_scenario
    from .places import zoom_to_sites
    from .problems import ProblemsPanel
    from .reading import snapshot
    from .tools import EditingTools

__all__ = [
    "EditingTools",
    "ProblemsPanel",
    "find_scenario",
    "fingerprint",
    "load_demo",
    "new_scenario",
    "open_scenario",
    "snapshot",
    "zoom_to_sites",
]
_MODULES = {
    "EditingTools": "tools",
    "ProblemsPanel": "problems",
    "find_scenario": "layers",
    "fingerprint": "digest",
    "load_demo": "opening",
    "new_scenario": "opening",
    "open_scenario": "opening",
    "snapshot": "reading",
    "zoom_to_sites": "places",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
