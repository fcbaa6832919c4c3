"""Clock times as people and spreadsheets give them."""

import random
from datetime import date, datetime, time, timedelta, timezone

import pytest

from relief_routes.core.base.errors import InputError
from relief_routes.core.base.moments import moment_text, parse_start, start_text, to_minutes
from relief_routes.core.report.clock import Clock

START = parse_start("2025-03-14T06:30")
MEANINGS = {
    480: [
        "14:30",
        "2:30 pm",
        "2:30PM",
        "2.30 p.m.",
        "14h30",
        "14:30:00",
        "１４：３０",
        "day 1 14:30",
        "+8:00",
        "480",
        480,
        time(14, 30),
        datetime(1899, 12, 30, 14, 30),
        timedelta(hours=8),
        "2:30\u202fPM",
    ],
    1410: [
        "06:00",
        "6am",
        "day 2 06:00",
        "Day 2, 6 am",
        "6:00 on day 2",
        "2025-03-15 06:00",
        "2025-03-15T06:00:00",
        "2025/3/15 6:00",
        "15 Mar 06:00",
        "15/03/2025 06:00",
        "3/15/25 6:00 AM",
        "15.03.2025 06:00",
        "15 March 2025 at 6 am",
        datetime(2025, 3, 15, 6),
    ],
    330: ["noon", "12 noon", "12 pm", "12:00"],
    1050: ["midnight", "12 am", "24:00", "00:00", "day 1 24:00", datetime(1899, 12, 31)],
    0: ["06:30", 0],
}


@pytest.mark.parametrize("minutes", MEANINGS)
def test_each_way_to_write_a_time_means_the_same(minutes):
    assert [to_minutes(value, START) for value in MEANINGS[minutes]] == [minutes] * len(MEANINGS[minutes])


@pytest.mark.parametrize(
    "value",
    [
        "25:00",
        "14:60",
        "14:",
        "14:3",
        "13 pm",
        "day 0 06:00",
        "day 2",
        "2025-03-15",
        "2025-02-30 06:00",
        "soon",
        "2 h",
        "04/05/2025 06:00",
        "day 1 06:00",
        "2025-03-14 14:30Z",
        "day 26:00",
        date(2025, 3, 15),
        datetime(1900, 3, 30),
        True,
    ],
)
def test_what_is_no_time_or_could_be_two_is_refused(value):
    with pytest.raises(ValueError, match=r"\w.*\.$"):
        to_minutes(value, START)


def test_a_time_with_no_day_is_the_next_such_time():
    assert [to_minutes("09:00", START, after) for after in (0, 150, 150.5, 151, 2000)] == [150, 150, 150, 1590, 3030]
    assert to_minutes("24:00", parse_start("2025-03-14T00:00")) == 1440
    assert to_minutes("06:30", parse_start("2025-03-14T06:30:20")) == 0


def test_a_time_in_another_zone_and_a_date_in_the_next_year_are_converted():
    assert to_minutes(datetime(2025, 3, 14, 9, tzinfo=timezone.utc), parse_start("2025-03-14T06:30+05:30")) == 480
    assert to_minutes("1 Jan 01:00", parse_start("2025-12-31T23:00")) == 120


def test_day_and_month_are_told_apart_by_the_start():
    assert [to_minutes("04/05/2025 06:30", parse_start(f"2025-{day}T06:30")) for day in ("04-04", "05-02")] == [
        1440,
        2880,
    ]


def test_a_period_is_not_taken_for_a_time_with_a_zone():
    with pytest.raises(ValueError, match="is not a time"):
        to_minutes("08:00-12:00", parse_start("2025-03-14T06:30+05:30"))


def test_with_no_start_only_minutes_are_read():
    assert (to_minutes("90", None), to_minutes("+1:30", None), moment_text(90.5, None)) == (90, 90, "90.5")
    with pytest.raises(ValueError, match="starts_at.*or type minutes"):
        to_minutes("14:30", None)


def test_a_start_needs_its_date():
    with pytest.raises(InputError):
        parse_start(str(datetime(1899, 12, 30, 6, 30)))


def test_every_time_that_is_shown_reads_back():
    chance = random.Random(0)
    for _ in range(500):
        start = parse_start(f"2024-12-28T00:00{chance.choice(['', 'Z', '-03:30'])}")
        start += timedelta(minutes=chance.randrange(100_000))
        minutes = chance.randrange(chance.choice([1500, 50_000]))
        assert parse_start(start_text(start)) == start
        assert to_minutes(moment_text(minutes, start), start) == minutes
        assert to_minutes(Clock(start).time_text(minutes), start) == minutes
        assert to_minutes(Clock().time_text(minutes), None) == minutes
