"""Sites are tied to the right line, or reported."""

from dataclasses import replace

import pytest
from pytest import approx
from shapely.geometry import Point, box
from support.maps import NO_WAY, band, closure, messages, network, sites, times

from relief_routes.core.base.errors import InputError
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Profile

ROAD, STUB = [(0, 0), (10_000, 0)], [(4990, 60), (5010, 60)]


def test_a_site_beside_a_long_segment_is_snapped_to_it_and_its_leg_counts():
    found = times(network(ROAD), (0, 0), (5000, 200), (5400, -100), (5400, -100))
    assert found.minutes[1] == approx([5.2, 0, 0.7, 0.7])
    assert found.minutes[2, 3] == 0
    assert not found.findings


def test_two_sites_on_one_one_way_segment_keep_its_direction():
    found = times(network(ROAD, fields={"way": [1]}, oneway_field="way"), (3000, 0), (4000, 0))
    assert (found.minutes[0, 1], found.minutes[1, 0]) == approx((1, NO_WAY))


def test_a_stray_stub_is_passed_over_with_a_warning():
    found = times(network(ROAD, STUB), (0, 0), (5000, 50))
    assert found.minutes[0, 1] == approx(5.05)
    assert "s1 is snapped to the network 50 m away, not to the stray piece or dead end 10 m away" in messages(
        found.findings
    )


def test_a_stub_is_never_passed_over_across_a_closure():
    found = times(network(ROAD, STUB), (0, 0), (5000, 50), closures=[closure(box(4000, 20, 6000, 30))])
    assert found.minutes[0, 1] == NO_WAY


def test_a_leg_goes_to_the_nearest_line_that_no_closure_hides():
    ring = [(0, 0), (1000, 0), (1000, 300), (0, 300), (0, 0)]
    found = times(network(ring), (0, 300), (500, 100), closures=[closure([(100, 50), (900, 50)])])
    assert found.minutes[0, 1] == approx(0.7)


def test_what_a_closure_cuts_off_is_not_taken_for_a_stub():
    found = times(network(ROAD), (0, 0), (9960, 30), closures=[closure(Point(9900, 0))])
    assert found.minutes[0, 1] == NO_WAY


def test_a_leg_is_slowed_too():
    found = times(
        network(ROAD), (0, 0), (1000, 300), closures=[closure(box(900, 100, 1100, 400), effect="slow", factor=4)]
    )
    assert found.minutes[0, 1] == approx(1.1 + 0.8)


def test_an_island_keeps_its_own_sites_and_is_out_of_reach():
    found = times(network(ROAD, [(0, 400), (600, 400)]), (0, 0), (0, 400), (600, 400))
    assert found.minutes[1] == approx([NO_WAY, 0, 0.6])
    assert "s0 is on a piece of the network that has no way" in messages(found.findings)


def test_a_vehicle_that_must_return_is_kept_off_a_one_way_dead_end():
    lines = network(ROAD, [(5000, 0), (5000, 80)], fields={"way": ["no", "yes"]}, oneway_field="way")
    assert times(lines, (0, 0), (5000, 80)).minutes[1, 0] == NO_WAY
    assert times(lines, (0, 0), (5000, 80), round_trips=True).minutes[1, 0] == approx(5.08)


def test_far_sites_are_all_listed_with_their_distances():
    found = times(network(ROAD), (0, 0), (5000, 2000), (1000, 0), (5000, -75_000))
    assert found.minutes[0] == approx([0, NO_WAY, 1, NO_WAY])
    near, far = found.findings
    assert "s1 is 2,000 m from" in near.message and "s3 is 75.0 km from" in far.message
    assert (far.table, far.row, far.point) == ("sites", 3, found.sites[3].point)


def test_with_every_line_closed_nothing_is_reached():
    assert times(network(ROAD), (0, 0), (-200, 0), closures=[closure(band(-100, 20_000))]).minutes[0, 1] == NO_WAY


def test_a_site_barred_from_one_network_is_tied_to_another():
    both = network(ROAD), network([(0, 0), (0, 300), (10_000, 300)], name="rail")
    start, end = sites((0, 0), (5000, 200))
    assert network_times(Profile(60, both), [start, end]).minutes[0, 1] == approx(5.4)
    assert network_times(Profile(60, both), [start, replace(end, barred_networks=("rail",))]).minutes[0, 1] == approx(
        5.2
    )


def test_sites_with_swapped_axes_are_refused_by_their_layer():
    swapped = [replace(site, point=site.point[::-1]) for site in sites((0, 0), (5000, 0))]
    with pytest.raises(InputError, match="sites: Latitude and longitude seem to be swapped"):
        network_times(Profile(60, (network(ROAD),)), swapped)
