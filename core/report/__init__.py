"""What a checked plan means, as plain data that the map, the dock and the exports share.

A vehicle is named by its route's label, and a stop by its place in the route, counted from 1.
"""

from .briefing import Briefing
from .clock import Clock
from .colours import vehicle_colours
from .journeys import Journey, Ride, journeys, trace
from .layers import ResultLayer, assumption_layer, result_layers, shown_layers
from .legs import Leg, legs, positions
from .overview import Summary, summary
from .reliance import Reliance, reliances
from .spans import Span, Timeline, cascade_order, timeline
from .transfers import Handover, StockCurve, handovers, port_stock
from .wording import cargo_text, number_text

__all__ = [
    "Ride", "Clock", "Handover", "Journey", "Leg", "ResultLayer", "Span", "StockCurve", "Summary", "Timeline",
    "cargo_text", "cascade_order", "handovers", "journeys", "legs", "number_text", "port_stock", "positions",
    "result_layers", "summary", "timeline", "trace", "vehicle_colours", "Reliance", "assumption_layer", "reliances",
    "shown_layers", "Briefing",
]
