"""The scenario as layers of a QGIS project: opening, reading and editing it.

Names are imported when first used, so that Processing can read a scenario without loading the desktop's widgets.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .dialogs.problems import ProblemsPanel
    from .store.digest import fingerprint
    from .store.layers import find_scenario
    from .store.opening import load_demo, new_scenario, open_scenario
    from .store.places import zoom_to_sites
    from .store.reading import snapshot
    from .store.settings import settings_of
    from .tools.actions import EditingTools

__all__ = [
    "EditingTools",
    "ProblemsPanel",
    "find_scenario",
    "fingerprint",
    "load_demo",
    "new_scenario",
    "open_scenario",
    "settings_of",
    "snapshot",
    "zoom_to_sites",
]
_MODULES = {
    "EditingTools": "tools.actions",
    "ProblemsPanel": "dialogs.problems",
    "find_scenario": "store.layers",
    "fingerprint": "store.digest",
    "load_demo": "store.opening",
    "new_scenario": "store.opening",
    "open_scenario": "store.opening",
    "settings_of": "store.settings",
    "snapshot": "store.reading",
    "zoom_to_sites": "store.places",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
