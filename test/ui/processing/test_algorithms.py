"""The algorithms: run directly, chained in a model, and under qgis_process."""

import csv
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFile,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QDateTime
from support.editor import ROAD, scratch_layer, small_scenario
from support.faults import fail_after_first_plan

import relief_routes
from relief_routes.core.formats.plans.plan_file import read_plan
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.scenario.rows import Row
from relief_routes.ui.processing import Provider
from relief_routes.ui.scenario import open_scenario
from relief_routes.ui.scenario.store import edits

BRIEFLY = {"SOLVER": 1, "ITERATIONS": 1, "THREADS": 1, "PLAN": "TEMPORARY_OUTPUT"}
THERE_AND_BACK = 44.528  # minutes on the road, to the far village
QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")


class Runner:
    def __init__(self, project):
        self.context = QgsProcessingContext()
        self.context.setProject(project)

    def __call__(self, name, feedback=None, **parameters):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"reliefroutes:{name}")
        valid, why = algorithm.checkParameterValues(parameters, self.context)
        assert valid, why
        return algorithm.run(parameters, self.context, feedback or QgsProcessingFeedback(), {}, False)[0]

    def layer(self, destination):
        return QgsProcessingUtils.mapLayerFromString(destination, self.context)

    def column(self, destination, field):
        return [feature[field] for feature in self.layer(destination).getFeatures()]


@pytest.fixture
def run(project):
    provider = Provider()
    assert QgsApplication.processingRegistry().addProvider(provider)
    yield Runner(project)
    QgsApplication.processingRegistry().removeProvider(provider)


@pytest.fixture
def file(tmp_path):
    write_scenario(small_scenario(), tmp_path / "small.gpkg")
    return str(tmp_path / "small.gpkg")


def test_the_released_ids_are_there_each_with_help(run):
    algorithms = QgsApplication.processingRegistry().providerById("reliefroutes").algorithms()
    assert {each.name() for each in algorithms} == {
        "matrix", "checkscenario", "optimize", "checkplan", "export", "advance",
    }
    assert all(len(each.shortHelpString()) > 100 for each in algorithms)


def test_the_matrix_honours_one_ways_and_an_invalid_flood_polygon_in_any_crs(run, project):
    lines = scratch_layer(project, "LineString?crs=EPSG:4326&field=way:string", (ROAD, "yes"))
    points = [(f"POINT ({east * 111_319.4908} 0)", name) for east, name in ((10, "A"), (10.1, "B"), (10.2, "C"))]
    sites = scratch_layer(project, "Point?crs=EPSG:3857&field=name:string", *points)
    bow_tie = "POLYGON ((10.14 -0.01, 10.16 0.02, 10.16 -0.01, 10.14 0.02, 10.14 -0.01))"
    flood = scratch_layer(project, "Polygon?crs=EPSG:4326", (bow_tie,))
    given = {"LINES": lines, "SITES": sites, "ID_FIELD": "name", "SPEED": 60, "OUTPUT": "TEMPORARY_OUTPUT"}
    with open(run("matrix", **given, ONEWAY_FIELD="way", CLOSURES=flood)["OUTPUT"], encoding="utf-8") as table:
        minutes = {row["from"] + row["to"]: row["minutes"] for row in csv.DictReader(table)}
    assert (float(minutes["AB"]), minutes["BA"], minutes["AC"]) == (pytest.approx(11.132, abs=0.01), "", "")
    sites.dataProvider().changeAttributeValues({2: {0: "A"}})
    with pytest.raises(QgsProcessingException, match="scratch, row 2, column name.*repeated"):
        run("matrix", **given)


def test_optimize_plans_the_projects_scenario_as_it_stands_and_styles_its_layers(run, project, file):
    scenario = open_scenario(file, project)
    with edits.one_step(scenario.layer("quantities"), ""):
        edits.change(scenario.layer("quantities"), 1, {"quantity": 5})
    shown = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    results = run("optimize", **BRIEFLY, ROUTES=shown, UNSERVED="memory:", STOPS="memory:", START="2030-01-02T06:00:00")
    assert not results["COMPLETE"] and sum(run.column(results["UNSERVED"], "quantity")) == 7
    assert (
        results["MAKESPAN"] == pytest.approx(read_plan(results["PLAN"]).makespan)
        and results["MAKESPAN"] > THERE_AND_BACK
    )
    assert run.column(results["STOPS"], "arrive")[0].toString("yyyy-MM-dd HH") == "2030-01-02 06"
    assert run.layer(results["ROUTES"]).renderer().type() != "singleSymbol"


