"""A small scenario, entered as a planner would."""

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from relief_routes.ui.scenario import new_scenario
from relief_routes.ui.scenario.store import edits, maps

# A road along the equator to a quay, and a ferry line from there to an island.
SITES = {
    "depots": {"Yard": (0.0, 0.0), "Slipway": (0.11, 0.0)},
    "warehouses": {"Store": (0.01, 0.0)},
    "relief_centres": {"School": (0.08, 0.0)},
    "nodes": {"Village": (0.07, 0.0), "Island": (0.15, 0.03)},
    "ports": {"Quay": (0.1, 0.0)},
}
KM = 1.113195  # in a hundredth of a degree
FLEETS = [("Yard", "Truck", 1), ("Slipway", "Boat", 1)]
QUANTITIES = [
    ("Store", "Water", 500), ("School", "People", 20), ("Village", "Water", 200), ("Island", "Water", 250),
    ("Island", "People", 5),
]
NETWORKS = {"Road": ("Truck", "0 0, 0.1 0"), "Ferry": ("Boat", "0.1 0, 0.15 0, 0.15 0.03")}


def enter_scenario(project, path):
    scenario = new_scenario(path, project)

    def add(table, values, point=None):
        layer = scenario.layer(table)
        with edits.one_step(layer, "add"):
            edits.add(layer, values, point and edits.point_on(layer, point, project))

    for table, sites in SITES.items():
        for name, point in sites.items():
            add(table, {"id": name}, point)
    for row in FLEETS:
        add("fleets", dict(zip(("depot", "vehicle_type", "count"), row)))
    for row in QUANTITIES:
        add("quantities", dict(zip(("site", "cargo", "quantity"), row)))
    for name, (user, vertices) in NETWORKS.items():
        layer, line = QgsVectorLayer("LineString?crs=EPSG:4326", name, "memory"), QgsFeature()
        line.setGeometry(QgsGeometry.fromWkt(f"LINESTRING({vertices})"))
        layer.dataProvider().addFeatures([line])
        maps.set_map(scenario, "networks", {"id": name}, project.addMapLayer(layer))
        maps.set_users(scenario, name, [user])
