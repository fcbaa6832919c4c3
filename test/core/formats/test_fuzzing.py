"""However a file is mangled, its reader returns something sound or raises InputError. Seeded."""

import json
import math
import os
import random
import re
import sqlite3
import zipfile
from contextlib import closing

import pytest
from support.benchmark_folder import write_benchmark
from support.edited_template import with_every_rule

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.plans.plan_file import plan_to_json, read_plan
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.model.plan import Exact, Plan, Route, Shortfall, Stop
from relief_routes.core.scenario.schema import TABLES, every_table
from relief_routes.core.scenario.validate import validate

ROUNDS = int(os.environ.get("RELIEF_ROUTES_FUZZ_ROUNDS", 150))
TOKENS = [
    b"",
    b'"',
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b"\0",
    b"\xff\xfe",
    b"\xe9",
    b"nan",
    b"-1",
    b"1e999",
    b"9" * 5000,
    b"0",
    b"1,234",
    b"{",
    b"}",
    b"[]",
    b"null",
    b"true",
    b"<",
    b"&",
    b"sep=",
    b"Total",
    b"A0",
    b"\\ud800",
    "²".encode(),
]
VALUES = [
    None,
    "",
    " ",
    "x",
    "{",
    '{"}',
    ";",
    "1,234",
    -1,
    0,
    0.5,
    1e308,
    math.inf,
    2**63 - 1,
    True,
    b"\xff",
    b"GP\0\x0f",
]
PLAN = Plan(
    (Route("D", "T", 1, 4.5, (Stop("W", 1, 2, {"c": 5}),)),), (Shortfall("N", "c", 1, "r"),), exact=Exact(True, 1, 1)
)


def write_sample(path):
    write_scenario(with_every_rule(), path)


def mangled(data, rng):
    for _ in range(rng.randint(1, 3)):
        words = [match.span() for match in re.finditer(rb"[\w.]+", data)] or [(0, 0)]
        at = rng.randint(0, len(data))
        start, end = rng.choice([rng.choice(words), rng.choice(words), (at, at + rng.choice([0, 1, 20, len(data)]))])
        other = slice(*rng.choice(words))
        data = data[:start] + rng.choice([rng.choice(TOKENS), data[other], rng.randbytes(2)]) + data[end:]
    return data


def fuzz(attempt):
    """`attempt` mangles and reads. Both outcomes must occur, or the mangling proves little."""
    refused = 0
    for seed in range(ROUNDS):
        try:
            attempt(random.Random(seed))
        except InputError as error:
            assert str(error), seed
            refused += 1
    assert 0 < refused < ROUNDS


def assert_sound(scenario):
    assert validate(scenario).tables == scenario.tables
    cells = [value for rows in scenario.tables.values() for row in rows for value in row.values.values()]
    assert all(0 <= value < math.inf for value in cells if isinstance(value, float))


def check_benchmark(folder):
    problem = read_benchmark(folder)
    assert (problem.travel >= 0).all() and (problem.amount >= 0).all() and (problem.max_weight > 0).all()
    assert_sound(read_scenario(folder))


@pytest.mark.parametrize(
    "write, read",
    [
        (write_sample, lambda folder: assert_sound(read_scenario(folder))),
        (write_benchmark, check_benchmark),
    ],
    ids=["scenario", "benchmark"],
)
def test_mangled_folders(tmp_path, write, read):
    write(tmp_path)
    files = {file: file.read_bytes() for file in sorted(tmp_path.iterdir())}

    def attempt(rng):
        file = rng.choice(list(files))
        file.write_bytes(mangled(files[file], rng))
        try:
            read(tmp_path)
        finally:
            file.write_bytes(files[file])

    fuzz(attempt)


@pytest.mark.parametrize("name", ["s.xlsx", "s.gpkg"])
def test_flipped_bytes(tmp_path, name):
    write_sample(tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    used = [index for index, byte in enumerate(whole) if byte]

    def attempt(rng):
        data = bytearray(whole)
        data[rng.choice(used)] = rng.randrange(256)
        (tmp_path / name).write_bytes(data if rng.random() < 0.9 else data[: rng.choice(used)])
        assert_sound(read_scenario(tmp_path / name))

    fuzz(attempt)


def test_mangled_workbook_parts(tmp_path):
    write_sample(tmp_path / "s.xlsx")
    with zipfile.ZipFile(tmp_path / "s.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def attempt(rng):
        chosen = rng.choice(list(parts))
        with zipfile.ZipFile(tmp_path / "s.xlsx", "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, mangled(data, rng) if name == chosen else data)
        assert_sound(read_scenario(tmp_path / "s.xlsx"))

    fuzz(attempt)


def test_odd_values_in_a_geopackage(tmp_path):
    write_sample(tmp_path / "s.gpkg")
    whole = (tmp_path / "s.gpkg").read_bytes()

    def attempt(rng):
        (tmp_path / "s.gpkg").write_bytes(whole)
        table = rng.choice(list(TABLES.values()))
        column = rng.choice([column.name for column in table.columns] + ["geom"] * table.has_points)
        with closing(sqlite3.connect(tmp_path / "s.gpkg")) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            database.execute(f'UPDATE {table.name} SET "{column}" = ? WHERE fid = 1', [rng.choice(VALUES)])
        assert_sound(read_scenario(tmp_path / "s.gpkg"))

    fuzz(attempt)


def test_odd_values_in_rows():
    def attempt(rng):
        scenario = with_every_rule()
        name = rng.choice(list(scenario.tables))
        value = rng.choice([*VALUES, math.nan, [], [None, 1], {}, 10**400])
        rng.choice(scenario.rows(name)).values[rng.choice(every_table()[name].columns).name] = value
        assert_sound(validate(scenario))

    fuzz(attempt)


def test_mangled_plans(tmp_path):
    whole = json.dumps(plan_to_json(PLAN)).encode()

    def attempt(rng):
        (tmp_path / "plan.json").write_bytes(mangled(whole, rng))
        assert math.isfinite(read_plan(tmp_path / "plan.json").makespan)

    fuzz(attempt)
