"""What the traffic has shown of one reader: its mode, its RF field and the open MIFARE sector.

None means unknown, which is never a fault. A request makes unknown what it may change, and only its reply
makes that known again, so a lost reply leads to no false finding.
"""

from functools import lru_cache
from typing import Final

from dissectors.core.findings import WARNING, Finding
from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from dissectors.standards.chips import Evidence, is_classic
from dissectors.standards.chips.classic import sector_of

CLOSES_SECTOR: Final = frozenset({Trait.DESELECTS, Trait.RESETS, Trait.FIELD_OFF})
CHANGES_CARD: Final = frozenset({Trait.SELECTS, Trait.AUTHENTICATES, Trait.INVENTORY})
CHANGES_FIELD: Final = frozenset({Trait.FIELD_ON, Trait.FIELD_OFF, Trait.RESETS})
# A reader that searches for tags by itself goes through the modes as it likes.
CHANGES_MODE: Final = frozenset({Trait.RESETS, Trait.MANY_REPLIES})
NO_SECTOR: Final = -1
_SINGLE_UID_SIZE: Final = 4
_VICINITY_UID_SIZE: Final = 8


class ReaderState:
    def __init__(self) -> None:
        self.mode: str | None = None
        # The number of the request that switched the field off, while it is known to be off.
        self.field_off_since: int | None = None
        # Known only while the card is a Classic, or may well be one.
        self.open_sector: int | None = None
        self.surely_classic = False
        self._mode_since = 0

    def needs_other_mode(self, request: Message) -> bool:
        return bool(self.mode and request.command and request.command.needs_mode not in (None, self.mode))

    def wrong_mode(self, request: Message) -> Finding | None:
        command = request.command
        assert command
        if self.needs_other_mode(request):
            text = (
                f"The command {command.name} needs {command.needs_mode} mode, but request {self._mode_since}"
                f" put the reader into {self.mode} mode. Switch the mode first."
            )
        elif (
            self.field_off_since
            and Trait.NEEDS_FIELD in request.traits
            and Trait.FIELD_ON not in request.traits
        ):
            text = (
                f"The command {command.name} needs the RF field, but request {self.field_off_since}"
                " switched it off. Switch it on first."
            )
        else:
            return None
        return Finding("wrong-mode", WARNING, text)

    def not_authenticated(self, request: Message) -> Finding | None:
        if self.open_sector is None or Trait.NEEDS_AUTHENTICATION not in request.traits:
            return None
        block = request.first_with(Role.BLOCK)
        if block is None:
            return None
        for each in (block, block + (request.first_with(Role.BLOCK_COUNT) or 1) - 1):
            sector = sector_of(each)
            if sector != self.open_sector and len(request.first_with(Role.UID) or b"") != _VICINITY_UID_SIZE:
                opened = "no sector" if self.open_sector == NO_SECTOR else f"only sector {self.open_sector}"
                text = f"Block {each} is in sector {sector}, but {opened} is open. Authenticate for it first."
                return Finding("not-authenticated", WARNING, text)
        return None

    def asked(self, request: Message) -> None:
        traits = request.traits
        if request.command and request.command.sets_mode:
            self.mode = self.field_off_since = self.open_sector = None
        # A command of one mode stays in it, even if it scans or restarts the field.
        stays = request.command and request.command.needs_mode
        if not (CHANGES_MODE.isdisjoint(traits) or stays):
            self.mode = None
        if not CHANGES_FIELD.isdisjoint(traits):
            self.field_off_since = None
        if not CHANGES_CARD.isdisjoint(traits):
            self.open_sector = None

    def answered(self, number: int, request: Message, reply: Message) -> None:
        traits = request.traits
        if Trait.AUTHENTICATES in traits and (sector := sector_named_by(request)) is not None:
            # A card that refuses the key also closes the sector that was open.
            self.open_sector = sector if reply.succeeded else NO_SECTOR
            self.surely_classic = reply.succeeded or self.surely_classic
            return
        if not reply.succeeded:
            return
        if request.command and request.command.sets_mode:
            self.mode, self._mode_since = request.command.sets_mode, number
        if Trait.FIELD_OFF in traits:
            self.field_off_since = number
        if Trait.SELECTS in traits:
            sak = reply.first_with(Role.SAK)
            uid = reply.first_with(Role.UID) or request.first_with(Role.UID) or b""
            self.surely_classic = _is_sak_of_classic(sak)
            likely = self.surely_classic or (sak is None and len(uid) == _SINGLE_UID_SIZE)
            self.open_sector = NO_SECTOR if likely else None
        elif self.open_sector is not None and not CLOSES_SECTOR.isdisjoint(traits):
            self.open_sector = NO_SECTOR


@lru_cache(256)
def _is_sak_of_classic(sak: int | None) -> bool:
    return bool(is_classic(Evidence(sak=sak)))


def across_sectors(request: Message) -> Finding | None:
    source, target = request.first_with(Role.SOURCE_BLOCK), request.first_with(Role.BLOCK)
    if source is None or target is None or sector_of(source) == sector_of(target):
        return None
    text = (
        f"A value cannot move from block {source} in sector {sector_of(source)} to block {target} in sector"
        f" {sector_of(target)}. Keep both blocks in the same sector, or read the value and write it."
    )
    return Finding("across-sectors", WARNING, text)


def sector_named_by(request: Message) -> int | None:
    sector: int | None = request.first_with(Role.SECTOR)
    block = request.first_with(Role.BLOCK)
    return sector if sector is not None or block is None else sector_of(block)
