"""A column or a table that is declared in the schema reaches every stored form, and old files still open."""

import shutil
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from support.checkout import ROOT
from support.disks import files_up_to, locked, read_only
from support.version2 import USES, as_release_1_0, declare, sql, stated_version, using

from relief_routes.cli import main
from relief_routes.core.base.errors import InputError
from relief_routes.core.export.frames import frames_of_scenario, scenario_from_frames
from relief_routes.core.formats.scenarios import stored_tables
from relief_routes.core.formats.scenarios.gpkg_upgrade import upgrade_geopackage
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.scenario.upgrades import TooNew, tables_of, version_needed

FORMS = ["scenario.gpkg", "scenario.xlsx", "csv"]


@pytest.fixture
def old():
    """A folder with release 1.0's files. Not in pytest's own, which the user of `read_only` cannot enter."""
    with TemporaryDirectory() as folder:
        yield shutil.copytree(ROOT / "test" / "fixtures" / "version1", Path(folder) / "old")


@pytest.fixture
def version2(monkeypatch):
    declare(monkeypatch)


def content(scenario):
    stored = ("source", "layer", "filter")
    return {
        name: [({key: row[key] for key in row.values if key not in stored}, row.point) for row in rows]
        for name, rows in scenario.tables.items()
    }


def faults(path):
    with pytest.raises(InputError) as caught:
        read_scenario(path)
    return [(finding.table, finding.column, finding.message) for finding in caught.value.findings]


@pytest.mark.parametrize("form", FORMS)
def test_an_old_file_opens_with_the_defaults(old, version2, form):
    scenario = read_scenario(old / form)
    assert [(row["height_m"], row["lit"]) for row in scenario.rows("nodes")] == [(3, True)] * 2
    assert [(row["quantity"], row["spoilt"]) for row in scenario.rows("quantities")][0] == (10, None)
    assert (scenario.rows("permits"), scenario.warnings) == ((), ())
    assert scenario.rows("scenario")[0]["curfew_min"] == 900


def test_planning_leaves_an_old_geopackage_as_it_is(old, version2):
    before = (old / "scenario.gpkg").read_bytes()
    brief = ["--solver", "psr-gip", "--iterations", "1", "--threads", "1"]
    assert main(["solve", str(old / "scenario.gpkg"), *brief, "--out", str(old / "new.json")]) == 3
    assert (old / "scenario.gpkg").read_bytes() == before


@pytest.mark.parametrize("table", USES)
@pytest.mark.parametrize("form", FORMS)
def test_what_uses_something_newer_comes_back_whole_and_the_older_release_refuses_it(
    old, tmp_path, monkeypatch, form, table
):
    declare(monkeypatch)
    scenario = using(read_scenario(old / "scenario.gpkg"), table)
    write_scenario(scenario, tmp_path / form)
    again = read_scenario(tmp_path / form)
    assert content(again) == content(scenario) and not again.warnings
    as_release_1_0(monkeypatch)
    with pytest.raises(TooNew, match="version 2, from a newer"):
        read_scenario(tmp_path / form)


@pytest.mark.parametrize("form", FORMS)
def test_what_uses_nothing_newer_stays_readable_by_the_older_release(old, tmp_path, monkeypatch, form):
    before = content(read_scenario(old / form))
    declare(monkeypatch)
    write_scenario(read_scenario(old / form), tmp_path / form)
    monkeypatch.undo()
    again = read_scenario(tmp_path / form)
    assert content(again) == before and not again.warnings


def test_a_folder_that_is_written_again_loses_the_rows_of_a_newer_table(old, version2, tmp_path):
    scenario = read_scenario(old / "csv")
    write_scenario(using(scenario, "permits"), tmp_path / "csv")
    write_scenario(scenario, tmp_path / "csv")
    assert content(read_scenario(tmp_path / "csv")) == content(scenario)


@pytest.mark.parametrize("table", USES)
def test_data_frames_have_the_columns_of_their_version_and_take_any(old, version2, table):
    scenario = read_scenario(old / "scenario.gpkg")
    assert list(frames_of_scenario(scenario)["quantities"]) == ["site", "cargo", "quantity"]
    again = scenario_from_frames(frames_of_scenario(using(scenario, table)))
    assert again.rows(table)[0].values.items() >= USES[table].items()


