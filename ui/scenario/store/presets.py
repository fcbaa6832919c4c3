"""The settings, cargo and vehicle types that a new scenario starts with, in the planner's language."""

from __future__ import annotations

from ....core.scenario.rows import Scenario
from ....core.scenario.starter import starter_tables
from ...common.i18n import tr


def preset_scenario(name: str) -> Scenario:
    cargo = {
        "water": {"id": tr("Water"), "note": tr("One 20-litre can")},
        "food": {"id": tr("Food"), "note": tr("A family's ration for a week")},
        "medical": {"id": tr("Medical kits"), "note": tr("One box")},
        "shelter": {"id": tr("Shelter kits"), "note": tr("A family tent with blankets")},
        "people": {"id": tr("People"), "note": tr("One person with a bag")},
    }
    types = {"truck": tr("Truck"), "pickup": tr("Pickup truck"), "boat": tr("Boat"), "helicopter": tr("Helicopter")}
    return Scenario(name, starter_tables(cargo, {key: {"id": title} for key, title in types.items()}))
