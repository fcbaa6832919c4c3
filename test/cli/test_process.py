"""What only a real process shows: signals, consoles, and what start-up imports."""

import os
import signal
import subprocess
import sys

import pytest
from support.handout import planned
from support.shared import BENCHMARK, needs_shared

import relief_routes as rr
from relief_routes.core.formats.scenarios.scenario_file import write_scenario

PROGRAM = [sys.executable, "-m", "relief_routes"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals of POSIX")


@pytest.fixture
def folder(tmp_path):
    operation, plan = planned(stock=7)
    write_scenario(operation.scenario, tmp_path / "short.gpkg")
    rr.write_plan(plan, tmp_path / "partial.json")
    return tmp_path


def imported(folder, *words):
    done = subprocess.run([sys.executable, "-X", "importtime", *PROGRAM[1:], *words], cwd=folder, capture_output=True)
    assert done.returncode == 0
    return {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}


def test_help_loads_no_engine(tmp_path):
    assert "numpy" not in imported(tmp_path, "solve", "--help")


@needs_shared
def test_a_benchmark_loads_no_map_libraries(tmp_path):
    modules = imported(tmp_path, "solve", str(BENCHMARK / "S1"), "--solver", "psr-gip", "--iterations", "1")
    assert "numpy" in modules and not modules & {"geopandas", "pandas", "shapely", "pyproj", "osgeo", "qgis"}


def test_a_console_that_cannot_show_a_name_gets_escapes(folder):
    environment = {**os.environ, "PYTHONIOENCODING": "cp437"}
    done = subprocess.run(
        [*PROGRAM, "check", "short.gpkg", "partial.json"], cwd=folder, env=environment, capture_output=True
    )
    assert done.returncode == 3 and b"\\u0b2d" in done.stdout


@posix_only
def test_a_closed_pipe_costs_no_file(folder):
    words = [*PROGRAM, "export", "short.gpkg", "partial.json", "a.csv", "a.kml"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 3 and (folder / "a.kml").is_file()


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_a_bar_and_a_stop_writes_the_best_plan(tmp_path, stop):
    import fcntl
    import pty
    import struct
    import termios

    rr.write_demo(tmp_path / "demo.gpkg")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 120, 0, 0))
    words = [*PROGRAM, "solve", "demo.gpkg", "--solver", "psr-gip", "--time-limit", "600", "--threads", "1"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best makespan" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(stop)
        said = process.stdout.read()
    os.close(screen)
    plan = rr.read_plan(tmp_path / "plan.json")
    assert b"%|" in shown and b"Stopped" in said and plan.search["cancelled"]
    assert process.returncode == (0 if plan.complete else 3)
    assert rr.check(rr.load(tmp_path / "demo.gpkg"), plan) == []


def test_the_program_does_not_wait_for_a_solver_that_ignores_its_stop(folder):
    script = """
import sys, threading
from relief_routes.cli import main
threading.Thread(target=threading.Event().wait, name="relief-routes-milp").start()
sys.exit(main())
"""
    words = [sys.executable, "-c", script, "check", "short.gpkg", "partial.json"]
    done = subprocess.run(words, cwd=folder, capture_output=True, timeout=300)
    assert done.returncode == 3 and b"Unserved" in done.stdout
