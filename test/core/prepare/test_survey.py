"""Check scenario says everything at once, and suggested ports really link need to supply."""

import numpy as np
from pytest import approx
from support.maps import flooded_road, in_metres, messages, site_row, table, type_row

from relief_routes.core.prepare.port_suggestions import suggest_ports
from relief_routes.core.prepare.survey import survey
from relief_routes.core.scenario.rows import Row

NODES = [site_row("dry", 1000, 40), site_row("wet", 3200), site_row("beyond", 5000)]


def with_ports(suggestions, **changes):
    ports = [Row({"id": f"port {number}"}, point=port.point) for number, port in enumerate(suggestions)]
    return flooded_road(**changes, ports=ports)


def test_each_segment_is_drawn_with_its_access_legs():
    found = survey(flooded_road(nodes=NODES))
    spans = {
        (reach.vehicle_type, *reach.depots): in_metres(np.concatenate(reach.lines))[:, 0].round().tolist()
        for reach in found.reach
    }
    assert spans == {("truck", "west"): [0, 2000], ("boat", "slip"): [2000, 4000], ("truck", "east"): [4000, 6000]}
    (leg,) = [leg for leg in found.access_legs if leg.metres > 1]
    assert (leg.vehicle_type, leg.site, leg.metres) == ("truck", "dry", approx(40))
    assert in_metres(leg.line) == approx(np.array([(1000, 40), (1000, 0)]), abs=1e-6)


def test_sites_that_nothing_reaches_or_supplies_are_listed_with_the_reason():
    found = survey(flooded_road(nodes=[*NODES, site_row("far", 1000, 900), site_row("drowned", 3000, 300)]))
    reasons = {site.site: site.reason for site in found.unreached}
    assert list(reasons) == ["far", "drowned"]
    assert "For truck, it is 900 m from the nearest open line" in reasons["far"]
    assert "For truck, it lies inside the closure flood" in reasons["drowned"]
    assert "beyond cannot be served in full. No vehicle or port links it" in messages(found.findings)
    assert all(finding.warning and finding.point for finding in found.findings)


def test_errors_in_the_tables_do_not_hide_those_on_the_map():
    quantities = table("site cargo quantity", ("dry", "water", "lots"), ("nowhere", "water", 1), ("wet", "water", 1))
    found = survey(flooded_road(check=False, quantities=quantities, nodes=[*NODES, site_row("far", 1000, 900)]))
    assert [(finding.table, finding.row, finding.warning) for finding in found.findings] == [
        ("quantities", 1, False), ("quantities", 2, False), ("nodes", 4, True),
    ]  # fmt: skip
    assert len(found.reach) == 3


def test_an_error_in_a_network_is_a_finding_too():
    found = survey(flooded_road(networks=table("id speed_field", ("roads", "kmh"))))
    assert [(finding.warning, "'kmh'" in finding.message) for finding in found.findings] == [(False, True)]


def test_a_shortage_of_stock_is_foretold():
    quantities = table("site cargo quantity", ("dry", "water", 12), ("store", "water", 5))
    assert "The need for water is 12, and all the stock is 5." in messages(
        survey(flooded_road(quantities=quantities)).findings
    )


def test_ports_are_suggested_at_both_edges_of_a_flood_and_then_no_more():
    near, far = suggestions = suggest_ports(flooded_road())
    assert (near.vehicle_types, near.nodes, near.cargo) == (("truck", "boat"), ("wet", "beyond"), ("water",))
    assert (far.vehicle_types, far.nodes) == (("boat", "truck"), ("beyond",))
    assert in_metres([near.point, far.point]) == approx(np.array([(2000, 0), (4000, 0)]), abs=1)
    assert not survey(with_ports(suggestions)).findings
    assert not suggest_ports(with_ports(suggestions))


def test_a_port_that_refuses_the_cargo_does_not_count():
    ports = [site_row("near", 2000), site_row("far", 4000, refused_cargo="water")]
    assert [port.nodes for port in suggest_ports(flooded_road(ports=ports))] == [("beyond",)]


def test_no_port_is_suggested_for_a_vehicle_that_cannot_take_the_cargo():
    assert not suggest_ports(flooded_road(handling=table("vehicle_type cargo", ("truck", "water"))))


def test_a_landing_place_is_suggested_on_the_road_where_a_helicopter_cannot_land_at_the_node():
    changes = {
        "vehicle_types": [type_row("truck"), type_row("boat", travel="straight")],
        "nodes": [*NODES[:2], site_row("beyond", 5000, no_access="boat")],
        "closures": table("id vehicle_types", ("flood", "truck")),
    }
    (port,) = suggest_ports(flooded_road(**changes))
    assert port.nodes == ("beyond",)
    (finding,) = survey(with_ports([port], **changes)).findings
    assert '"boat" travels straight, as an aircraft does' in finding.message
