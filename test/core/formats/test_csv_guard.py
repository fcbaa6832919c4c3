"""No cell of a CSV file is a formula, however a spreadsheet splits it, and every name reads back."""

import csv
import io
import random
import unicodedata

import numpy as np
import pytest

from relief_routes.core.formats.tables.csv_file import guarded, unguarded, write_csv
from relief_routes.core.formats.tables.matrix_csv import read_matrix, write_matrix

NAMES = ["Camp;=1+1;", "＝1+1", "a\t@SUM(1)", "a\n=1+1", "a\r+1", 'a;"=1+1";', "a; -1+1", "a;'=1", "'=1", "O'Brien; b"]


def formulas(path):
    text = path.read_text(encoding="utf-8-sig")
    cells = (cell for mark in ",;\t" for row in csv.reader(io.StringIO(text), delimiter=mark) for cell in row)
    return [cell for cell in cells if unicodedata.normalize("NFKC", cell).strip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize("name", [*NAMES, "\n=1+1", " =1+1"])
def test_no_spreadsheet_finds_a_formula(tmp_path, name):
    write_csv(tmp_path / "stops.csv", ["stop", "site"], [[1, name], [name, 2]])
    write_matrix(tmp_path / "matrix.csv", ["Yard", name], np.zeros((2, 2)))
    assert formulas(tmp_path / "stops.csv") == formulas(tmp_path / "matrix.csv") == []


def test_names_read_back_the_same(tmp_path):
    write_matrix(tmp_path / "matrix.csv", NAMES, np.zeros((len(NAMES),) * 2))
    assert [row["to"] for row in read_matrix(tmp_path / "matrix.csv", "Truck")][: len(NAMES)] == NAMES


def test_the_guard_comes_off_any_text():
    chance = random.Random(1)
    for _ in range(20_000):
        text = "".join(chance.choices("a=＝-;'\" \t\r\n", k=chance.randrange(7)))
        assert unguarded(guarded(text)) == text
