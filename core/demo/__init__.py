"""The demo scenarios: an invented coast with islands, after its river has flooded."""

from __future__ import annotations

from pathlib import Path

from ..formats.maps.geopackage import write_geopackage
from ..formats.scenarios.gpkg import scenario_layers
from ..scenario.rows import Scenario
from ..scenario.validate import validate
from .landscape import Landscape
from .rising_water import RISING_WATER
from .tables import FLOOD, backdrop, raw_scenario

__all__ = ["demo_scenario", "write_demo"]


def demo_scenario(clock: bool = False) -> Scenario:
    """Validated, and the same on every call. With `clock`, the second demo."""
    return _scenario(Landscape(), clock)


def write_demo(path: str | Path, clock: bool = False) -> None:
    """As a GeoPackage, which also gets the layers `land` and `sea` to draw the scenario on."""
    landscape = Landscape()
    write_geopackage(path, [*scenario_layers(_scenario(landscape, clock)), *backdrop(landscape)])


def _scenario(landscape: Landscape, clock: bool) -> Scenario:
    return validate(raw_scenario(landscape, RISING_WATER if clock else FLOOD))
