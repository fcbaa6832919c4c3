"""Matrices go out to CSV and come back."""

import numpy as np
import pytest

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.tables.matrix_csv import read_matrix, write_matrix


def test_any_names_and_missing_ways_survive_the_round_trip(tmp_path):
    names = ["=1+1", 'O\'Brien, "the" 50%s', "ପୁରୀ", "inf", "-3"]
    minutes = np.arange(25.0).reshape(5, 5) / 8
    minutes[1, 2] = minutes[4, 4] = np.inf
    write_matrix(tmp_path / "m.csv", names, minutes)
    assert (tmp_path / "m.csv").read_bytes().startswith(b"from,to,minutes\n'=1+1,'=1+1,0.000000\n")
    assert [tuple(row.values.values()) for row in read_matrix(tmp_path / "m.csv", "truck")] == [
        ("truck", start, end, None if np.isinf(time) else time)
        for start, row in zip(names, minutes)
        for end, time in zip(names, row)
    ]


def test_another_routers_file_saved_by_excel_is_read(tmp_path):
    (tmp_path / "m.csv").write_text("Times\n\nOrigin;Destination;Minutes\na;b;1,5\nb;a;NULL\n", encoding="utf-16")
    assert [(row["from"], row["minutes"], row.number) for row in read_matrix(tmp_path / "m.csv", "truck")] == [
        ("a", 1.5, 4),
        ("b", None, 5),
    ]


def test_every_bad_time_is_listed(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,minutes\na,b,soon\nb,a,-1\na,c,2\n")
    with pytest.raises(InputError) as caught:
        read_matrix(tmp_path / "m.csv", "truck")
    assert [(finding.row, finding.column) for finding in caught.value.findings] == [(2, "minutes"), (3, "minutes")]


def test_seconds_are_not_taken_for_minutes(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,seconds\na,b,60\n")
    with pytest.raises(InputError, match="no column 'minutes'"):
        read_matrix(tmp_path / "m.csv", "truck")