@pytest.mark.parametrize(
    "options", [{"SOLVER": 0, "ITERATIONS": 200}, {"SOLVER": 2, "BACKEND": 1, "COLD": True, "LEVELS": 2}]
)
def test_the_other_solvers_find_the_one_round_trip_under_the_chosen_rules(run, file, options):
    if options["SOLVER"] == 2:
        pytest.importorskip("highspy")
    results = run(
        "optimize", SCENARIO=file, PLAN="TEMPORARY_OUTPUT", PORT_RULE=1, PORT_BUFFER=5, OBJECTIVE=1, **options
    )
    plan = read_plan(results["PLAN"])
    assert plan.makespan == pytest.approx(THERE_AND_BACK + 2 * (12 * 0.1 + 2), abs=0.01)
    assert (plan.rules.port_buffer, plan.objective, plan.exact is not None) == (5, "makespan", options["SOLVER"] == 2)


def test_a_cancel_keeps_the_best_plan_so_far(run, file):
    class Impatient(QgsProcessingFeedback):
        def pushInfo(self, text):
            if text.startswith("Best so far"):
                self.cancel()

    results = run("optimize", Impatient(), **BRIEFLY | {"ITERATIONS": 10**9}, SCENARIO=file)
    assert run("checkplan", SCENARIO=file, PLAN=results["PLAN"])["VALID"]


def test_bad_input_fails_with_its_cause(run, file):
    with pytest.raises(QgsProcessingException, match="project has no scenario"):
        run("optimize", **BRIEFLY)
    with pytest.raises(QgsProcessingException, match="levels applies only to the milp"):
        run("optimize", **BRIEFLY, SCENARIO=file, LEVELS=2)
    with pytest.raises(QgsProcessingException, match="gone.gpkg"):
        run("optimize", **BRIEFLY, SCENARIO=file.replace("small.gpkg", "gone.gpkg"))


def test_check_scenario_returns_errors_as_a_layer_instead_of_failing(run, project, file):
    results = run("checkscenario", SCENARIO=file, REACH="memory:")
    assert results["VALID"] and run.column(results["REACH"], "vehicle_type") == ["Truck"]
    nodes = open_scenario(file, project).layer("nodes")
    with edits.one_step(nodes, ""):
        edits.change(nodes, 1, {"priority": 0})
    results = run("checkscenario", PROBLEMS="memory:")
    assert (results["VALID"], results["ERRORS"], run.column(results["PROBLEMS"], "column")[0]) == (False, 1, "priority")


def test_a_plan_is_exported_and_once_tampered_with_fails_its_check_and_is_refused(run, file, tmp_path):
    plan = Path(run("optimize", **BRIEFLY, SCENARIO=file)["PLAN"])
    for name, start in (("sheets.pdf", b"%PDF"), ("plan.gpkg", b"SQLite")):
        run("export", SCENARIO=file, PLAN=str(plan), OUTPUT=str(tmp_path / name))
        assert (tmp_path / name).read_bytes().startswith(start)
    written = json.loads(plan.read_text(encoding="utf-8"))
    written["routes"][0]["stops"][1]["arrival"] = 0
    plan.write_text(json.dumps(written), encoding="utf-8")
    results = run("checkplan", SCENARIO=file, PLAN=str(plan), VIOLATIONS="memory:")
    assert not results["VALID"] and "arrives too early" in run.column(results["VIOLATIONS"], "cause")
    with pytest.raises(QgsProcessingException, match="too early"):
        run("export", SCENARIO=file, PLAN=str(plan), OUTPUT=str(tmp_path / "refused.html"))


