"""Each preset's table of rules. All that a tag does to a line is stated here, and listed in docs/profiles.md."""

from __future__ import annotations

from ..doubts import Doubt
from .rules import ACCESS, ANY, Effect, Place, Preset, Rule

USED, AT_MOST, CLOSED, NO_STOP = Effect.USED, Effect.AT_MOST, Effect.CLOSED, Effect.NO_STOP
NODE, BOTH, ACROSS = Place.NODE, Place.BOTH, Place.ACROSS

HEAVY_KEY, HEAVY_T = "hgv", 3.5  # this access key holds only above this weight
EXCEPTION_KEY = "emergency"  # it can only open a line: its `no` says that no exception is made
OPEN = "yes designated permissive official"
RESTRICTED = "private destination delivery customers permit residents agricultural forestry military restricted"
CLASS_FIELDS = ("fclass", "class", "type")  # where extracts that drop the tags keep the class
OWN_CLASS_KMH = 10.0  # on a class that only a planner's rule opens

_YES = "yes true 1 t y"
_RUINED = "collapsed destroyed washed_out washed_away"
_WALLS = (
    "bollard block jersey_barrier debris log wall fence ditch cycle_barrier motorcycle_barrier stile turnstile "
    "full-height_turnstile kissing_gate bus_trap sump_buster tank_trap planter"
)
_NO_HINDRANCE = "cattle_grid toll_booth entrance kerb height_restrictor arch sally_port"

# With or without a preset.
LEVELS = (
    Rule("bridge", ANY, Effect.BRIDGE, unless=(("bridge", "low_water_crossing"),)),
    Rule("tunnel", ANY, Effect.TUNNEL),
    Rule("junction", "roundabout circular", Effect.ONE_WAY),
)

# For every preset.
COMMON = (
    *LEVELS,
    Rule("bridge", ANY, NO_STOP),
    Rule("tunnel", ANY, NO_STOP),
    Rule("bridge", _RUINED, CLOSED),
    *(Rule(tag, _YES, CLOSED, place=BOTH) for tag in ("impassable", "collapsed", "destroyed")),
    *(Rule(tag, _YES, CLOSED) for tag in ("closed", "construction", "proposed", "disused", "abandoned")),
    *(Rule(tag, ANY, CLOSED) for tag in ("collapsed:bridge", "destroyed:bridge")),
    Rule("passable", "no false 0", CLOSED),
    Rule("status", f"impassable closed blocked {_RUINED}", CLOSED, place=BOTH),
    Rule("operational_status", f"impassable closed non_operational {_RUINED}", CLOSED),
    Rule("damage", f"complete {_RUINED}", CLOSED),
    Rule("construction", ANY, Doubt.SEASONAL, unless=(("construction", "minor widening"),)),
    Rule("seasonal", ANY, Doubt.SEASONAL),
)

_ACCESS = (
    Rule(ACCESS, "no", CLOSED, place=BOTH),
    Rule(ACCESS, RESTRICTED, Doubt.PRIVATE),
    Rule("access:conditional", "no*@* private*@*", Doubt.SEASONAL),
)
_SIZES = (
    Rule("maxheight", ANY, Effect.HEIGHT, place=BOTH),
    Rule("maxheight:physical", ANY, Effect.HEIGHT, place=BOTH),
    Rule("maxwidth", ANY, Effect.WIDTH, place=BOTH),
    Rule("maxwidth:physical", ANY, Effect.WIDTH, place=BOTH),
)
_WEIGHTS = (
    *(Rule(tag, ANY, Effect.WEIGHT, place=BOTH) for tag in ("maxweight", "maxweightrating")),
    *(Rule(tag, ANY, Effect.WEIGHT) for tag in ("maxweight:hgv", "maxweightrating:hgv")),
    Rule("maxaxleload", ANY, Effect.AXLE_LOAD, place=BOTH),
)
_MOTOR_KEYS = (EXCEPTION_KEY, HEAVY_KEY, "motorcar", "motor_vehicle", "vehicle", "access")

