"""Whatever goes wrong during a write, the old file stays whole and the message says why."""

import errno
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from support.inputs import needs_posix, run_capped

from relief_routes.core.base.atomic import replacing
from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import geopackage
from relief_routes.core.formats.scenarios import gpkg as scenario_gpkg
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.formats.scenarios.template import write_template

WRITERS = """
    from relief_routes.core.formats.plans.plan_file import write_plan
    from relief_routes.core.formats.scenarios.template import write_template
    from relief_routes.core.model.plan import Plan
    write = (lambda path: write_plan(Plan(()), path)) if sys.argv[1].endswith(".json") else write_template
"""
TARGETS = ["a.gpkg", "a.xlsx", "a.json", ""]


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def old_files(folder):
    for name in (*TARGETS[:3], "scenario.csv", "quantities.csv"):
        (Path(folder) / name).write_text("old")
    return files(folder)


def test_the_file_changes_only_when_the_block_ends(tmp_path):
    target = tmp_path / "new folder" / "plan.json"
    for text in ("first", "second"):
        with replacing(target) as draft:
            assert draft.suffix == ".json" and not draft.exists()
            draft.write_text(text)
            assert not target.exists() or target.read_text() == "first"
    assert files(target.parent) == {"plan.json": b"second"}


@pytest.mark.parametrize(
    "fault, raised, words",
    [
        (OSError(errno.ENOSPC, "No space"), InputError, "a.json: .*disk is full"),
        (PermissionError(errno.EACCES, "In use"), InputError, "open in another program"),
        (KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
    ],
)
def test_a_fault_leaves_the_old_file_and_no_draft(tmp_path, fault, raised, words):
    before = old_files(tmp_path)
    with pytest.raises(raised, match=words), replacing(tmp_path / "a.json") as draft:
        draft.write_text("half")
        raise fault
    assert files(tmp_path) == before


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="It is a folder"), replacing(tmp_path):
        pass


@needs_posix
def test_a_link_and_a_pipe_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    for name in ("link", "pipe"):
        with replacing(tmp_path / name) as draft:
            draft.write_text("new")
    assert os.read(reader, 9) == (tmp_path / "real").read_bytes() == b"new"
    os.close(reader)
    assert (tmp_path / "link").is_symlink() and (tmp_path / "pipe").is_fifo()


@needs_posix
@pytest.mark.parametrize("name", TARGETS)
def test_running_out_of_room_part_way_changes_nothing(tmp_path, name):
    before = old_files(tmp_path)
    code = "resource.setrlimit(resource.RLIMIT_FSIZE, (150, 150)); write(sys.argv[1])"
    assert "Could not be written" in run_capped(code, tmp_path / name, setup=WRITERS)
    assert files(tmp_path) == before


@needs_posix
@pytest.mark.parametrize("name", TARGETS)
def test_a_read_only_folder_is_named_as_the_cause(name):
    with tempfile.TemporaryDirectory() as folder:
        before = old_files(folder)
        for file in Path(folder).iterdir():
            file.chmod(0o666)
        os.chmod(folder, 0o555)
        code = "os.geteuid() or os.seteuid(65534); write(sys.argv[1])"  # root may write anywhere
        assert "read-only folder" in run_capped(code, Path(folder) / name, setup=WRITERS)
        assert files(folder) == before


def test_a_kill_during_a_write_leaves_the_old_file_whole(tmp_path):
    write_template(tmp_path / "a.gpkg")
    before = (tmp_path / "a.gpkg").read_bytes()
    program = """if True:
        import sys, time
        from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
        def rows():
            yield from [{"text": "x" * 100_000}] * 50
            print("half way", flush=True)
            time.sleep(100)
        write_geopackage(sys.argv[1], [Layer("big", {"text": "text"}, rows())])
    """
    with subprocess.Popen([sys.executable, "-c", program, tmp_path / "a.gpkg"], stdout=subprocess.PIPE) as child:
        assert child.stdout.readline().startswith(b"half way")
        child.kill()
    assert (tmp_path / "a.gpkg").read_bytes() == before
    assert max(map(len, files(tmp_path).values())) > 1_000_000  # the write was under way


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.setattr(geopackage, "LOCK_WAIT_SECONDS", 0)
    monkeypatch.setattr(scenario_gpkg, "LOCK_WAIT_SECONDS", 0)
    write_template(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg", isolation_level=None)) as database:
        yield database


def test_a_locked_geopackage_is_neither_read_nor_replaced(tmp_path, opened):
    opened.execute("BEGIN EXCLUSIVE")
    with pytest.raises(InputError, match="Another program is writing"):
        read_scenario(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="open in QGIS"):
        write_template(tmp_path / "a.gpkg")
    opened.execute("ROLLBACK")
    write_template(tmp_path / "a.gpkg")


def test_a_geopackage_open_as_in_qgis_is_read_with_its_latest_edits_but_not_replaced(tmp_path, opened):
    opened.execute("PRAGMA journal_mode = WAL")
    opened.execute("UPDATE scenario SET name = 'edited'")
    with pytest.raises(InputError, match="open in QGIS"):
        write_template(tmp_path / "a.gpkg")
    assert read_scenario(tmp_path / "a.gpkg").name == "edited"


@pytest.mark.parametrize("left", [("", "-wal"), ("-wal",)])
def test_a_journal_left_by_a_crash_does_not_spoil_the_new_file(tmp_path, opened, left):
    opened.execute("PRAGMA journal_mode = WAL")
    opened.execute("UPDATE scenario SET name = 'edited'")
    for ending in left:
        (tmp_path / f"b.gpkg{ending}").write_bytes((tmp_path / f"a.gpkg{ending}").read_bytes())
    write_template(tmp_path / "b.gpkg")
    assert read_scenario(tmp_path / "b.gpkg").name == "My operation"
