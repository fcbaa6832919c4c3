"""Which minute a clock time in a scenario means, and what the planner is told of it."""

import random
from datetime import date, datetime, time, timedelta

import pytest
from support.edited_template import START, TRUCK, changed, shift
from support.inputs import errors_of

from relief_routes.core.base.errors import InputError
from relief_routes.core.scenario.schema import every_table
from relief_routes.core.scenario.validate import validate


def island(cells, **settings):
    scenario = validate(changed({"scenario": {"starts_at": START, **settings}, "Island": cells}))
    return [scenario.rows("nodes")[-1][name] for name in cells], "\n".join(map(str, scenario.warnings))


@pytest.mark.parametrize(
    "cells, minutes",
    [
        ({"opens_min": "08:00", "due_min": "noon", "closes_min": "2:30 pm"}, [90, 330, 480]),
        ({"opens_min": "06:00", "closes_min": "18:00"}, [0, 690]),
        ({"opens_min": "2025-03-13 06:00"}, [0]),
        ({"opens_min": "day 2 06:00", "closes_min": "18:00"}, [1410, 2130]),
        ({"due_min": "06:30"}, [0]),
    ],
)
def test_times_that_leave_no_doubt_get_no_warning(cells, minutes):
    assert island(cells) == (minutes, "")


@pytest.mark.parametrize(
    "cells, settings, minutes, told",
    [
        ({"due_min": "06:00"}, {}, [1410], 'due_min: "06:00" names no day, and is read as day 2 06:00'),
        ({"opens_min": "06:00"}, {}, [1410], "If it has passed, leave the cell empty"),
        ({"opens_min": "22:00", "closes_min": "02:00"}, {}, [930, 1170], "day 2 02:00"),
        ({"opens_min": "08:00", "closes_min": "17:00"}, {"starts_at": "2025-03-14T22:00"}, [600, 1140], "day 2 08:00"),
        ({"closes_min": "14:30"}, {"now_min": "day 3 09:00"}, [3360], "day 3 14:30"),
        ({"closes_min": "midnight"}, {"now_min": "day 2 09:00"}, [2490], "day 3 00:00"),
        ({"due_min": datetime(2025, 3, 15)}, {}, [1050], "when that day begins"),
        ({"due_min": 14.3}, {}, [14.3], "type it with a colon"),
        ({"due_min": 45731.25}, {}, [45731.25], "number for a date"),
    ],
)
def test_what_is_assumed_is_told(cells, settings, minutes, told):
    found, warnings = island(cells, **settings)
    assert found == minutes and told in warnings


def test_a_deadline_that_has_passed_today_does_not_move_to_tomorrow():
    assert island({"closes_min": "14:30"}, now_min="15:00") == ([480], "")


@pytest.mark.parametrize(
    "times, minutes",
    [
        (("06:00", "18:00"), (0, 690)),
        (("22:00", "08:00"), (930, 1530)),
        (("day 3 06:00", "18:00"), (2850, 3570)),
        (("08:00", "08:00"), (90, 1530)),
        ((None, "18:00"), (0, 690)),
        (("day 1 04:00", "06:00"), (0, 0)),
    ],
)
def test_a_shift_ends_at_the_first_such_time_after_it_starts(times, minutes):
    (row,) = validate(changed({"scenario": {"starts_at": START}}, shifts=[shift(*times)])).rows("shifts")
    assert (row["start_min"], row["end_min"]) == minutes


def test_a_vehicle_is_ready_at_the_first_such_time_from_now():
    settings = {"scenario": {"starts_at": START, "now_min": "day 2 23:00"}}
    (row,) = validate(changed(settings, vehicles=[{**TRUCK, "ready_min": "07:00"}])).rows("vehicles")
    assert row["ready_min"] == 2910


def test_one_warning_stands_for_a_column():
    night = {"scenario": {"starts_at": "2025-03-14T22:00"}}
    (warning,) = validate(changed({**night, **dict.fromkeys(("Island", "Hill village"), {"due_min": "9am"})})).warnings
    assert warning.row == 1 and "1 more" in warning.message


@pytest.mark.parametrize(
    "start, value, words",
    [
        ("", "14:30", 'starts_at in the table "scenario"'),
        ("", time(14, 30), "or type minutes"),
        (START, "2025-03-13 14:30", "before the operation starts"),
        (START, "14:75", "day 2 06:00"),
        (START, -5, "0 or more"),
    ],
)
def test_a_time_that_cannot_be_read_names_its_cell_and_the_cure(start, value, words):
    (error,) = errors_of(validate, changed({"scenario": {"starts_at": start}, "Island": {"closes_min": value}}))
    assert (error.table, error.row, error.column) == ("nodes", 2, "closes_min") and words in error.message


@pytest.mark.parametrize("start", ["14/03/2025 06:30", "06:30", "2025-03-14", "2025-13-01T06:30", 45730.27, time(6)])
def test_a_bad_start_is_refused(start):
    (error,) = errors_of(validate, changed({"scenario": {"starts_at": start}}))
    assert (error.table, error.column) == ("scenario", "starts_at") and "2025-03-14T06:30" in error.message


def test_any_cell_is_read_as_minutes_or_refused_in_its_place():
    chance = random.Random(0)
    pieces = [
        "day ",
        "daylight ",
        "2",
        "14",
        "06",
        "99999",
        ":",
        ":30",
        "-",
        "/",
        "2025-03-15",
        "T",
        " ",
        "pm",
        "+",
        "Z",
        "Mar",
        "h",
        ".",
        "noon",
        "٣",
        "²",
        "\x00",
        "e9",
        "0000-00-00",
        "9999-12-31 ",
        "+99:00",
        " days",
    ]
    others = [
        time(3),
        date.max,
        datetime.min,
        datetime.max,
        timedelta(-1),
        timedelta.max,
        True,
        b"1",
        float("nan"),
        1e300,
    ]
    moments = {name: [each.name for each in table.columns if each.moment] for name, table in every_table().items()}

    def cells(table):
        texts = ("".join(chance.choices(pieces, k=chance.randint(1, 5))), f"{chance.randrange(25)}:30")
        return {
            name: chance.choice([*texts, chance.choice(others)]) for name in moments[table] if chance.random() < 0.2
        }

    read = 0
    for _ in range(600):
        start = chance.choice([START, f"{START}-11:00", "8999-12-31T23:59:59+14", "1910-01-01T00:00", ""])
        raw = changed(
            {"scenario": {"starts_at": start, **cells("scenario")}, "Island": cells("nodes")},
            shifts=[{"vehicle_type": "Truck", **cells("shifts")}],
            vehicles=[{**TRUCK, **cells("vehicles")}],
        )
        try:
            scenario = validate(raw)
        except InputError as error:
            assert all(each.row and each.column in moments[each.table] for each in error.findings)
        else:
            read += 1
            found = [row[name] for table, names in moments.items() for row in scenario.rows(table) for name in names]
            assert all(value is None or (type(value) is float and value >= 0) for value in found)
            assert validate(scenario).tables == scenario.tables
    assert 100 < read < 500
