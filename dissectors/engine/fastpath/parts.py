"""Reads the parts that are added to a message with compiled layouts, without building their fields."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Final, Protocol

from dissectors.core.findings import Finding
from dissectors.core.layout import Bytes, declared, referenced
from dissectors.core.roles import Trait
from dissectors.core.tracker import Part
from dissectors.engine.draft import Draft, Frozen
from dissectors.engine.fastpath import SWITCH
from dissectors.engine.fastpath.compiler import compile_layout, says_anything
from dissectors.engine.fastpath.digest import Compiled
from dissectors.engine.fastpath.places import is_verbatim
from dissectors.engine.summary import Fact, is_fact

# The special pages of all chips come to some dozens.
MOST_FIELDS: Final = 256


class _Decoding(Protocol):
    request_values: Mapping[str, int]
    values: dict[str, int]
    facts: list[Fact]
    traits: set[Trait]

    def report(self, finding: Finding) -> None: ...


class _Reader:
    """Reads one field of bytes, once it has proved common."""

    def __init__(self, spec: Bytes) -> None:
        self.layout, self.uses = [spec], 0
        self.compiled: Compiled | None = None
        self.refers_to: set[str] = set()

    def count_use(self) -> None:
        self.uses += 1
        if not self.compiled and self.uses > SWITCH.uses_before_compiling:
            self.refers_to = referenced(self.layout, in_request=False)
            self.compiled = compile_layout(
                self.layout, is_fact, {spec.name for spec in declared(self.layout)}
            )


_reader_of: Final = lru_cache(MOST_FIELDS)(_Reader)


def read_leading(message: Draft, parts: Sequence[Part], result: _Decoding) -> Sequence[Part]:
    """Gives `result` all but the fields of the first parts that it can read, and returns the others."""
    if not SWITCH.on:
        return parts
    for place, (layout, offset, length, data, _) in enumerate(parts):
        if data is not None or not length or len(layout) != 1 or not isinstance(layout[0], Bytes):
            return parts[place:]
        reader = _reader_of(layout[0])
        reader.count_use()
        # Compiled code does not see the values that the frame has had so far.
        if not reader.compiled or not reader.refers_to.isdisjoint(result.values):
            return parts[place:]
        if place == 0 and not is_verbatim(message):
            return parts
        if not (digest := reader.compiled(message.raw[offset : offset + length], result.request_values)):
            return parts[place:]
        facts, _, marks, reports, values = digest
        result.facts += facts
        result.traits.update(marks)
        result.values.update(values)
        for finding in reports:
            result.report(finding)
    return ()


def are_silent(parts: Sequence[Part]) -> bool:
    """Whether they only fill the field tree, whatever their bytes are."""
    return not any(part.variant or says_anything(part.layout, is_fact) for part in parts)


def with_silent(message: Frozen, parts: tuple[Part, ...]) -> Frozen:
    """`Message.extended` for such parts. They are not read until someone asks for fields or values."""
    draft = message.thawed()
    draft.parts, draft.regular, draft.context = message.parts + parts, False, {}
    return draft.freeze(type(message))
