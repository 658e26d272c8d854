"""Faults that spell bytes in another way and lose nothing, so that they are simple to undo."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.protocol import Protocol
from sniffer.diagnosis.byte_faults import cures
from sniffer.diagnosis.byte_faults.fault import Fault, Mended, checked_bits
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream

# One hit in six adds a byte, which has one of 256 values and one of some 16 places.
_BITS_PER_CHANGE: Final = 14.5


@declaration()
class Spelling:
    """Finds the bytes that stand for another, and says for which."""

    pattern: bytes
    meaning: Callable[[bytes], int]


@lru_cache(64)
def _respelt(spelling: Spelling, data: bytes, parts: tuple[tuple[int, int], ...]) -> tuple[bytes, list[int]]:
    """The data with these parts read by the spelling. Also where each byte came from, and the end."""
    pattern, result, places, done = re.compile(spelling.pattern, re.DOTALL), bytearray(), list[int](), 0
    for start, end in parts:
        for match in pattern.finditer(data, start, end):
            result += data[done : match.start()]
            result.append(spelling.meaning(match[0]))
            places += range(done, match.start() + 1)
            done = match.end()
    return bytes(result + data[done:]) if done else b"", [*places, *range(done, len(data) + 1)]


def respelt(stream: FramedStream, spelling: Spelling) -> tuple[FramedStream, Sequence[int]] | None:
    """The stream with its damaged stretches read by the spelling, or None if that changes nothing."""
    # A frame may pass for good where only its first byte was spelt out: C2 before AA, or 0D before 0A.
    ends = dict(stream.good)
    parts = tuple((start, ends.get(end, end)) for start, end in stream.stretches)
    data, places = _respelt(spelling, stream.data, parts)
    return (FramedStream(stream.protocol, stream.direction, data), places) if data else None


@declaration(kw_only=True)
class Recoding(Fault):
    spelling: Spelling
    # The bytes that are spelt in another way.
    changed: bytes = bytes(range(256))

    def mend(self, stream: FramedStream) -> Iterator[Mended]:
        if found := respelt(stream, self.spelling):
            plain, places = found
            undamaged = {at for span in stream.good for at in range(*span)}
            for start, end in plain.good:
                if places[start] in undamaged:
                    continue
                frame = plain.data[start:end]
                changed = [at for at in range(start, end) if plain.data[at] in self.changed]
                spellings = (stream.data[places[at] : places[at + 1]] for at in changed)
                if changed and all(
                    each != plain.data[at : at + 1] for at, each in zip(changed, spellings, strict=True)
                ):
                    bits = checked_bits(stream, frame), _BITS_PER_CHANGE * len(changed)
                    yield Mended(places[start], places[end], stream.read(frame), True, *bits)

    def is_vouched_for(self, mended: Mended) -> bool:
        """Nothing was guessed, so the checksum is enough, whatever the command."""
        return True

    def touches(self, frame: bytes, protocol: Protocol) -> bool:
        return frame.translate(None, self.changed) != frame


def _sent_as_utf8(code_page: str) -> Spelling:
    # Windows lets the five bytes that its code page leaves out stand for themselves.
    characters = {byte: bytes([byte]).decode(code_page, "ignore") or chr(byte) for byte in HIGH_BYTES}
    meanings = {character.encode(): byte for byte, character in characters.items()}
    # Those that differ only in their last byte share a branch, which makes the pattern quick to compile.
    branches = (
        b"%s[%s]" % (start, bytes(each[-1] for each in alike))
        for start, alike in groupby(sorted(meanings), lambda each: each[:-1])
    )
    return Spelling(b"|".join(branches), meanings.__getitem__)


def _hex_value(text: bytes) -> int:
    return int(text.rstrip(_SEPARATORS)[-2:], 16)


HIGH_BYTES: Final = bytes(range(0x80, 0x100))
_SEPARATORS: Final = b" ,:;-\t\r\n"
_HEX: Final = rb"(?:0[xX]|\\x|\$)?[0-9A-Fa-f]{2}[%s]*" % re.escape(_SEPARATORS)

RECODINGS: Final[Iterable[Fault]] = (
    Recoding(
        code="hex-as-text",
        deed="are written out as hex text, two characters for each byte",
        host_cure="Send the bytes themselves: bytes.fromhex(...) in Python, or a terminal's hex mode.",
        reader_cure="Something between the reader and the capture prints hex. Capture the bytes themselves.",
        spelling=Spelling(_HEX, _hex_value),
    ),
    *(
        Recoding(
            code="text-encoding",
            deed="are encoded as UTF-8, which turns each byte from 80 on into two or three",
            host_cure=cures.WRITE_BYTES,
            reader_cure=cures.READ_BYTES,
            spelling=_sent_as_utf8(code_page),
            changed=HIGH_BYTES,
        )
        for code_page in ("latin-1", "cp1252")
    ),
    Recoding(
        code="text-encoding",
        deed="are encoded as UTF-16, which puts 00 after each byte",
        host_cure=cures.WRITE_BYTES,
        reader_cure=cures.READ_BYTES,
        spelling=Spelling(rb".\0", lambda pair: pair[0]),
    ),
    Recoding(
        code="newline-translation",
        deed="have 0D 0A in place of 0A",
        host_cure=cures.RAW_OUTPUT,
        reader_cure=cures.RAW_INPUT,
        spelling=Spelling(rb"\r\n", lambda pair: pair[1]),
        changed=b"\n",
    ),
    Recoding(
        code="inverted-line",
        deed="have every bit inverted",
        host_cure=cures.NO_INVERSION,
        reader_cure=cures.NO_INVERSION,
        spelling=Spelling(rb".", lambda byte: byte[0] ^ 0xFF),
    ),
)
