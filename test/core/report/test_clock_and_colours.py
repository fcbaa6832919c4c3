from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from support.problems import route

from relief_routes.core.base.errors import InputError
from relief_routes.core.base.moments import parse_start
from relief_routes.core.model.plan import Plan
from relief_routes.core.report import Clock, number_text, vehicle_colours
from relief_routes.core.report.colours import as_seen, palette


def test_times_round_to_the_minute_and_name_a_later_day():
    clock = Clock(datetime(2025, 3, 14, 23, 0))
    assert [clock.time_text(minutes) for minutes in (0.4, 0.6, 59.7)] == ["23:00", "23:01", "15 Mar 00:00"]
    assert [Clock().time_text(minutes) for minutes in (0, 119.7, 1505)] == ["+0:00", "+2:00", "+25:05"]
    assert [clock.length_text(minutes) for minutes in (0, 0.2, 65)] == ["0 min", "under 1 min", "1 h 05 min"]


def test_a_quantity_is_never_shown_as_nothing():
    assert [number_text(value) for value in (0, 100, 1e7, 2.5, 0.0002)] == ["0", "100", "10000000", "2.5", "0.0002"]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2025-03-14T06:30", None),
        (" 2025-3-14 6:30:00 ", None),
        ("2025-03-14T06:30Z", 0),
        ("2025-03-14 06:30+05:30", 5.5),
        ("2025-03-14T06:30-03", -3),
    ],
)
def test_a_start_is_read_with_its_zone(text, hours):
    start = parse_start(text)
    assert start == datetime(2025, 3, 14, 6, 30, tzinfo=None if hours is None else timezone(timedelta(hours=hours)))


@pytest.mark.parametrize(
    "text", ["01/02/2025 06:30", "2025-02-30T06:30", "06:30", "2025-03-14", "", "2025-03-14T06:30+99"]
)
def test_a_start_that_is_ambiguous_or_impossible_is_refused(text):
    with pytest.raises(InputError, match="such as"):
        parse_start(text)


@pytest.mark.parametrize(("count", "gap"), [(8, 0.07), (50, 0.025)])
def test_colours_stay_apart_for_every_kind_of_colour_vision(count, gap):
    """In Oklab, about 0.02 can just be told apart."""
    seen = as_seen(np.array([list(bytes.fromhex(colour[1:])) for colour in palette(count)]))
    distance = np.linalg.norm(seen[:, :, None] - seen[:, None], axis=3)
    assert distance[:, ~np.eye(count, dtype=bool)].min() > gap


def test_a_vehicle_keeps_its_colour_whatever_the_order_of_routes():
    routes = [route("D", "T", ("N", {}), number=number) for number in range(1, 301)]
    colours = vehicle_colours(Plan(tuple(routes)))
    assert colours == vehicle_colours(Plan(tuple(reversed(routes))))
    assert len(set(colours.values())) == 256
