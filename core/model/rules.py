"""The choices that decide which plans are valid. The command line's help reads this, so it must not import numpy."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.declared import Choice, Only, by_name, check_options, option

PORT_RULES = by_name(
    Choice("overlap", "Load while unloading", "loading may follow unloading unit by unit"),
    Choice("cautious", "Load after unloading (cautious)", "loading waits until unloading has ended"),
)


@dataclass(frozen=True)
class Rules:
    """The choices that decide which plans are valid.

    Under the `overlap` port rule, loading may follow unloading unit by unit. Under `cautious`, cargo is ready
    `port_buffer` after the vehicle that brought it has finished all its unloading at that stop, and a loader
    starts loading only when all that it takes is ready.
    """

    continuous: bool = option(
        bool, False, "Allow fractions of a unit",
        "Allows fractions of a unit, for cargo in bulk. Leave it off when people are carried.", of_operation=True,
    )
    port_rule: str = option(
        str, "overlap", "At ports", "Whether a vehicle may load cargo while another is still unloading it.",
        choices=PORT_RULES, of_operation=True,
    )
    port_buffer: float = option(
        float, 0.0, "Buffer", "Time to spare between unloading and loading at a port.",
        least=0, most=100_000, unit="min", only=Only("port_rule", ("cautious",)), of_operation=True,
    )

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def cautious(self) -> bool:
        return self.port_rule == "cautious"
