"""The flags that several commands share."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace
from datetime import datetime
from types import SimpleNamespace
from typing import Any

from ..core.base.declared import Option, options_of
from ..core.model.options import Options
from ..core.model.rules import Rules

EXPORT_HELP = "ending in .gpkg, .geojson, .kml, .gpx, .csv, .xlsx, or .html for printable sheets"
_PLACEHOLDERS = {"s": "SECONDS", "": "N"}  # by unit


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        type=path,
        help="a scenario (.gpkg, .xlsx or a folder of CSV files) or a benchmark folder",
    )


def path(text: str) -> str:
    if not text.strip():  # which would otherwise mean the current folder
        raise argparse.ArgumentTypeError("the path is empty")
    return text


def add_rules(parser: argparse.ArgumentParser, description: str | None = None) -> None:
    group = parser.add_argument_group("rules", description)
    for option in options_of(Rules):
        _add_flag(group, option, is_recorded=description is not None, can_be_denied=True)


def rules_from(args: argparse.Namespace, recorded: Rules | None = None) -> Rules:
    """The recorded rules, or else the defaults, except where a flag says otherwise."""
    rules, given = recorded or Rules(), _given(args, Rules)
    wanted = SimpleNamespace(**{**asdict(rules), **given})
    lapsed = {option.name: option.default for option in options_of(Rules) if not option.applies(wanted)}
    return replace(rules, **{**lapsed, **given})


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    for option in options_of(Options):
        _add_flag(group, option)


def options_from(args: argparse.Namespace) -> Options:
    return Options(**_given(args, Options))


def add_start(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--start", metavar="TIME", help="when the operation starts, such as 2025-03-14T06:30")


def start_from(args: argparse.Namespace) -> datetime | None:
    from ..core.base.moments import parse_start

    return None if args.start is None else parse_start(args.start)


def _add_flag(group: Any, option: Option, is_recorded: bool = False, can_be_denied: bool = False) -> None:
    """A flag that is left out gives None. `is_recorded` says that a file then decides, not the default."""
    form: dict[str, Any]
    if option.kind is bool:
        form = {"action": argparse.BooleanOptionalAction if can_be_denied or option.default else "store_true"}
    elif option.choices:
        form = {"choices": tuple(option.choices)}
    elif option.files:
        form = {"type": path, "metavar": "FILE"}
    else:
        form = {"type": option.kind, "metavar": _PLACEHOLDERS.get(option.unit, option.unit.upper())}
    sentences = [option.help, *(f"{name}: {choice.help}." for name, choice in option.choices.items())]
    if option.only and option.only.strict:
        sentences.append(f"Only with --{option.only.option.replace('_', '-')} {' or '.join(option.only.values)}.")
    if not (is_recorded or option.kind is bool or option.files):
        sentences.append(f"Default: {option.automatic.lower() if option.default is None else option.default}.")
    group.add_argument(f"--{option.flag}", default=None, help=" ".join(sentences).replace("%", "%%"), **form)


def _given(args: argparse.Namespace, record: Any) -> dict[str, Any]:
    values = {option.name: getattr(args, option.name, None) for option in options_of(record)}
    return {name: value for name, value in values.items() if value is not None}
