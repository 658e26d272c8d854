"""The fast path for field trees as JSON. With the engine's switch off, it is not used.

Frames of one kind mostly differ only in a UID's serial number, data, the sequence number and the checksum.
They have the same tree. So the text of one becomes a stencil, with holes for the fields that were seen to
vary (`text`), and serves all frames for which the decoder would decide alike (`decisions`).
"""

from collections import deque
from collections.abc import Hashable
from typing import Final

from dissectors.core.layout import referenced
from dissectors.engine.message import Message
from sniffer.outputs.json_fields import fields_json
from sniffer.outputs.json_stencils.decisions import Decisions
from sniffer.outputs.json_stencils.text import Text

# A conversation has some dozens of kinds, and a kind has a few trees, such as one for each type of tag.
MOST_KINDS, MOST_OF_A_KIND = 512, 8
# Cutting a stencil takes as long as writing ten trees, so a kind waits longer after each cut.
MISSES_BEFORE_FIRST_CUT, MOST_MISSES_BEFORE_CUT = 4, 64


class _Stencil:
    def __init__(self, message: Message, varying: bytes) -> None:
        decisions = Decisions(message)
        text = Text(message, decisions, varying)
        self.fill, self._fixed, self._guards = text.compiled(), text.fixed_bits(), decisions.guards
        self._model = int.from_bytes(message.raw)

    def fits(self, raw: bytes, number: int) -> bool:
        changed = number ^ self._model
        if changed & self._fixed:
            return False
        return not self._guards or all(each.holds(raw) for each in self._guards if changed & each.bits)


class _Kind:
    def __init__(self, message: Message) -> None:
        # Its layouts stay alive, so that their ids in the key stay their own.
        self._first = message
        self._stencils: deque[_Stencil] = deque(maxlen=MOST_OF_A_KIND)
        self._varying = self._misses = 0
        self._patience = MISSES_BEFORE_FIRST_CUT

    def json(self, message: Message) -> str:
        raw = message.raw
        number = int.from_bytes(raw)
        for stencil in self._stencils:
            if stencil.fits(raw, number):
                return stencil.fill(raw)
        self._varying |= number ^ int.from_bytes(self._first.raw)
        self._misses += 1
        if self._misses >= self._patience:
            self._misses, self._patience = 0, min(2 * self._patience, MOST_MISSES_BEFORE_CUT)
            if _can_be_cut(message):
                self._stencils.appendleft(_Stencil(message, self._varying.to_bytes(len(raw))))
        return fields_json(message.fields())


def _can_be_cut(message: Message) -> bool:
    # The key has only those values of the request that the reply's own layout refers to.
    asks_more = any(referenced(part.layout, in_request=True) for part in message.parts)
    # Where the framing stuffs or spells bytes, a value's length on the line depends on the value.
    return not asks_more and isinstance(message.unwrapped.places, range)


_kinds: Final[dict[Hashable, _Kind]] = {}


def tree_json(message: Message) -> str:
    if message.damage or not message.body:
        return fields_json(message.fields())
    # All that decides a tree besides the frame's bytes.
    key: tuple[object, ...] = message.shape, len(message.raw)
    if message.request:
        key += *message.request.context.items(), None
    for part in message.parts:
        if part.data is not None:
            return fields_json(message.fields())
        key += id(part.layout), part.offset, part.length
    kind = _kinds.get(key)
    if kind is None:
        if len(_kinds) >= MOST_KINDS:
            _kinds.clear()
        kind = _kinds[key] = _Kind(message)
    return kind.json(message)
