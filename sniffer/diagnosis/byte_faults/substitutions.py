"""Faults that give several bytes the same value: bit 7 cleared, question marks, one newline for another."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, product
from math import log2, prod
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.framing import Sender
from dissectors.core.text import plain_hex
from sniffer.capture import HOST, READER
from sniffer.diagnosis.byte_faults import cures
from sniffer.diagnosis.byte_faults.fault import Fault, Mended
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream
from sniffer.diagnosis.byte_faults.headers import header_values, with_known_headers
from sniffer.diagnosis.byte_faults.losses import MOST_GUESSES, Loss, Place
from sniffer.diagnosis.byte_faults.recodings import HIGH_BYTES, Spelling, respelt

# A header leaves a handful of commands to choose from. More would fit any bytes.
MOST_HEADERS: Final = 48


@declaration(kw_only=True)
class Substitution(Loss):
    # Each of these bytes becomes the one at the same place in `results`.
    victims: bytes
    results: bytes
    # How rarely noise makes one such change, in bits.
    change_bits: float

    @cached_property
    def _table(self) -> bytes:
        return bytes.maketrans(self.victims, self.results)

    @cached_property
    def _origins(self) -> Sequence[bytes]:
        """For each byte, those that it may have been."""
        origins = [b""] * 256
        for byte, seen in enumerate(self._table):
            origins[seen] += bytes([byte])
        return origins

    def spoil(self, data: bytes) -> bytes:
        return data.translate(self._table)

    def mend_rest(self, place: Place) -> Mended | None:
        envelope, end = place.envelope, place.start + place.size
        seen = place.stream.data[place.start : end]
        if not place.starts.follows(end, place.stretch) or self.spoil(seen) != seen:
            return None
        origins = [self._origins[byte] for byte in envelope.body_of(seen)]
        found = (self._guess(place, seen, sender, origins) for sender in (HOST, READER))
        return max(filter(None, found), key=lambda each: each.frame_bits, default=None)

    def _guess(self, place: Place, seen: bytes, sender: Sender, origins: list[bytes]) -> Mended | None:
        stream, envelope = place.stream, place.envelope
        rules = header_values(stream.protocol, sender)
        choices = list(origins)
        for at in filter(range(len(choices)).__contains__, rules):
            choices[at] = bytes(filter(rules[at].__contains__, choices[at]))
        addressing = stream.protocol.addressing
        if addressing and addressing.offset < len(choices):
            addresses = choices[addressing.offset]
            choices[addressing.offset] = bytes(set(addresses) & set(stream.usual_addresses)) or addresses
        guesses = prod(map(len, choices))
        if not guesses:
            return None
        head_bits = self._shown_bits(seen[: envelope.head_size])
        check_bits = self._shown_bits(seen[len(seen) - envelope.tail_size :]) - log2(guesses)
        if guesses <= MOST_GUESSES and check_bits > 0:
            frames = (envelope.wrap(bytes(body)) for body in product(*choices))
            reading, exact = place.known_among(each for each in frames if self.spoil(each) == seen)
        else:
            bodies = islice(with_known_headers(stream.protocol, sender, choices), MOST_HEADERS)
            reading = place.known_among(map(envelope.wrap, bodies))[0]
            # That no victim is left among so many bytes is evidence too.
            exact, check_bits = False, envelope.tail_size * log2(256 / (256 - len(self.victims)))
        if reading is None:
            return None
        # The checksum of a frame that is only partly known says nothing of what was changed.
        meant = reading.message.raw[: None if exact else -envelope.tail_size or None]
        changes = sum(each != self._table[each] for each in meant)
        damage_bits = changes * self.change_bits if exact or changes else check_bits
        if exact and not changes:
            return None
        return Mended(
            place.start, place.start + len(seen), reading, exact, head_bits + check_bits, damage_bits
        )

    def _shown_bits(self, seen: bytes) -> float:
        return sum(8 - log2(len(self._origins[byte])) for byte in seen)


@declaration(kw_only=True)
class Replacement(Substitution):
    """A substitution whose result is spelt in several bytes."""

    spelling: Spelling

    def mend(self, stream: FramedStream) -> Iterator[Mended]:
        if found := respelt(stream, self.spelling):
            plain, places = found
            for each in super().mend(plain):
                if places[each.end] - places[each.start] > each.end - each.start:
                    yield each._replace(start=places[each.start], end=places[each.end])


_QUESTION_MARKS: Final = b"?" * len(HIGH_BYTES)

SUBSTITUTIONS: Final[Iterable[Fault]] = (
    Substitution(
        code="text-encoding",
        deed="have bit 7 of every byte cleared",
        host_cure="Set the port to eight data bits, and write bytes and not an ASCII string.",
        reader_cure="Set the port that received them to eight data bits, and turn off ISTRIP (stty -istrip).",
        victims=HIGH_BYTES,
        results=bytes(range(0x80)),
        # One flipped bit in eight is bit 7, and it must be one of the few that were set.
        change_bits=5,
    ),
    Substitution(
        code="text-encoding",
        deed="have a question mark (3F) in place of each byte from 80 on, as ASCII encoding leaves",
        host_cure=cures.WRITE_BYTES,
        reader_cure=cures.READ_BYTES,
        victims=HIGH_BYTES,
        results=_QUESTION_MARKS,
        # Any byte of a damaged frame may be the lost one, so a single question mark shows little.
        change_bits=5,
    ),
    Replacement(
        code="text-encoding",
        deed="have EF BF BD in place of bytes from 80 on, as decoding them as UTF-8 leaves",
        host_cure=cures.WRITE_BYTES,
        reader_cure=cures.READ_BYTES,
        victims=HIGH_BYTES,
        results=_QUESTION_MARKS,
        change_bits=24,
        # High bytes that happen to be good UTF-8 survive, but may as well be taken for lost.
        spelling=Spelling(rb"\xef\xbf\xbd|[\x80-\xff]", lambda _: _QUESTION_MARKS[0]),
    ),
    *(
        Substitution(
            code="newline-translation",
            deed=f"have {plain_hex(result)} in place of {plain_hex(victim)}",
            host_cure=cures.RAW_OUTPUT,
            reader_cure=cures.RAW_INPUT,
            victims=victim,
            results=result,
            change_bits=10,
        )
        for victim, result in ((b"\r", b"\n"), (b"\n", b"\r"))
    ),
)
