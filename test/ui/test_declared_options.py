"""An option or an objective is declared once, and every front end follows."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import asdict

import pytest
from qgis.core import QgsProcessingContext
from support.checkout import ROOT, package_files

from relief_routes import Options, Rules
from relief_routes.ui.processing.base import ADVANCED, WHOLE
from relief_routes.ui.processing.given import Given
from relief_routes.ui.processing.optimize import Optimize
from relief_routes.ui.processing.options import record_from
from relief_routes.ui.run.entries import read_entry, write_entry
from relief_routes.ui.run.settings import KEY, Settings
from relief_routes.ui.run.settings_form import SettingsForm

# For each file, the text that the new lines go before.
MADE_UP = {
    "core/model/options.py": ("\n    def __post_init__", """
    retries: int | None = option(int, None, "Retries", "Wait 100% longer.", least=2, most=9, only=_MILP)
"""),
    "core/model/rules.py": ("\n    def __post_init__", """
    slack: float = option(float, 1.5, "Slack", "Some to spare.", least=0, unit="km", of_operation=True)
"""),
    "core/model/objective.py": (")}\n", """    Objective("thrift", "Thrifty", "spares the fleet", "total"),\n"""),
}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What support/front_ends.py finds in a copy of the package that has only those lines more."""
    copy = tmp_path_factory.mktemp("edited") / "relief_routes"
    for name in (*package_files(), "scripts/translations.py"):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    for name, (place, lines) in MADE_UP.items():
        source = (copy / name).read_text(encoding="utf-8")
        assert source.count(place) == 1
        (copy / name).write_text(source.replace(place, lines + place), encoding="utf-8")
    paths = os.pathsep.join([str(copy.parent), str(copy / "scripts"), str(ROOT / "test")])
    environment = {**os.environ, "PYTHONPATH": paths, "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-m", "support.front_ends"]
    done = subprocess.run(command, env=environment, cwd=copy.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize("front_end", ["command line", "dock", "saved project", "Processing"])
def test_a_new_option_rule_and_objective_reach_the_solver_from(seen, front_end):
    usual = {**asdict(Options()), **asdict(Rules())}
    assert seen[front_end] == {**usual, "solver": "milp", "objective": "thrift", "retries": 4, "slack": 2.5}


def test_a_new_option_is_checked_explained_and_offered_for_translation(seen):
    assert seen["refusals"] == [
        "The number of retries must be 2 or more and 9 or less, not 10.",
        "The option retries applies only to the milp solver.",
    ]
    assert "--retries N Wait 100% longer. Only with --solver milp. Default: automatic." in seen["help"]
    assert "thrift: spares the fleet." in seen["help"]
    assert {"Retries", "Wait 100% longer.", "Slack", "km", "Thrifty", "spares the fleet"} <= set(seen["strings"])
    assert seen["hidden"] == [True, False]


def test_processing_keeps_the_parameters_of_release_1_0(qgis_app):
    def described(parameter):
        kind = parameter.type()
        if kind == "number":
            kind = (int if parameter.dataType() == WHOLE else float, max(parameter.minimum(), -1))
        kind = parameter.options() if kind == "enum" else kind
        return kind, parameter.defaultValue(), bool(parameter.flags() & ADVANCED)

    released = {
        "SOLVER": (["auto", "psr-gip", "milp"], 0, False), "OBJECTIVE": (["cascade", "makespan", "total"], 6, False),
        "PORT_RULE": (["overlap", "cautious"], 0, False), "BACKEND": (["auto", "highs", "gurobi"], 0, True),
        "TIME_LIMIT": ((float, 0), None, False), "PORT_BUFFER": ((float, 0), 0, False), "SEED": ((int, -1), 0, True),
        **dict.fromkeys(("ITERATIONS", "THREADS", "LOGICS", "LEVELS"), ((int, 1), None, True)),
        "PERTURBATIONS": ((int, 0), None, True), "CONTINUOUS": ("boolean", False, False),
        **dict.fromkeys(("COLD", "AS_PUBLISHED"), ("boolean", False, True)), "MODEL": ("fileDestination", None, False),
    }
    algorithm = Optimize()
    algorithm.initAlgorithm()
    for name, wanted in released.items():
        kind, *rest = described(algorithm.parameterDefinition(name))
        assert (kind[: len(wanted[0])], *rest) == wanted, name  # a choice may be added at the end


@pytest.mark.parametrize("given, objective", [({}, None), *(({"OBJECTIVE": index}, name) for index, name in enumerate(
    ["cascade", "makespan", "total", "soonest", "balanced", "travel", None]
))])
def test_processing_leaves_the_objective_to_the_scenario_unless_one_is_chosen(qgis_app, given, objective):
    algorithm = Optimize()
    algorithm.initAlgorithm()
    assert record_from(Given(algorithm, given, QgsProcessingContext()), Options).objective == objective
    assert algorithm.parameterDefinition("OBJECTIVE").options()[6] == "As the scenario says"


def test_the_dock_leaves_the_objective_to_the_scenario_and_offers_a_cost_of_change_only_for_a_re_plan(project, qtbot):
    form = SettingsForm()
    qtbot.addWidget(form)
    assert form.controls["objective"].currentText() == "As the scenario says" and form.settings().options() == Options()
    form.settings().write(project)
    assert "objective" not in read_entry(project, KEY) and Settings.read(project) == Settings()
    assert form.controls["change_cost"].isHidden()
    form.show_replanning(True)
    form.controls["change_cost"].setValue(0)
    assert not form.controls["change_cost"].isHidden() and form.settings().options().change_cost == 0


def test_the_settings_that_release_1_0_saved_mean_the_same(project):
    usual = {
        "start": "", "objective": "cascade", "time_limit": 0, "port_rule": "overlap", "port_buffer": 0.0,
        "continuous": False, "solver": "auto", "seed": 0, "threads": 0, "iterations": 0, "perturbations": -1,
        "logics": 0, "as_published": False, "backend": "auto", "levels": 0, "cold": False,
    }
    assert usual.items() <= asdict(Settings(objective="cascade")).items()
    write_entry(project, KEY, {**usual, "iterations": 3, "levels": 2, "port_buffer": 5.0})
    assert (Settings.read(project).options(), Settings.read(project).rules()) == (Options(objective="cascade"), Rules())
    write_entry(project, KEY, {**usual, "solver": "psr-gip", "perturbations": 0, "time_limit": 1})
    assert Settings.read(project).options() == Options("psr-gip", "cascade", time_limit=1, perturbations=0)
