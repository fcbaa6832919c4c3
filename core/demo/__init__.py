"""The demo scenario: an invented coast with islands, after its river has flooded."""

from __future__ import annotations

from pathlib import Path

from ..formats.maps.geopackage import write_geopackage
from ..formats.scenarios.gpkg import scenario_layers
from ..scenario.rows import Scenario
from ..scenario.validate import validate
from .landscape import Landscape
from .tables import backdrop, raw_scenario

__all__ = ["demo_scenario", "write_demo"]


def demo_scenario() -> Scenario:
    """Validated, and the same on every call."""
    return validate(raw_scenario(Landscape()))


def write_demo(path: str | Path) -> None:
    """As a GeoPackage, which also gets the layers `land` and `sea` to draw the scenario on."""
    landscape = Landscape()
    write_geopackage(path, [*scenario_layers(validate(raw_scenario(landscape))), *backdrop(landscape)])
