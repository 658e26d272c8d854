"""The parts of a message. They are filled in on a draft, which is then frozen into a `Message`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Final, TypeVar

from dissectors.core.declaration import state
from dissectors.core.findings import Finding
from dissectors.core.framing import Damage, Signal
from dissectors.core.protocol import Command, Protocol, Status
from dissectors.core.roles import Trait
from dissectors.core.tracker import Part
from dissectors.engine.shapes import Kind, Shape
from dissectors.engine.summary import Fact

Frozen = TypeVar("Frozen", bound="Draft")


@state(slots=True)
class Draft:
    protocol: Protocol
    kind: Kind
    command: Command | None
    status: Status | None
    shape: Shape
    raw: bytes
    # What the framing carries. Empty for a control frame, filler or an unframed event.
    body: bytes
    request: Draft | None
    damage: Damage | None
    # The fields with a role or a place in the summary, in wire order.
    facts: Sequence[Fact]
    traits: frozenset[Trait]
    findings: tuple[Finding, ...]
    summary: str
    # Values by name. The fast path, which reads `regular` bodies, keeps only those that a reply refers to.
    context: Mapping[str, int]
    regular: bool = False
    # Of a request: the words for its block, which its reply's summary repeats.
    block_phrase: str = ""
    # Whether the bytes are what the tables describe, as far as they arrived.
    fits: bool = True
    # What a tracker has added.
    parts: tuple[Part, ...] = ()
    # Of a control frame: what it means from the side that sent it.
    signal: Signal | None = None

    def thawed(self) -> Draft:
        """A copy that can be changed."""
        return Draft(*_ALL_PARTS(self))

    def freeze(self, frozen_type: type[Frozen]) -> Frozen:
        """Become the frozen subclass. A frozen dataclass would take five times as long to make."""
        self.__class__ = frozen_type
        return self  # type: ignore[return-value]


_ALL_PARTS: Final = attrgetter(*(each.name for each in fields(Draft)))
