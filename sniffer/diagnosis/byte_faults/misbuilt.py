"""The fault of a program that builds its frames by a wrong recipe."""

from collections.abc import Iterable
from functools import partial
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.framing import Envelope
from sniffer.capture import HOST
from sniffer.diagnosis.byte_faults.fault import Fault, Mended, mend_each
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream, Span, Starts
from sniffer.diagnosis.byte_faults.other_forms import with_checksum_of
from sniffer.diagnosis.byte_faults.recipes import Recipe

# In bits: how rarely noise cuts off just the checksum, changes just the length, or spares just the header.
_CUT_BITS: Final = 4
_LENGTH_BITS: Final = 4
_ANY_DAMAGE_BITS: Final = 2
# A request that is shown all alone was picked by its author. One missing byte may still be any loss.
_ALONE_BITS: Final = 2


@declaration(kw_only=True)
class Misbuilt(Fault):
    recipe: Recipe
    hits_all: bool = False
    # A second mistake of the same program: the bytes that it adds to each frame.
    line_end: bytes = b""

    def mend(self, stream: FramedStream) -> Iterable[Mended]:
        if not stream.envelopes:
            return with_checksum_of(self.recipe, stream)
        return mend_each(stream, partial(self.mend_at, stream, stream.starts()))

    def mend_at(self, stream: FramedStream, starts: Starts, start: int, stretch: Span) -> Mended | None:
        recipe = self.recipe
        for envelope in stream.envelopes:
            body, size = recipe.body_at(stream.data, start, envelope), recipe.checksum_size(envelope)
            end = start + envelope.body_offset + len(body) + size + len(envelope.end)
            checked = 0 if recipe.any_checksum else size
            seen = stream.data[start:end]
            if self.line_end:
                tail = stream.protocol.framing.postamble + self.line_end
                if not stream.data.startswith(tail, end):
                    continue
                end += len(tail)
            # Where a checksum of two bytes holds, the frame needs no other sign of its end.
            ends = end <= stretch.end if checked > 1 else starts.follows(end, stretch)
            if not (body and ends and stream.may_be_known(body)):
                continue
            reading = stream.read(envelope.wrap(body))
            if reading.known and recipe.gives(seen, body, envelope):
                frame_bits = 8 * (envelope.head_size + checked)
                if not size and recipe.excess and stream.read(seen).known:
                    # What is read as the end of the body may as well be a damaged checksum.
                    return Mended(start, end, reading, False, frame_bits - 1, _ANY_DAMAGE_BITS)
                alone = envelope.checksum.size - size > 1 and seen == stream.data and reading.sender == HOST
                damage_bits = self._damage_bits(envelope) + _ALONE_BITS * alone
                return Mended(start, end, reading, True, frame_bits, damage_bits)
        return None

    def _damage_bits(self, envelope: Envelope) -> float:
        recipe = self.recipe
        if recipe.any_checksum:
            return _ANY_DAMAGE_BITS
        if self.like_short_read:
            return _CUT_BITS + _LENGTH_BITS * bool(recipe.excess)
        if recipe.length_check:
            return 8 * envelope.length_size
        if recipe.checks_true_length:
            return _LENGTH_BITS
        if envelope.checks_length and (recipe.excess or recipe.length_swapped):
            return _LENGTH_BITS + 8 * envelope.length_size
        return 8 * recipe.checksum_size(envelope)