def model_file(folder):
    """Optimizes a scenario, then checks and exports the plan."""
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("hand out")
    model.addModelParameter(QgsProcessingParameterFile("input"), QgsProcessingModelParameter("input"))
    planned = {"PLAN": source.fromChildOutput("optimize", "PLAN")}
    for name, inputs in (
        ("optimize", {key: source.fromStaticValue(value) for key, value in BRIEFLY.items() if key != "PLAN"}),
        ("checkplan", planned),
        ("export", {**planned, "OUTPUT": source.fromStaticValue(str(folder / "stops.csv"))}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"reliefroutes:{name}")
        child.setChildId(name)
        for each in child.algorithm().parameterDefinitions():  # the modeler's dialog fills in the defaults
            if not each.isDestination():
                child.addParameterSources(each.name(), [source.fromStaticValue(each.defaultValue())])
        for key, value in {"SCENARIO": source.fromModelParameter("input"), **inputs}.items():
            child.addParameterSources(key, [value])
        model.addChildAlgorithm(child)
    assert model.validate() == (True, []) and model.toFile(str(folder / "hand_out.model3"))
    return folder / "hand_out.model3"


def test_a_saved_model_chains_them(run, file, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(model_file(tmp_path)))
    results, succeeded = model.run({"input": file}, run.context, QgsProcessingFeedback())
    assert succeeded and results["CHILD_RESULTS"]["checkplan"]["VALID"]
    assert "Far" in (tmp_path / "stops.csv").read_text(encoding="utf-8-sig")


@pytest.mark.skipif(not QGIS_PROCESS or os.name == "nt", reason="needs qgis_process, and a link to the checkout")
def test_qgis_process_runs_a_model_and_reads_a_saved_projects_scenario(run, project, file, tmp_path):
    profile = tmp_path / "settings" / "profiles" / "default"
    (profile / "python" / "plugins").mkdir(parents=True)
    (profile / "python" / "plugins" / "relief_routes").symlink_to(Path(relief_routes.__file__).parent)
    environment = os.environ | {
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "settings"),
        "XDG_CONFIG_HOME": str(tmp_path / "settings"),
        "PATH": "/usr/bin:/bin",
        "PYTHONPATH": sysconfig.get_path("purelib"),
    }

    def qgis_process(*words):
        done = subprocess.run([QGIS_PROCESS, *words], env=environment, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    qgis_process("plugins", "enable", "relief_routes")
    qgis_process("run", str(model_file(tmp_path)), "--", f"input={file}")
    assert "Far" in (tmp_path / "stops.csv").read_text(encoding="utf-8-sig")
    open_scenario(file, project)
    project.write(str(tmp_path / "job.qgz"))
    output = qgis_process("run", "reliefroutes:checkscenario", "--json", f"--project_path={tmp_path / 'job.qgz'}")
    assert json.loads(output[output.index("{") :])["results"]["VALID"] is True


def test_no_algorithm_imports_the_desktops_widgets():
    modules = (
        "ui.processing", "ui.scenario.store.reading", "ui.scenario.store.sketches", "ui.results.styles",
        "ui.results.pdf",
    )
    listing = "print(*(each.__file__ for name, each in sys.modules.items() if 'relief_routes.' in name), sep='\\n')"
    code = "".join(f"import relief_routes.{name};" for name in modules) + f"import sys; {listing}"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert len(loaded) > len(modules) and not [path for path in loaded if b"qgis.gui" in Path(path).read_bytes()]


def test_a_fault_of_the_solver_keeps_the_best_plan_and_its_layers(run, file, monkeypatch):
    warnings = []

    class Listener(QgsProcessingFeedback):
        def pushWarning(self, text):
            warnings.append(text)

    fail_after_first_plan(monkeypatch, RuntimeError("lost"))
    results = run("optimize", Listener(), SCENARIO=file, PLAN="TEMPORARY_OUTPUT", ROUTES="TEMPORARY_OUTPUT")
    assert read_plan(results["PLAN"]).makespan == results["MAKESPAN"] > 0
    assert run.layer(results["ROUTES"]).featureCount() > 0
    assert any("The solver failed: lost" in text for text in warnings)


def test_a_folder_is_a_scenario_too(run, tmp_path):
    write_scenario(small_scenario(), tmp_path / "tables")
    assert run("optimize", SCENARIO=str(tmp_path / "tables"), **BRIEFLY)["COMPLETE"]


def test_the_matrix_names_sites_by_their_id_unless_told_otherwise(run, project):
    lines = scratch_layer(project, "LineString?crs=EPSG:4326", (ROAD,))
    sites = scratch_layer(
        project, "Point?crs=EPSG:4326&field=id:string", ("POINT (10 0)", "A"), ("POINT (10.1 0)", "B")
    )
    with open(run("matrix", LINES=lines, SITES=sites, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"], encoding="utf-8") as table:
        assert {row["from"] for row in csv.DictReader(table)} == {"A", "B"}


@pytest.mark.parametrize("given, day", [({}, "2025-03-14"), ({"START": "2030-01-02T06:00:00"}, "2030-01-02")])
def test_optimize_takes_the_scenarios_start_and_objective_unless_it_is_given_one(run, tmp_path, given, day):
    small = small_scenario()
    settings = [Row({"starts_at": "2025-03-14T06:30", "objective": "total"})]
    write_scenario(replace(small, tables={**small.tables, "scenario": settings}), tmp_path / "timed.gpkg")
    results = run("optimize", **BRIEFLY, SCENARIO=str(tmp_path / "timed.gpkg"), STOPS="memory:", **given)
    times = [value for stop in run.layer(results["STOPS"]).getFeatures() for value in stop.attributes()]
    assert {time.toString("yyyy-MM-dd") for time in times if isinstance(time, QDateTime)} == {day}
    assert read_plan(results["PLAN"]).objective == "total"
