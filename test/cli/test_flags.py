"""The options as flags, and their check."""

import math
import subprocess
import sys
from argparse import Namespace
from dataclasses import fields

import pytest
from support.checkout import ROOT

from relief_routes import InputError, Options, Rules
from relief_routes.cli.flags import rules_from
from relief_routes.core.base.declared import options_of


@pytest.mark.parametrize("words", [["--help"], ["solve", "--help"]])
def test_help_does_not_wait_for_the_engine(words):
    code = f"import sys, relief_routes.cli as cli; sys.exit(cli.main({words}) or 'numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_the_fields_keep_the_places_that_they_had_in_release_1_0():
    assert [each.name for each in fields(Rules)][:3] == ["continuous", "port_rule", "port_buffer"]
    assert [each.name for each in fields(Options)][:13] == [
        "solver", "objective", "time_limit", "seed", "iterations", "threads", "perturbations", "logics", "backend",
        "levels", "cold", "write_model", "as_published",
    ]


@pytest.mark.parametrize(("record", "given", "words"), [
    (Options, {"time_limit": 0}, r"time limit \(in s\) must be above 0, not 0"),
    (Options, {"time_limit": math.inf}, "time limit"),
    (Options, {"time_limit": "soon"}, "time limit"),
    (Options, {"iterations": math.nan}, "iterations must be 1 or more"),
    (Options, {"threads": 257}, "256 or less"),
    (Options, {"solver": ["auto"]}, "solver must be one of auto, psr-gip, milp"),
    (Options, {"cold": True}, "cold applies only to the milp solver"),
    (Rules, {"port_rule": "cautious", "port_buffer": None}, "port buffer"),
    (Rules, {"port_buffer": 5}, "applies only to the cautious port rule"),
])
def test_a_bad_value_is_refused_by_name(record, given, words):
    with pytest.raises(InputError, match=words):
        record(**given)


def test_a_recorded_rule_lapses_with_the_one_that_it_depends_on():
    recorded = Rules(True, "cautious", 5)
    assert rules_from(Namespace(), recorded) == recorded
    assert rules_from(Namespace(port_rule="overlap"), recorded) == Rules(True)


@pytest.mark.parametrize("option", [*options_of(Options), *options_of(Rules)], ids=lambda option: option.name)
def test_each_option_and_choice_is_in_the_manual(option):
    for page, name in (("command-line", f"--{option.flag}"), ("processing", option.parameter or option.name.upper())):
        text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
        assert f"`{name}" in text
    assert all(choice in text for choice in option.choices)
