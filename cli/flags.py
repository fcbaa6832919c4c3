"""The flags that several commands share."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace
from datetime import datetime
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from ..core.base.declared import Option, options_of
from ..core.model.options import Options
from ..core.model.rules import Rules

if TYPE_CHECKING:
    from ..core.export import Edition

EXPORT_HELP = "ending in .gpkg, .geojson, .kml, .gpx, .csv, .xlsx, or .html for printable sheets"
START_HELP = "when the operation starts, such as 2025-03-14T06:30; by default the scenario's starts_at"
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


def add_rules(parser: argparse.ArgumentParser, description: str | None = None, kept: str | None = None) -> None:
    """With a `description`, a file decides in place of the defaults. `kept` tells of a case in which one does."""
    group = parser.add_argument_group("rules", description or kept)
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
    parser.add_argument("--start", metavar="TIME", help=START_HELP)


def start_from(args: argparse.Namespace, recorded: Any = None) -> datetime | None:
    """`recorded` is the --start that a plan was made with. Clock times in its scenario counted from that."""
    from ..core.base.moments import parse_start

    text = recorded if args.start is None and isinstance(recorded, str) else args.start
    return None if text is None else parse_start(text)


def add_earlier(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--from", dest="earlier", type=path, metavar="REST.json", help=purpose)
    parser.add_argument(
        "--changed-only", action="store_true", help="with --from, print sheets only for the drivers with new orders"
    )
    parser.add_argument("--name", default="", help="the name of the run, for the sheets")


def edition_from(args: argparse.Namespace) -> Edition:
    from ..core.base.errors import InputError
    from ..core.export import Edition
    from ..core.formats.plans.plan_file import read_plan

    for flag, given in (("--changed-only", args.changed_only), ("--change-cost", getattr(args, "change_cost", None))):
        if given and not args.earlier:
            raise InputError(f"{flag} needs the earlier plan, to compare with. Add --from REST.json.")
    return Edition(args.name, read_plan(args.earlier) if args.earlier else None, args.changed_only)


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
