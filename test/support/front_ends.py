"""Chooses the made-up options of test_declared_options.py in each front end, and prints what comes of it as JSON."""

import argparse
import json
import os
from dataclasses import asdict

import translations
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject

from relief_routes import InputError, Options, Rules
from relief_routes.cli import solve
from relief_routes.cli.flags import options_from, rules_from
from relief_routes.ui.processing.given import Given
from relief_routes.ui.processing.optimize import Optimize
from relief_routes.ui.processing.options import record_from
from relief_routes.ui.run.settings import Settings
from relief_routes.ui.run.settings_form import SettingsForm


def both(options, rules):
    return {**asdict(options), **asdict(rules)}


def command_line():
    commands = argparse.ArgumentParser().add_subparsers()
    solve.register(commands)
    parser = commands.choices["solve"]
    args = parser.parse_args(["in", "--solver=milp", "--objective=thrift", "--retries=4", "--slack=2.5"])
    return {"command line": both(options_from(args), rules_from(args)), "help": " ".join(parser.format_help().split())}


def dock():
    form, project = SettingsForm(), QgsProject()
    controls, hidden = form.controls, [form.controls["retries"].isHidden()]
    for name, title in (("solver", "Exact (MILP)"), ("objective", "Thrifty")):
        controls[name].setCurrentText(title)
    controls["retries"].setValue(4)
    controls["slack"].setValue(2.5)
    form.settings().write(project)
    settings = {"dock": form.settings(), "saved project": Settings.read(project)}
    found = {name: both(each.options(), each.rules()) for name, each in settings.items()}
    return {**found, "hidden": [*hidden, controls["retries"].isHidden()]}


def processing():
    algorithm = Optimize()
    algorithm.initAlgorithm()
    objective = algorithm.parameterDefinition("OBJECTIVE").options().index("thrift")
    given = Given(algorithm, {"SOLVER": 2, "OBJECTIVE": objective, "RETRIES": 4, "SLACK": 2.5}, QgsProcessingContext())
    return {"Processing": both(record_from(given, Options), record_from(given, Rules))}


def refusals():
    for wrong in ({"solver": "milp", "retries": 10}, {"retries": 4}):
        try:
            Options(**wrong)
        except InputError as error:
            yield str(error)


if __name__ == "__main__":
    application = QgsApplication([], True)
    found = {**command_line(), **dock(), **processing(), "refusals": list(refusals())}
    print(json.dumps({**found, "strings": translations.interface_strings()}), flush=True)
    os._exit(0)  # QGIS may crash while Python takes it apart
