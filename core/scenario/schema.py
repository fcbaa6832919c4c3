"""The scenario's tables, declared once. Readers, writers, checks, forms and templates follow from it.

To add an optional column or a table, declare it here with `since`, the version that brings it. See upgrades.py.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..model.objective import OBJECTIVES

FORMAT = "relief-scenario"
ABOUT = "scenario"  # the stored table whose one row holds format, version and name
SITES = ("depots", "warehouses", "relief_centres", "nodes", "ports")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    type: str = "text"  # text, number, whole, bool, or list (of names; stored as text, separated by ";")
    required: bool = False
    default: Any = None  # what an empty cell means; otherwise "" for text, () for a list, None for the rest
    unit: str = ""
    choices: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()  # tables whose ids it names
    positive: bool = False  # numbers are never negative; this one is not 0 either
    help: str = ""
    since: int = 1  # the version that brought it, if that is later than its table's
    moment: bool = False  # minutes from the start of the operation, which people may type and read as a clock time

    @property
    def when_empty(self) -> Any:
        return {"text": "", "list": ()}.get(self.type) if self.default is None else self.default


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ("id",)  # no two rows agree in all of these; site ids are unique across SITES
    since: int = 1  # the version that brought it
    purpose: str = ""  # for the first sheet of a workbook

    @property
    def has_points(self) -> bool:
        return self.needs_points or self.name == "vehicles"  # one that is between two stops has a point

    @property
    def needs_points(self) -> bool:
        return self.name in SITES

    @property
    def needed(self) -> tuple[str, ...]:
        """The columns that a stored table must have. Of all that later versions brought, only what names a row."""
        if self.since > 1:
            return tuple(column.name for column in self.columns if column.required)
        links = len(self.key) > 1  # and so is pointless without its number
        return tuple(column.name for column in self.columns if column.since == 1 and (column.required or links))

    @property
    def amount(self) -> str:
        """The column with the number that a table of several keys gives."""
        return next(column.name for column in self.columns if column.name not in self.key and column.since == 1)


def _link(name: str, label: str, *tables: str) -> Column:
    return Column(name, label, required=True, refers_to=tables)


_ID = Column("id", "Name", required=True, help="Unique. Plans and sheets show it.")
_NOTE = Column("note", "Note")
_NO_ACCESS = Column(
    "no_access", "No access by", "list", refers_to=("networks", "vehicle_types"),
    help="Networks and vehicle types that cannot stop here.",
)
_FUEL = Column(
    "fuel", "Fuel for", "list", refers_to=("vehicle_types",), since=2,
    help="Vehicle types that can refuel here. A vehicle always can at its own depot.",
)
_STOP_TIME = Column(
    "stop_min", "Time for each stop", "number", default=0.0, unit="min", since=2,
    help="To land, moor or find the contact. The site's and the vehicle type's add up.",
)
_OF_STOPS = (
    Column("opens_min", "Opens", "number", default=0.0, unit="min", since=2, moment=True,
           help="No work begins before it. A vehicle may come early and wait."),
    Column("closes_min", "Closes", "number", unit="min", since=2, moment=True,
           help="Every vehicle has left by then, for good, as when the water reaches a roof. Empty: never."),
    _STOP_TIME, _FUEL,
)
_VEHICLE = (
    _link("depot", "Depot", "depots"),
    _link("vehicle_type", "Vehicle type", "vehicle_types"),
    Column("number", "Number", "whole", required=True, positive=True, help="From 1, within its depot and type."),
)
_DEPTH_UNIT = Column(
    "depth_unit", "Unit of depth", default="m", choices=("m", "cm", "mm", "ft"), since=2,
    help="Of the values in a raster of flood depth.",
)
_SOURCE = (
    Column("source", "File", help="Relative to the scenario. Empty: the scenario's own GeoPackage."),
    Column("layer", "Layer", help="Its name in that file."),
    Column("filter", "Filter", help="Only the features that match, such as: highway = 'primary'"),
)

_TABLES = (
    Table("depots", "Depots", (_ID, _NO_ACCESS, _NOTE, _FUEL), purpose="Where vehicles start."),
    Table("warehouses", "Warehouses", (_ID, _NO_ACCESS, _NOTE, *_OF_STOPS), purpose="Where deliveries are kept."),
    Table("relief_centres", "Relief centres", (_ID, _NO_ACCESS, _NOTE, *_OF_STOPS),
          purpose="Where pickups, such as people, are taken."),
    Table("nodes", "Nodes", (
        _ID,
        Column("service", "Service", default="split", choices=("split", "simultaneous"),
               help="Split: over any number of visits. Simultaneous: all in one stop of one vehicle."),
        Column("priority", "Priority", "number", default=1.0, positive=True,
               help="Higher goes first: 3 outranks 1."),
        _NO_ACCESS, _NOTE,
        Column("due_min", "Due by", "number", unit="min", since=2, moment=True,
               help="When its need should be met. Late is better than never."),
        *_OF_STOPS,
    ), purpose="The places in need."),
    Table("ports", "Ports", (
        _ID,
        Column("refused_cargo", "Does not take", "list", refers_to=("cargo",), help="A port takes all other cargo."),
        _NO_ACCESS, _NOTE, *_OF_STOPS,
    ), purpose="Optional. Where one vehicle may hand cargo to another."),
    Table("cargo", "Cargo", (
        _ID,
        Column("direction", "Direction", required=True, choices=("delivery", "pickup"),
               help="Delivery: from warehouses to nodes. Pickup: from nodes to relief centres."),
        Column("weight_kg", "Unit weight", "number", required=True, unit="kg"),
        Column("volume_m3", "Unit volume", "number", required=True, unit="m3",
               help="With no weight and no volume, the cargo is a task."),
        _NOTE,
        Column("priority", "Priority", "number", default=1.0, positive=True, since=2,
               help="Higher goes first, and no amount of a lower one outranks it. Give people 1000."),
    ), purpose="What is moved, and the weight and volume of one unit."),
    Table("vehicle_types", "Vehicle types", (
        _ID,
        Column("max_weight_kg", "Weight limit", "number", required=True, unit="kg", positive=True),
        Column("max_volume_m3", "Volume limit", "number", required=True, unit="m3", positive=True),
        Column("speed_kmh", "Speed", "number", required=True, unit="km/h", positive=True,
               help="Its top speed, and its speed on lines that state none."),
        Column("travel", "Travels by", default="network", choices=("network", "straight", "matrix"),
               help="Along its networks, by the travel_times table, or straight, which is for aircraft only."),
        Column("networks", "Networks", "list", refers_to=("networks",)),
        Column("barred_classes", "Barred classes", "list", help="Classes of line that it may not use."),
        Column("returns", "Returns to depot", "bool", default=True),
        Column("start_min", "Ready after", "number", default=0.0, unit="min", moment=True),
        _NOTE,
        Column("gross_weight_kg", "Weight when loaded", "number", unit="kg", positive=True, since=2,
               help="Against the weight limits of roads and bridges. Empty: estimated from what it carries."),
        Column("height_m", "Height", "number", unit="m", positive=True, since=2,
               help="Against height limits. Empty: estimated from what it carries."),
        Column("width_m", "Width", "number", unit="m", positive=True, since=2,
               help="Against width limits. Empty: estimated from what it carries."),
        Column("max_depth_m", "Stopped by water of", "number", default=0.3, unit="m", positive=True, since=2,
               help="On a map of flood depth. Shallower water slows it."),
        Column("min_depth_m", "Needs water of", "number", default=0.5, unit="m", positive=True, since=2,
               help="For a boat on a map of flood depth."),
        _STOP_TIME,
        Column("range_min", "Range", "number", unit="min", positive=True, since=2,
               help="Of travel on a full tank, less the reserve. Empty: no limit."),
        Column("refuel_min", "Time to refuel", "number", default=0.0, unit="min", since=2),
    ), purpose="Each kind of vehicle: its limits, its speed and how it travels."),
    Table("fleets", "Fleets", (
        _link("depot", "Depot", "depots"),
        _link("vehicle_type", "Vehicle type", "vehicle_types"),
        Column("count", "Vehicles", "whole", default=0),
    ), key=("depot", "vehicle_type"), purpose="How many vehicles of each type each depot has."),
    Table("handling", "Handling", (
        _link("vehicle_type", "Vehicle type", "vehicle_types"),
        _link("cargo", "Cargo", "cargo"),
        Column("minutes_per_unit", "Time per unit", "number", default=0.0, unit="min",
               help="To load or unload. A type carries only the cargo that it has a row for."),
    ), key=("vehicle_type", "cargo"),
          purpose="Which cargo each vehicle type takes, and the time to load or unload one unit."),
    Table("quantities", "Quantities", (
        _link("site", "Site", "warehouses", "relief_centres", "nodes", "ports"),
        _link("cargo", "Cargo", "cargo"),
        Column("quantity", "Quantity", "number", default=0.0, unit="units",
               help="A warehouse's stock, a relief centre's room, a node's need, or what lies at a port now."),
        Column("received", "Has had", "number", default=0.0, unit="units", since=2,
               help="What a node has had already, which counts towards its share."),
    ), key=("site", "cargo"), purpose="Each warehouse's stock, each relief centre's room and each node's need."),
    Table("shifts", "Shifts", (
        _link("vehicle_type", "Vehicle type", "vehicle_types"),
        Column("start_min", "Starts", "number", default=0.0, unit="min", moment=True),
        Column("end_min", "Ends", "number", unit="min", moment=True,
               help="Its vehicles are back at their depots by then. Empty: it has no end."),
    ), key=("vehicle_type", "start_min"), since=2,
        purpose="Optional. When each vehicle type works, such as each day's daylight."),
    Table("vehicles", "Vehicles under way", (
        *_VEHICLE,
        Column("available", "In service", "bool", default=True),
        Column("site", "Is at", refers_to=SITES, help="Empty: at its point on the map, or else at its depot."),
        Column("ready_min", "Ready at", "number", unit="min", moment=True, help="Empty: now."),
        Column("range_left_min", "Range left", "number", unit="min", help="Empty: a full tank."),
        Column("locked", "Out of contact", "bool", default=False, help="A re-plan keeps its stops and loads."),
    ), key=("depot", "vehicle_type", "number"), since=2,
        purpose="Optional. Each vehicle that is not simply at home, once the operation is under way."),
    Table("aboard", "Cargo aboard", (
        *_VEHICLE, _link("cargo", "Cargo", "cargo"),
        Column("quantity", "Quantity", "number", default=0.0, unit="units"),
    ), key=("depot", "vehicle_type", "number", "cargo"), since=2,
        purpose="Optional. What each vehicle carries, once the operation is under way."),
    Table("networks", "Networks", (
        _ID, *_SOURCE,
        Column("preset", "Preset", choices=("road", "rail", "ferry", "waterway", "water", "sea"),
               help="Picks a map's lines and reads their tags. Water takes areas of water, and sea areas of land."),
        Column("speed_field", "Speed field"),
        Column("oneway_field", "One-way field"),
        Column("class_field", "Class field"),
        Column("join_crossings", "Join crossing lines", "bool", default=False,
               help="Also where they share no vertex, unless their bridge, tunnel or layer tags differ."),
        Column("tolerance_m", "Join ends within", "number", default=0.5, unit="m"),
        Column("max_access_m", "Farthest site", "number", default=500.0, unit="m", positive=True,
               help="A site farther than this from every line is not on the network."),
        Column("speeds", "Speeds", default="profile", choices=("profile", "stated"), since=2,
               help="Profile: by the preset's classes and surfaces. Stated: only by stated limits and the vehicle."),
        Column("speed_unit", "Unit of the speed field", default="auto", choices=("auto", "kmh", "mph", "knots"),
               since=2, help="For numbers that name no unit. Auto: km/h, unless the field's name says mph or knots."),
        Column("zero_speed", "A speed of 0 means", default="unknown", choices=("unknown", "closed"), since=2),
        _DEPTH_UNIT,
    ), purpose="Optional. Map files of roads, rails or waterways, kept beside this file."),
    Table("closures", "Closures", (
        _ID, *_SOURCE,
        Column("effect", "Effect", default="block", choices=("block", "slow", "open"),
               help="Open: these vehicle types may use these networks only inside it, as boats in flooded streets."),
        Column("factor", "Takes longer by", "number", default=2.0, unit="times", positive=True),
        Column("vehicle_types", "Vehicle types", "list", refers_to=("vehicle_types",),
               help="Empty: all that travel by network. Name an aircraft to send it round."),
        Column("networks", "Networks", "list", refers_to=("networks",), help="Empty: all."),
        Column("bridges", "Bridges in it", default="spared", choices=("spared", "closed"), since=2,
               help="Spared: it is water, and passes under them. A line or a point always closes a bridge."),
        _DEPTH_UNIT,
    ), purpose="Optional. Map files of floods and blocks."),
    Table("profile_rules", "Own rules for lines", (
        _link("network", "Network", "networks"),
        _link("vehicle_type", "Vehicle type", "vehicle_types"),
        Column("tag", "Tag", required=True, help="A tag or field of the lines, such as highway, surface or barrier."),
        Column("value", "Value", required=True, help="Such as track, mud or gate."),
        Column("access", "May pass", choices=("yes", "no"), help="Empty: as the preset says."),
        Column("speed_kmh", "Speed", "number", unit="km/h", positive=True, help="Empty: as the preset says."),
    ), key=("network", "vehicle_type", "tag", "value"), since=2,
        purpose="Optional. Your own speeds and bans, in place of those of a network's preset."),
    Table("travel_times", "Travel times", (
        _link("vehicle_type", "Vehicle type", "vehicle_types"),
        _link("from", "From", *SITES),
        _link("to", "To", *SITES),
        Column("minutes", "Time", "number", unit="min", help="Empty, or no row: there is no way."),
    ), key=("vehicle_type", "from", "to"),
          purpose="Optional. Times from another router, for vehicle types that travel by matrix."),
)
TABLES = {table.name: table for table in _TABLES}
SETTINGS: tuple[Column, ...] = (  # of the whole scenario: optional columns of the one row of ABOUT
    Column("objective", "Objective", default="cascade", choices=tuple(OBJECTIVES), since=2,
           help="What makes one plan better than another, for a run that names none."),
    Column("shortage", "When stock is short", default="priority", choices=("priority", "share"), since=2,
           help="Priority: the highest is served first. Share: each gets the same fraction, times its priority."),
    Column("starts_at", "Starts at", since=2, help="The date and time of minute 0, such as 2025-03-14T06:30."),
    Column("now_min", "Now", "number", default=0.0, unit="min", since=2, moment=True,
           help="Of an operation under way. Nothing new begins before it."),
)


def every_table() -> dict[str, Table]:
    """TABLES, and ABOUT with its settings, which is read and checked like them but is no layer or list to edit."""
    return {**TABLES, **({ABOUT: Table(ABOUT, "Scenario", SETTINGS, key=())} if SETTINGS else {})}
