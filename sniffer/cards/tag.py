"""What is known of one tag."""

from collections import defaultdict
from dataclasses import field
from typing import Final, Literal, NamedTuple

from dissectors.core.declaration import state
from dissectors.core.text import plain_hex
from dissectors.standards.chips import Card, Chips, Evidence
from sniffer.cards.contents import NdefFiles
from sniffer.cards.naming import card_of

HIDDEN: Final = "??"

Access = Literal["read", "written", "altered"]
# Offsets within one block.
Offsets = frozenset[int]
NOTHING: Final[Offsets] = frozenset()


class Sighting(NamedTuple):
    number: int
    time: float | None


class Block(NamedTuple):
    """`number` is the frame that holds the bytes. `hidden` is set by `secrecy.shown`."""

    data: bytes
    number: int
    access: Access
    hidden: Offsets = NOTHING

    def hex(self, separator: str = "") -> str:
        return separator.join(
            HIDDEN if at in self.hidden else f"{byte:02X}" for at, byte in enumerate(self.data)
        )

    def text(self) -> str:
        shown = (at not in self.hidden and 0x20 <= byte < 0x7F for at, byte in enumerate(self.data))
        return "".join(chr(byte) if plain else "." for byte, plain in zip(self.data, shown, strict=True))


class Change(NamedTuple):
    """`before` is None if the block had not been seen, and `after` if the frame does not show it."""

    number: int
    block: int
    access: Access
    before: Block | None
    after: Block | None


class Setting(NamedTuple):
    number: int
    value: int
    written: bool


@state(slots=True)
class Sketch:
    """All data that went to or came from a tag, even in a failed command. It serves only to find secrets.

    A write that fails still carries its password, and so does a read after which the tag is in doubt.
    """

    # The latest bytes of each block, by the size of the blocks.
    images: defaultdict[int, dict[int, bytes]] = field(default_factory=lambda: defaultdict(dict))
    # Contents that have held a secret, by block and bytes. They stay secret when the memory around changes.
    secrets: dict[tuple[int, bytes], Offsets] = field(default_factory=dict)
    # A credential has passed whose place is not known, so that any block may hold the rest of it.
    tainted: bool = False
    # Whether bytes were lost or unreadable, which may have been the head of a credential.
    has_losses: bool = False
    # Whether any block has looked like a part of NDEF. Until one does, nobody needs to search for it.
    may_hold_ndef: bool = False
    # It counts each change to what is known of the tag, so that a repeated read costs next to nothing.
    revision: int = 0


@state(slots=True)
class Tag:
    """Without a UID, it stands for whichever tag a reader is talking to, and is listed nowhere."""

    uid_bytes: bytes
    evidence: Evidence
    sketch: Sketch = field(default_factory=Sketch)
    first: Sighting = Sighting(0, None)
    last_number: int = 0
    last_time: float | None = None
    sightings: int = 0
    blocks: dict[int, Block] = field(default_factory=dict)
    # What blocks held before a write whose outcome is not known.
    doubted: dict[int, Block] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    # Each value that its application family identifier took.
    afi: list[Setting] = field(default_factory=list)
    # Of a Type 4 tag.
    files: NdefFiles = field(default_factory=NdefFiles)
    # Whether its data is the filler of an anonymized export.
    anonymized: bool = False
    # What follows from the evidence.
    card: Card = field(init=False)
    chips: Chips = field(init=False)

    def __post_init__(self) -> None:
        self._identify()

    def _identify(self) -> None:
        self.card = card_of(self.evidence)
        self.chips = self.card.chips

    @property
    def uid(self) -> str:
        return plain_hex(self.uid_bytes)

    @property
    def last(self) -> Sighting:
        return Sighting(self.last_number, self.last_time)

    @property
    def type(self) -> str:
        return self.card.name

    def learn(self, evidence: Evidence) -> None:
        if evidence != self.evidence:
            self.evidence = evidence
            self._identify()
            self.sketch.revision += 1

    def note_anonymized(self) -> None:
        """Filler is hidden as a secret is, so that no view takes it for data."""
        if not self.anonymized:
            self.anonymized = self.sketch.tainted = True
            self.sketch.revision += 1
