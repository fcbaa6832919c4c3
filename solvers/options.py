"""What a caller may ask of solve(). It is declared in core, where the command line can read it without numpy."""

from ..core.model.options import Options

__all__ = ["Options"]
