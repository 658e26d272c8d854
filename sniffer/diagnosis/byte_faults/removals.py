"""Faults that take bytes out, as flow control does."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product
from math import comb, log2
from typing import Final

from dissectors.core.declaration import declaration
from sniffer.diagnosis.byte_faults import cures
from sniffer.diagnosis.byte_faults.fault import Fault, Mended
from sniffer.diagnosis.byte_faults.losses import MOST_DROPPED, MOST_GUESSES, Loss, Place

# Small values such as 11 and 13 are codes and counts, and so at least this much more common than others.
_COMMON_VALUE: Final = 2


@declaration(kw_only=True)
class Removal(Loss):
    victims: bytes

    def spoil(self, data: bytes) -> bytes:
        return data.translate(None, self.victims)

    def mend_rest(self, place: Place) -> Mended | None:
        stream, envelope = place.stream, place.envelope
        head = envelope.head_for(place.size)
        lost_in_head = len(head) - (place.head_end - place.start)
        for lost in range(0 if lost_in_head else 1, MOST_DROPPED + 1):
            end = place.head_end + place.size - len(head) - lost
            rest = stream.data[place.head_end : end]
            guesses = comb(len(rest) + lost, lost) * len(self.victims) ** lost
            if not rest or guesses > MOST_GUESSES or self.spoil(rest) != rest:
                continue
            # The next frame may have lost its first byte.
            if not (place.starts.follows(end, place.stretch) or place.starts.follows(end - 1, place.stretch)):
                continue
            frames = (head + each for each in self._completions(rest, lost))
            holding = list(dict.fromkeys(filter(envelope.holds, frames)))
            reading, exact = place.known_among(holding)
            if reading and end <= place.stretch.end:
                check_bits = 8 * envelope.checksum.size - log2(guesses / len(holding))
                # Noise may take just these bytes, or take others and leave the checksum to hold by luck.
                by_noise = (len(self.victims) / 256) ** (lost + lost_in_head) + 2**-check_bits * bool(lost)
                # A sum holds wherever the byte is put back, so it shows only the value.
                by_noise *= _COMMON_VALUE if len(holding) > 1 else 1
                frame_bits = 8 * (len(head) - lost_in_head) + check_bits
                return Mended(place.start, end, reading, exact, frame_bits, max(0, -log2(by_noise)))
        return None

    def _completions(self, rest: bytes, lost: int) -> Iterator[bytes]:
        for places in combinations_with_replacement(range(len(rest) + 1), lost):
            for values in product(self.victims, repeat=lost):
                whole = bytearray(rest)
                for at, value in zip(reversed(places), values, strict=True):
                    whole.insert(at, value)
                yield bytes(whole)


REMOVALS: Final[Iterable[Fault]] = (
    Removal(
        code="flow-control",
        deed="lack the bytes 11 and 13",
        host_cure=cures.NO_FLOW_CONTROL,
        reader_cure=cures.NO_FLOW_CONTROL,
        victims=b"\x11\x13",
    ),
    Removal(
        code="newline-translation",
        deed="lack the byte 0D",
        host_cure=cures.RAW_OUTPUT,
        reader_cure=cures.RAW_INPUT,
        victims=b"\r",
        # It is far rarer than flow control, so a single lost 0D is put down to noise.
        rivals=8,
    ),
)
