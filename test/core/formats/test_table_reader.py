"""A table saved by any spreadsheet reads as the clean one does, or the message names what is ambiguous."""

import csv
import io
import random
import zipfile
from datetime import datetime

import pytest
from support.inputs import AWKWARD_NAMES, errors_of

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.tables import text_file
from relief_routes.core.formats.tables.csv_file import write_csv
from relief_routes.core.formats.tables.table_reader import read_table, sheet_names
from relief_routes.core.formats.tables.workbook import Sheet, write_workbook

CLEAN = 'name,need,note\nSão João,1200,"north, by the café"\nPuri,2.5,\n'
GERMAN = "name;need;note\nSão João;1.200;north, by the café\nPuri;2,5;\n"
TABS = "name\tneed\tnote\nSão João\t1200\tnorth, by the café\nPuri\t2.5\t\n"
VALUES = [("São João", 1200, "north, by the café"), ("Puri", 2.5, "")]
FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": TABS.replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "semicolons and decimal commas": GERMAN.encode("cp1252"),
    "declared separator": ("sep=;\n" + GERMAN).encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "title": ("Needs, as of Monday\n\n" + CLEAN).encode(),
    "padded title": ("Needs;;\n;;\n" + GERMAN + ";;\n;;\n").encode(),
    "blank rows": CLEAN.replace("\n", "\n \n").encode(),
    "other case": CLEAN.replace("name,need", " NAME ,Need").encode(),
    "spaces around cells": 'name, need, note\n"São João" , 1200 , "north, by the café" \nPuri, 2.5\n'.encode(),
    "thousands": CLEAN.replace("1200", '"1,200"').encode(),
    "trailing separator": CLEAN.replace("\n", ",\n").encode(),
    "repeated header": CLEAN.replace("Puri", "name,need,note\nPuri").encode(),
    "totals": (CLEAN + "Total,1202.5,\n").encode(),
    "end-of-file mark": CLEAN.encode() + b"\x1a",
}


@pytest.fixture
def read(tmp_path):
    def reader(data, expected=()):
        (tmp_path / "t.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_table(tmp_path / "t.csv", expected)

    return reader


def values(table):
    name, need, note = map(table.find, ("name", "need", "note"))
    return [(table.text(row, name), table.number(row, need), table.text(row, note)) for row in table.rows]


def numbers(table, column="n"):
    return [table.number(row, column) for row in table.rows]


@pytest.mark.parametrize("expected", [(), ("name", "need")])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form, expected):
    assert values(read(FORMS[form], expected)) == VALUES


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    assert [row.number for row in read('Title\n\na,b,c\n1,"x\ny",3\n\n4,5,6\n').rows] == [4, 6]


def test_an_assumed_code_page_is_shown_in_a_warning(read):
    (warning,) = read(FORMS["Windows code page"]).warnings
    assert warning.warning and warning.row == 2 and '"São João"' in warning.message


@pytest.mark.parametrize(
    "name, encoding",
    [
        ("Склад", "cp1251"),
        ("仓库", "gbk"),
        ("倉庫", "cp932"),
        ("مخزن", "cp1256"),
        ("Wałbrzych", "cp1250"),
    ],
)
def test_another_code_page_is_refused_unless_it_is_this_computers(read, monkeypatch, name, encoding):
    data = f"name,n\n{name},1\n".encode(encoding)
    monkeypatch.setattr(text_file, "_own_code_page", lambda: "cp1252")
    assert "encoding is unknown" in errors_of(read, data)[0].message
    monkeypatch.setattr(text_file, "_own_code_page", lambda: encoding)
    assert read(data).rows[0]["name"] == name


@pytest.mark.parametrize(
    "text, meant",
    [
        ("a,n\nx,1.200\n", 1.2),
        ("a;n\nx;1,125\n", 1.125),
        ("a;n\n0,5;1.200\n", 1200),
        ("a;n\nx;1.200\ny;0.5\n", 1.2),
        ("a;n\nx;1.200\n", None),
        ('a,n\nx,"1,200"\n', None),
        ("a;n\n20.33;1.200\n", None),
        ("a\tn\nx\t1.200\n", None),
    ],
)
def test_thousands_or_decimals_are_decided_by_the_table_or_refused(read, text, meant):
    if meant:
        assert numbers(read(text))[0] == meant
    else:
        (error,) = errors_of(numbers, read(text))
        assert (error.row, error.column) == (2, "n") and "could mean" in error.message


