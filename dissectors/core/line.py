"""Serial line settings."""

from typing import Literal, NamedTuple

Parity = Literal["none", "even", "odd"]


class Line(NamedTuple):
    """Every reader here uses eight data bits and one stop bit."""

    baud: int
    parity: Parity = "none"

    def __str__(self) -> str:
        return f"{self.baud} 8{self.parity[0].upper()}1"
