"""Sunrise and sunset, and the shifts that they give."""

import random
from datetime import timedelta

import pytest
from support.edited_template import START, changed, shift
from support.inputs import errors_of

from relief_routes.core.base.errors import InputError
from relief_routes.core.base.moments import parse_start
from relief_routes.core.scenario.daylight import daylight
from relief_routes.core.scenario.validate import validate

ODISHA, TROMSO = [(86.6, 20.3)], [(18.96, 69.65)]


@pytest.mark.parametrize(
    "place, day, zone, rises, sets",
    [  # as the library astral gives them
        ((86.6, 20.3), "2025-03-14", "+05:30", (5, 53.2), (17, 52.6)),
        ((106.8, -6.2), "2025-01-20", "+07", (5, 51.2), (18, 16.3)),
        ((-72.3, 18.5), "2026-10-05", "-04", (6, 40.8), (18, 34.1)),
        ((178.4, -18.1), "2024-02-29", "+12", (6, 5.1), (18, 32.4)),
        ((-171.8, -13.8), "2025-12-21", "+13", (5, 57.0), (18, 53.3)),
        ((-21.9, 64.1), "2025-12-21", "Z", (11, 22.4), (15, 29.3)),
        ((76.0, 39.5), "2031-07-01", "+08", (7, 32.5), (22, 27.0)),
    ],
)
def test_sunrise_and_sunset_are_right_to_a_minute(place, day, zone, rises, sets):
    found = daylight([place], parse_start(f"{day}T00:00{zone}"), 1)
    assert found.periods == (pytest.approx([hour * 60 + minute for hour, minute in (rises, sets)], abs=1),)
    assert "zone" not in found.note


@pytest.mark.parametrize("start, first", [("02:00", (234, 952)), ("12:00", (0, 352)), ("22:00", (473, 1193))])
def test_the_first_day_is_what_is_left_of_today_or_else_the_next(start, first):
    periods = daylight(ODISHA, parse_start(f"2025-03-14T{start}+05:30"), 3).periods
    assert len(periods) == 3 and periods[0] == first


def test_any_place_and_start_get_as_many_days_as_were_asked_for():
    chance = random.Random(0)
    for _ in range(150):
        place, days = (chance.uniform(-180, 180), chance.uniform(-64, 64)), chance.randint(1, 4)
        start = parse_start("2025-01-01T00:00") + timedelta(minutes=chance.randrange(525_600))
        periods = daylight([place], start, days).periods
        edges = [edge for period in periods for edge in period]
        assert len(periods) == days and edges == sorted(set(edges)) and 0 <= edges[0] < 1440


def test_under_way_the_days_count_from_now_and_earlier_shifts_stay():
    start = parse_start(f"{START}+05:30")
    assert daylight(ODISHA, start, 2, now=1500).periods == daylight(ODISHA, start, 3).periods


def test_polar_day_is_one_shift_and_polar_night_is_refused():
    ((rises, sets),) = daylight(TROMSO, parse_start("2025-06-14T12:00+02"), 3).periods
    assert rises == 0 and 2 * 1440 < sets < 3 * 1440
    with pytest.raises(InputError, match="does not rise"):
        daylight(TROMSO, parse_start("2025-12-20T12:00+01"), 3)


def test_a_zone_that_is_assumed_or_odd_is_told():
    assert "UTC+06:00 is assumed" in daylight(ODISHA, parse_start(START), 1).note
    assert "far from the local time" in daylight(ODISHA, parse_start(f"{START}Z"), 1).note


def test_sites_on_both_sides_of_180_degrees_have_their_own_day():
    start = parse_start("2025-03-14T00:00+12")
    assert daylight([(179.5, -17), (-179.5, -17)], start, 1).periods == daylight([(180, -17)], start, 1).periods


@pytest.mark.parametrize("words", ["daylight for 3 days", "Daylight, for three days", "daylight 3"])
def test_one_cell_fills_the_shifts_and_waits_for_the_type_to_be_ready(words):
    cells = {"scenario": {"starts_at": f"{START}+05:30"}, "Helicopter": {"start_min": 45}}
    scenario = validate(changed(cells, shifts=[shift(words, None, "helicopter")]))
    assert [tuple(row.values.values()) for row in scenario.rows("shifts")] == [
        ("Helicopter", 45, 682),
        ("Helicopter", 1403, 2123),
        ("Helicopter", 2842, 3563),
    ]
    (warning,) = scenario.warnings
    assert (warning.table, warning.row) == ("shifts", 1) and "to 17:52" in warning.message


@pytest.mark.parametrize(
    "start, row, ready, words",
    [
        ("", shift("daylight for 3 days", None), 0, "starts_at"),
        (START, shift("daylight", None), 0, "for how long"),
        (START, shift("daylight for 3 days", 900), 0, "leave end_min empty"),
        (START, shift("daylight for 99 days", None), 0, "1 to 31 days"),
        (START, shift("daylight for 1 day", None, "Plane"), 0, "There is no"),
        (START, shift("daylight for 1 day", None), 900, "not ready before the last sunset"),
    ],
)
def test_daylight_that_cannot_be_filled_in_never_leaves_a_type_to_work_at_night(start, row, ready, words):
    cells = {"scenario": {"starts_at": start}, "Helicopter": {"start_min": ready}}
    (error,) = errors_of(validate, changed(cells, shifts=[row]))
    assert (error.table, error.row) == ("shifts", 1) and words in error.message
