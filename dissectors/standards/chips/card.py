"""What the evidence says that a card is."""

from typing import NamedTuple

from dissectors.standards.chips.chip import Chips, Family


class Card(NamedTuple):
    name: str
    chips: Chips
    # Whether it has sectors to authenticate for. None if that is not sure.
    is_classic: bool | None

    @property
    def families(self) -> frozenset[Family]:
        return frozenset(chip.family for chip in self.chips)
