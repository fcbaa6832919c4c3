"""What drivers and site staff read."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from support.handout import BOAT, CENTRE, ISLAND, PORT, START, STORE, TRUCK, planned

from relief_routes.core.export import export
from relief_routes.core.export.canvas import HEIGHT, WIDTH
from relief_routes.core.export.page import qt_html
from relief_routes.core.export.sheets import sheets


@pytest.fixture(scope="module")
def binder():
    return {sheet.title: sheet for sheet in sheets(*planned(stock=7), START)}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), set(), []
        self.feed(text)

    def handle_starttag(self, name, attributes):
        self.tags.add(name)
        self.links |= {value for key, value in attributes if key in ("href", "src")}

    def handle_data(self, text):
        self.texts.append(text)


def test_each_driver_and_each_site_with_staff_has_a_sheet(binder):
    assert [(sheet.kind, sheet.title) for sheet in binder.values()][1:] == [
        ("driver", BOAT),
        ("driver", TRUCK),
        ("port", PORT),
        ("warehouse", STORE),
        ("relief centre", CENTRE),
    ]


def test_the_first_sheet_leads_with_what_is_unserved(binder):
    table = next(iter(binder.values())).tables[0]
    assert (table.caption, table.rows[0][:4]) == ("Unserved", (ISLAND, "Water", "3", "10"))


def test_a_driver_reads_times_cargo_and_whom_to_wait_for(binder):
    rows = binder[TRUCK].tables[0].rows
    assert [row[0] for row in rows] == ["Start", "1", "2", "3", "End"]
    assert rows[2] == (
        "2",
        f"{PORT}\n20.00000N 85.10000E",
        "15 Mar 00:12",
        "15 Mar 00:57",
        "7 Water",
        "4 People",
        f"Wait 40 min for {BOAT}\nFor {BOAT}: 7 Water\nFrom {BOAT}: 4 People",
    )
    assert binder[BOAT].tables[0].rows[2][-1] == "Land at the <north> steps"


def test_a_site_reads_who_comes_when_with_what(binder):
    visits = [(row[0], row[3], row[4]) for row in binder[PORT].tables[0].rows]
    assert visits == [(BOAT, "", "7 Water"), (TRUCK, "7 Water", "4 People"), (BOAT, "4 People", "")]
    assert dict(binder[STORE].facts)["Goes out"] == "7 Water"
    assert dict(binder[CENTRE].facts)["Room left"] == "5 People"


@pytest.mark.parametrize("west", [85.0, 179.95])
def test_a_map_shows_every_stop_in_its_frame_with_a_true_scale(west):
    svg = ElementTree.fromstring(next(sheet for sheet in sheets(*planned(west=west)) if sheet.title == TRUCK).map)
    labels = {each.text for each in svg.iterfind("{*}text")}
    assert {"Start: Yard", f"1: {STORE}", f"2: {PORT}", f"3: {CENTRE}", "1 km"} <= labels
    marks = [tuple(map(float, each.get("points").split()[0].split(","))) for each in svg.iterfind("{*}polygon")]
    assert all(0 < x < WIDTH and 0 < y < HEIGHT for x, y in marks)
    bar = next(each.get("d") for each in svg.iterfind("{*}path") if each.get("d").startswith("M12 "))
    assert (marks[2][0] - marks[0][0]) / int(bar.split()[3]) == pytest.approx(
        10.45, rel=0.02
    )  # km from Yard to the port


def test_the_page_fetches_nothing_and_names_stay_text(tmp_path, binder):
    export(*planned(), tmp_path / "sheets.html")
    text = (tmp_path / "sheets.html").read_text(encoding="utf-8")
    page = Page(text)
    assert {PORT, BOAT, ISLAND, "Flood </title><script>"} <= set(page.texts)
    assert not page.tags & {"script", "i", "north", "link", "img"}
    assert all(f'id="{link[1:]}"' in text for link in page.links) and not re.search(r"url\(|@import", text)
    for_qt = Page(qt_html(binder[BOAT], "map", 600))
    assert PORT in for_qt.texts and not for_qt.tags & {"script", "i", "b", "north"}
