"""Showing a plan: its layers on the map, and the dock's views of it."""

from .layers import add_result_layers

__all__ = ["add_result_layers"]
