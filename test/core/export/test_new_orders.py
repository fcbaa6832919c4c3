"""The sheets of a re-plan: who gets one, what is marked, and what is read over the radio."""

from dataclasses import replace

import pytest
from support.long_day import BOAT, EARLIER, HELI, OPERATION, PLAN, SPARE, TRUCK, stop
from support.problems import build, route
from support.replanning import relay, relay_plan

from relief_routes.core.base.errors import InputError
from relief_routes.core.export import Edition, export
from relief_routes.core.export.sheets import sheets
from relief_routes.core.model.plan import Plan, Route
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.replan.advancing import advance
from relief_routes.core.rules.timing import schedule

NODES = [f"N{number}" for number in range(8)]
LINE = build(
    {"D": (0, {}), "W": (1, {"water": 8}), **{node: (2 + place, {"water": 1}) for place, node in enumerate(NODES)}},
    {"van": {"depot": "D", "count": 2}},
)


def by_title(earlier=EARLIER, changed_only=False):
    return {sheet.title: sheet for sheet in sheets(OPERATION, PLAN, None, Edition("Run 4", earlier, changed_only))}


def tour(nodes, number=1):
    stops = ("W", {"water": len(nodes)}), *((node, {"water": -1}) for node in nodes)
    return Plan(schedule(LINE, [route("D", "van", *stops, number=number)]))


def test_only_the_changed_drivers_are_printed_if_that_is_asked(tmp_path):
    assert set(by_title(changed_only=True)) == {HELI, TRUCK, BOAT} and SPARE in by_title()
    export(OPERATION, PLAN, tmp_path / "changed.html", edition=Edition("Run 4", EARLIER, True))
    page = (tmp_path / "changed.html").read_text(encoding="utf-8")
    assert page.count("<section") == page.count('href="#sheet-') == 3 and SPARE not in page


def test_with_nobody_changed_the_summary_says_so():
    (sheet,) = by_title(PLAN, changed_only=True).values()
    assert (sheet.kind, dict(sheet.facts)["New orders"]) == ("summary", "none")


def test_changes_cannot_be_picked_out_without_the_earlier_plan():
    with pytest.raises(InputError, match="earlier plan"):
        Edition(changed_only=True)


def test_every_sheet_says_which_orders_it_gives():
    for sheet in by_title().values():
        assert {("Run", "Run 4"), ("Revision", "2, which holds from 14 Mar 07:00")} <= set(sheet.facts)


def test_what_is_cancelled_new_or_changed_is_marked_and_the_rest_is_not():
    today, tomorrow = by_title()[HELI].tables
    assert [(today.rows[row][0], today.rows[row][-1].split("\n")[:2]) for row in sorted(today.marked)] == [
        ("X", ["CANCELLED:", "Nook (load 3 People)"]),
        ("1", ["NEW", "Opens 07:40: wait 15 min"]),
        ("2", ["CHANGED. It was: unload 3 People"]),
    ]
    assert not tomorrow.marked and tomorrow.caption.endswith("revision 2")


def test_the_radio_text_gives_only_what_has_changed():
    drivers = (sheet for sheet in by_title().values() if sheet.kind == "driver")
    assert {sheet.title: sheet.message.partition(", revision 2, from 07:00. ")[2] for sheet in drivers} == {
        HELI: "New orders. Cancel Nook. At 07:25, North roof (20.35000N 85.15000E): load 6 People; you wait there, "
              "and leave at 07:56; be gone by 08:30. At 08:17, Refuge: unload 6 People. Dome (refuel) as before. "
              "Back at Dome at 08:58.",
        TRUCK: "New orders. Leave Works at 07:05. New camp as before. At 08:09, Pier: unload 3 Water. "
               "Back at Depot at 08:52.",
        SPARE: "No change. Back at Depot at 07:40.",
        BOAT: "New orders. Cancel Refuge. No way home from Pontoon: call in. "
              "No relief centre for 2 People aboard: call in.",
    }


def test_a_change_to_tomorrow_alone_is_announced():
    today, tomorrow, *others = PLAN.routes
    earlier = replace(PLAN, routes=(today, replace(tomorrow, stops=(stop("Gone", Rice=1),)), *others))
    (sheet,) = by_title(earlier, changed_only=True).values()
    assert "No change in this shift." in sheet.message and "Shift 2 has new orders" in sheet.message
    assert sheet.tables[1].rows[0] == ("X", "CANCELLED:\nGone (load 1 Rice)")


def test_a_driver_who_loses_every_stop_is_told_to_stay():
    first, second = sheets(Operation(LINE), tour(NODES, 2), None, Edition("", tour(NODES), True))
    assert first.message.endswith(f"Cancel W, {', '.join(NODES)}. Stay at D.")
    assert first.tables[0].rows[-1] == ("!", "No stops. Stay at D.")
    assert all(f"{node}: unload 1 water" in second.message for node in NODES)


def test_a_stop_that_only_moves_in_the_order_is_not_cancelled():
    (sheet,) = sheets(Operation(LINE), tour([*NODES[1:], "N0"]), None, Edition("", tour(NODES), True))
    table = sheet.tables[0]
    assert [(table.rows[row][1], table.rows[row][-1]) for row in table.marked] == [("N0", "MOVED")]
    assert "New orders. 8 stops as before, from W to N7. At 16, N0: unload 1 water." in sheet.message


def test_a_first_plans_text_is_short_but_a_later_one_with_nothing_to_compare_is_whole():
    first = sheets(Operation(LINE), tour(NODES))[1]
    assert first.message.endswith("N3: unload 1 water. Then 4 more stops, as on your sheet.")
    later = sheets(Operation(LINE), replace(tour(NODES), search={"revision": 3}))[1]
    assert "revision 3" in later.message and "N7" in later.message and "read them all" in dict(later.facts)["Orders"]


def test_a_vehicle_that_is_out_of_service_gets_no_sheet_and_is_named():
    broken = Route("Depot", "Truck", 3, 90.0, (stop("Works", Water=1),))
    binder = by_title(replace(PLAN, routes=(*PLAN.routes, broken)))
    assert broken.label not in binder and dict(binder["Long day"].facts)["Dropped out"] == broken.label


def test_a_vehicle_between_stops_is_told_by_its_position():
    operation = relay()
    later = advance(operation, plan := relay_plan(operation), plan.routes[0].stops[1].arrival - 1)
    driver = next(sheet for sheet in sheets(later.operation, later.rest) if sheet.title == plan.routes[0].label)
    assert driver.tables[0].rows[0][1].startswith("On your way\n") and "Go on at" in driver.message
    assert ">Vehicle<" in driver.map and "Position of" not in driver.map + driver.message