@pytest.mark.parametrize(
    "data, row, words",
    [
        ("a,n\nx,1\ny,2,5\n", 3, "more cells"),
        ("a,n,note\nx,1,\ny,2,5,\n", 3, "more cells"),
        ('a,n\nx,1\n"y,2\nz,3\n', 3, "quotation mark"),
        (b"PK\3\4\0\0\x08\0junk", None, "not a text file"),
        (CLEAN.encode("utf-16")[:-1], None, "cut short"),
    ],
)
def test_a_broken_table_is_refused_with_its_row(read, data, row, words):
    (error,) = errors_of(read, data)
    assert (error.table, error.row) == ("t.csv", row) and words in error.message


def test_a_heading_that_is_used_twice_is_refused_only_when_it_is_needed(read):
    table = read("a,n,N,b,b\n1,2,3,4,5\n")
    assert table.find("A") == "a"
    for name in ("b", " n"):
        with pytest.raises(InputError, match="Two columns"):
            table.find(name)


def test_a_site_called_total_is_kept(read):
    assert numbers(read("a,n\nShell,2\nTotal,5\n")) == [2, 5]


def test_any_text_survives_any_dialect(read):
    rng = random.Random(2)
    for _ in range(300):
        rows = [
            ["x" + "".join(rng.choices('ab ,;"\t|\né', k=rng.randint(0, 5))) + "y" for _ in "abc"] for _ in range(4)
        ]
        text = io.StringIO()
        csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=rng.choice([0, 1])).writerows(["abc", *rows])
        assert [list(row.values.values()) for row in read(text.getvalue(), "abc").rows] == rows


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_awkward_names_stay_text_and_come_back(tmp_path, name):
    rows = [[text, -1.5] for text in AWKWARD_NAMES]
    if name == "t.csv":
        write_csv(tmp_path / name, ["id", "n"], rows)
        assert "'=1+1,-1.5" in (tmp_path / name).read_text("utf-8")
    else:
        write_workbook(tmp_path / name, [Sheet("a", ["id", "n"], rows)])
    table = read_table(tmp_path / name)
    assert [[row["id"], table.number(row, "n")] for row in table.rows] == rows


def test_a_written_workbook_opens_elsewhere_with_its_types(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    row = ["=1+1", 2.5, True, datetime(2026, 1, 2, 3, 4), None, 7]
    write_workbook(tmp_path / "t.xlsx", [Sheet("a/b", list("abcdef"), [row]), Sheet("A:B", ["x"], [])])
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["a b", "A B (2)"]
    assert [cell.value for cell in book.active[2]] == row and book.active["A2"].data_type == "s"


def test_a_workbook_from_elsewhere_is_read_behind_its_cover_and_title(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["Flood report", "May"])
    sheet = book.create_sheet("Data")
    for row in (["Needs"], [], [None, "name", "need", "note"], [None, "Puri", 1200], [None, None, "2,5", 7]):
        sheet.append(row)
    sheet.merge_cells("B4:B5")
    book.save(tmp_path / "t.xlsx")
    assert sheet_names(tmp_path / "t.xlsx") == ["Sheet", "Data"]
    assert values(read_table(tmp_path / "t.xlsx", ["name", "need"])) == [("Puri", 1200, ""), ("Puri", 2.5, "7")]
    with pytest.raises(InputError, match="Its sheets are: Sheet, Data"):
        read_table(tmp_path / "t.xlsx", sheet="Other")


@pytest.mark.parametrize(
    "cell, words",
    [
        (datetime(2026, 5, 1), "date"),
        ("#REF!", "#REF!"),
        ("=1+1", "no saved result"),
        ("1.200", "could mean"),
    ],
)
def test_a_cell_that_only_looks_like_a_number_is_refused(tmp_path, cell, words):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["a", "n"])
    book.active.append(["x", cell])
    book.save(tmp_path / "t.xlsx")
    assert words in errors_of(numbers, read_table(tmp_path / "t.xlsx"))[0].message


def test_rich_text_and_saved_formula_results_are_read(tmp_path):
    write_workbook(tmp_path / "plain.xlsx", [Sheet("a", ["a", "n"], [["x", 1]])])
    rich = '<x:c t="inlineStr"><is><r><x:t>Pu</x:t></r><r><t>ri</t></r><rPh><t>no</t></rPh></is></x:c>'
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as edited:
        for name in plain.namelist():
            row = f"<row>{rich}<c><f>2*3</f><v>6</v></c></row></sheetData>"
            edited.writestr(name, plain.read(name).decode().replace("</sheetData>", row))
    assert read_table(tmp_path / "t.xlsx").rows[-1].values == {"a": "Puri", "n": 6}


@pytest.mark.parametrize("name, words", [("t.xls", "Save it as .xlsx"), ("t.xlsx", "password"), ("no.csv", "no such")])
def test_a_file_of_another_kind_says_what_to_do(tmp_path, name, words):
    for other in ("t.xls", "t.xlsx"):
        (tmp_path / other).write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert words in errors_of(read_table, tmp_path / name)[0].message