@pytest.mark.parametrize("table", USES)
@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_understates_its_version_is_refused_with_how_to_mend_it(
    old, version2, tmp_path, monkeypatch, form, table
):
    monkeypatch.setattr(stored_tables, "version_needed", lambda _: 1)
    monkeypatch.setattr(stored_tables, "tables_of", lambda _: tables_of(2))
    write_scenario(using(read_scenario(old / form), table), tmp_path / form)
    ((place, column, message),) = faults(tmp_path / form)
    assert (place, column) == (table, "" if table == "permits" else next(iter(USES[table])))
    assert "belongs to version 2" in message
    assert ("save the scenario in QGIS" if form.endswith("gpkg") else "set the version to 2") in message


@pytest.mark.parametrize("heading", ["format,version\nrelief-scenario,2\n", "name\nMine\n", None])
def test_a_new_table_needs_only_its_key_and_a_folder_need_not_state_a_version(old, version2, heading):
    about, permits = old / "csv" / "scenario.csv", old / "csv" / "permits.csv"
    about.write_text(heading) if heading else about.unlink()
    permits.write_text("vehicle_type,day\nBoat,1\n")
    assert read_scenario(old / "csv").rows("permits")[0].values == {"vehicle_type": "Boat", "day": 1, "hours": 8}
    permits.write_text("vehicle_type,hours\nBoat,1\n")
    assert [fault[:2] for fault in faults(old / "csv")] == [("permits", "day")]


def test_an_old_file_may_keep_its_own_column_and_table_of_a_like_name(old, version2):
    (old / "csv" / "quantities.csv").write_text("site,cargo,quantity,spoil\nStore,Water,10,some\n")
    (old / "csv" / "permitz.csv").write_text("a,b\n1,2\n")
    assert sum("not read" in warning.message for warning in read_scenario(old / "csv").warnings) == 2
    (old / "csv" / "permitz.csv").unlink()
    (old / "csv" / "scenario.csv").unlink()
    assert "If it is spoilt" in faults(old / "csv")[0][2]


def test_a_later_table_is_optional_in_any_version(old, version2):
    sql(old / "scenario.gpkg", "UPDATE scenario SET version = 2")
    assert not read_scenario(old / "scenario.gpkg").rows("permits")


@pytest.mark.parametrize(("version", "change", "place"), [
    (1, "DROP TABLE ports", ("ports", "")),
    (1, "ALTER TABLE quantities RENAME quantity TO other", ("quantities", "quantity")),
    (2, "ALTER TABLE permits RENAME day TO other", ("permits", "day")),
])
def test_a_geopackage_needs_the_first_versions_tables_and_the_keys_of_later_ones(old, version2, version, change, place):
    path = old / "scenario.gpkg"
    if version == 2:
        write_scenario(using(read_scenario(path), "permits"), path)
    sql(path, change)
    assert [fault[:2] for fault in faults(path)] == [place]


def test_an_upgrade_adds_all_once_and_changes_no_meaning(old, monkeypatch):
    path = old / "scenario.gpkg"
    before = content(read_scenario(path))
    declare(monkeypatch)
    upgrade_geopackage(path)
    assert sql(path, "SELECT DISTINCT height_m, lit, spoilt FROM nodes, quantities") == [(3, 1, None)]
    assert sql(path, "SELECT curfew_min FROM scenario") == [(900,)]
    assert sql(path, "SELECT vehicle_type, day, hours FROM permits") == []
    assert stated_version(path) == version_needed(read_scenario(path).tables) == 1
    once = path.read_bytes()
    upgrade_geopackage(path)
    assert path.read_bytes() == once
    monkeypatch.undo()
    assert content(read_scenario(path)) == before


@pytest.mark.parametrize("cause", ["Another program", "read-only", "disk is full", "Rename that table", "newer"])
def test_an_upgrade_that_fails_says_why_and_leaves_the_file_as_it_was(old, version2, cause):
    path = old / "scenario.gpkg"
    sql(path, {
        "Rename that table": "CREATE TABLE permits (mine TEXT)",  # found last, when the columns are in
        "newer": "UPDATE scenario SET version = 3",
    }.get(cause, "VACUUM"))
    before, files = path.read_bytes(), set(old.iterdir())
    hindrance = {"Another program": locked(path), "read-only": read_only(old), "disk is full": files_up_to(len(before))}
    with hindrance.get(cause, nullcontext()), pytest.raises(InputError, match=cause):
        upgrade_geopackage(path)
    assert path.read_bytes() == before and set(old.iterdir()) == files