# The main speeds are the lower of OSRM's for a car and openrouteservice's for a lorry.
_ROAD = (
    Rule("highway", "motorway", USED, 85),
    Rule("highway", "trunk", USED, 80),
    Rule("highway", "primary", USED, 60),
    Rule("highway", "secondary", USED, 55),
    Rule("highway", "motorway_link", USED, 45),
    Rule("highway", "tertiary trunk_link", USED, 40),
    Rule("highway", "primary_link", USED, 30),
    Rule("highway", "unclassified residential secondary_link busway", USED, 25),
    Rule("highway", "tertiary_link road", USED, 20),
    Rule("highway", "service track track_grade1 track_grade2 track_grade3 track_grade4", USED, 15),
    Rule("highway", "living_street track_grade5 ford", USED, 10),
    Rule("surface", "compacted fine_gravel", AT_MOST, 60),
    Rule("surface", "unpaved gravel dirt pebblestone laterite paving_stones sett wood metal", AT_MOST, 30),
    Rule("surface", "cobblestone unhewn_cobblestone clay rock", AT_MOST, 20),
    Rule("surface", "earth ground soil sand grass ice snow", AT_MOST, 15),
    Rule("surface", "mud", AT_MOST, 10),
    Rule("tracktype", "grade1", AT_MOST, 40),
    Rule("tracktype", "grade2", AT_MOST, 30),
    Rule("tracktype", "grade3", AT_MOST, 20),
    Rule("tracktype", "grade4", AT_MOST, 15),
    Rule("tracktype", "grade5", AT_MOST, 10),
    Rule("smoothness", "bad", AT_MOST, 30),
    Rule("smoothness", "very_bad", AT_MOST, 20),
    Rule("smoothness", "horrible", AT_MOST, 10),
    Rule("smoothness", "very_horrible", AT_MOST, 5),
    Rule("4wd_only", "yes", AT_MOST, 15),
    Rule("smoothness", "impassable", CLOSED),
    Rule("highway", "motorway", Effect.ONE_WAY),
    Rule("highway", "motorway motorway_link", NO_STOP),
    *_ACCESS,
    *(Rule(f"{key}:conditional", "no*@* private*@*", Doubt.SEASONAL) for key in _MOTOR_KEYS[2:-1]),
    *(Rule(tag, _YES, Doubt.SEASONAL) for tag in ("ice_road", "winter_road", "flood_prone", "tidal")),
    Rule("dry_weather_only", _YES, Doubt.SEASONAL),
    Rule("ford", ANY, Doubt.FORD, place=BOTH),
    Rule("highway", "ford", Doubt.FORD, place=BOTH),
    Rule("bridge", "low_water_crossing", Doubt.FORD),
    Rule("barrier", _WALLS, CLOSED, place=NODE, unless=(("bollard", "removable rising foldable"), (ACCESS, OPEN))),
    Rule("barrier", _WALLS, Doubt.GATE, place=NODE),
    Rule("barrier", ANY, Doubt.GATE, place=NODE, unless=(("barrier", _NO_HINDRANCE), (ACCESS, OPEN))),
    Rule("locked", _YES, Doubt.GATE, place=NODE),
    *_WEIGHTS,
    *_SIZES,
    Rule("width", ANY, Effect.NARROW),
)

_RAIL = (
    Rule("railway", "rail", USED, 60),
    Rule("railway", "light_rail", USED, 40),
    Rule("railway", "narrow_gauge", USED, 30),
    Rule("service", "siding spur yard crossover", AT_MOST, 20),
)
NARROW_GAUGE = "narrow_gauge"  # never joined to the other classes, unless `gauge` says that they are alike

_TO_BOARD = (
    Rule("route", "ferry", AT_MOST, 20),
    Rule("man_made", "pier", Effect.PIER, 10),
    *_ACCESS,
    Rule("foot", OPEN, CLOSED, unless=((ACCESS, ANY), ("man_made", "pier"))),
    Rule("ferry", "footway path pedestrian cycleway", CLOSED, unless=((ACCESS, ANY),)),
    *_WEIGHTS,
    *_SIZES,
)
_FERRY = (
    Rule("route", "ferry", USED),
    Rule("route", "ferry", NO_STOP),
    Rule("amenity", "ferry_terminal", Effect.STOP, place=NODE),
    *(rule._replace(boarding=True) for rule in _TO_BOARD),
)

_WATERWAY = (
    Rule("waterway", "river canal fairway tidal_channel flowline link", USED),
    Rule("waterway", "weir dam waterfall rapids sluice_gate floodgate check_dam", CLOSED, place=ACROSS),
    Rule("waterway", "lock_gate", Doubt.GATE, place=ACROSS),
    Rule("lock", _YES, Doubt.GATE, place=BOTH),
    Rule("tunnel", "culvert flooded pipe siphon", CLOSED),
    Rule("tunnel", ANY, Doubt.SIZE_LIMIT),
    Rule("rapids", ANY, CLOSED),
    Rule("intermittent", _YES, Doubt.SEASONAL),
    *_ACCESS,
    *_SIZES,
)

OWN_RULES = {"road": _ROAD, "rail": _RAIL, "ferry": _FERRY, "waterway": _WATERWAY}
PRESETS = {
    "road": Preset("highway", (*_ROAD, *COMMON), 10, _MOTOR_KEYS, on_wheels=True),
    "rail": Preset("railway", (*_RAIL, *COMMON), 5),
    "ferry": Preset("route", (*_FERRY, *COMMON), 10, _MOTOR_KEYS, on_wheels=True),
    "waterway": Preset("waterway", (*_WATERWAY, *COMMON), 5, ("motorboat", "boat")),
}
NO_PRESET = Preset("highway", LEVELS, 0)


def rule_rows(preset: str) -> list[tuple[str, str, str]]:
    """Tag, value and effect in plain words, for a planner to read. Empty for a preset that reads no tags."""
    return [rule.row() for rule in PRESETS[preset].rules] if preset in PRESETS else []
