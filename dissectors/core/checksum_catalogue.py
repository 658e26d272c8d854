"""The checksums that programmers choose from, by their usual names.

The CRCs are those of Greg Cook's catalogue, as `crccheck` has it. It is loaded on the first call.
"""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from operator import xor
from typing import Any, Final, NamedTuple

# The input by whose checksum the catalogue tells algorithms apart.
_CHECK_INPUT: Final = b"123456789"
# Where the catalogue's first name is not the one that manuals use.
_USUAL_NAMES: Final = {"CRC-16/IBM-3740": "CRC-16/CCITT-FALSE", "CRC-16/IBM-SDLC": "CRC-16/X-25"}
# These come first, so that they win where two algorithms fit the same few frames.
_POPULAR: Final = (
    "MODBUS",
    "CCITT-FALSE",
    "XMODEM",
    "KERMIT",
    "X-25",
    "MCRF4XX",
    "ARC",
    "SMBUS",
    "MAXIM-DOW",
)


class Algorithm(NamedTuple):
    # Fit for the middle of a sentence.
    name: str
    size: int
    compute: Callable[[bytes], int]
    # What `--framing` calls it.
    word: str = ""


@cache
def catalogue(size: int) -> Sequence[Algorithm]:
    """Every algorithm whose result has this many bytes, the common ones first."""
    crcs = [
        Algorithm(name, size, _by_table(crc), name.lower())
        for name, crc in _crcs().items()
        if crc.width() == 8 * size
    ]
    crcs.sort(key=lambda each: each.name.partition("/")[2] not in _POPULAR)
    mask, width, word = 256**size - 1, f"{8 * size}-bit", f"sum{8 * size}"
    sums = [
        Algorithm(f"the {width} sum", size, lambda data: sum(data) & mask, word),
        Algorithm(f"the negated {width} sum", size, lambda data: -sum(data) & mask, f"{word}-negated"),
        Algorithm(f"the inverted {width} sum", size, lambda data: ~sum(data) & mask, f"{word}-inverted"),
    ]
    if size > 1:
        return [*crcs, *sums]
    plain = Algorithm("the XOR", 1, lambda data: reduce(xor, data, 0), "xor")
    inverted = Algorithm("the inverted XOR", 1, lambda data: reduce(xor, data, 0xFF), "xor-inverted")
    carried = Algorithm("the sum modulo 255", 1, lambda data: sum(data) % 255, "sum8-mod255")
    return [plain, *sums, inverted, carried, *crcs]


@cache
def by_word() -> dict[str, Algorithm]:
    """The algorithms of one to four bytes, under each name that they are known by."""
    found = {each.word: each for size in (1, 2, 3, 4) for each in catalogue(size)}
    aliases = {
        alias.lower(): found[name.lower()]
        for name, crc in _crcs().items()
        if name.lower() in found
        for alias in crc._names
    }
    return {"lrc": found["xor"], "bcc": found["xor"], "sum": found["sum8"], **aliases, **found}


def _by_table(crc: Any) -> Callable[[bytes], int]:
    """The CRC a byte at a time. The library goes bit by bit, which is too slow to frame a line with."""
    width, last_xor = int(crc.width()), int(crc.xor_output())
    if crc.reflect_input() != crc.reflect_output():
        return lambda data: int(crc.calc(data))
    start, mask, top = crc.calc(b"") ^ last_xor, (1 << width) - 1, width - 8
    table: list[int] = []

    def filled() -> list[int]:
        # A CRC is linear, so the entries for single bits give all others.
        rows = [0]
        for bit in range(8):
            single = crc.calc(bytes([1 << bit])) ^ crc.calc(b"\0")
            rows += [row ^ single for row in rows]
        table[:] = rows
        return table

    def reflected(data: bytes) -> int:
        value, rows = int(start), table or filled()
        for byte in data:
            value = value >> 8 ^ rows[(value ^ byte) & 0xFF]
        return value ^ last_xor

    def plain(data: bytes) -> int:
        value, rows = int(start), table or filled()
        for byte in data:
            value = value << 8 & mask ^ rows[value >> top ^ byte]
        return value ^ last_xor

    return reflected if crc.reflect_input() else plain


@cache
def identified(size: int, compute: Callable[[bytes], int]) -> Algorithm | None:
    """The catalogue's entry that computes the same."""
    return next(
        (each for each in catalogue(size) if each.compute(_CHECK_INPUT) == compute(_CHECK_INPUT)), None
    )


def restarted(algorithm: Algorithm, data: bytes, result: int) -> Algorithm | None:
    """This CRC with the start value that gives this result. One always does, so one frame proves nothing."""
    from crccheck.crc import Crc

    crc = _crcs().get(algorithm.name)
    if crc is None:
        return None

    def starting_at(start: int) -> Callable[[bytes], int]:
        other = Crc(
            crc.width(), crc.poly(), start, crc.reflect_input(), crc.reflect_output(), crc.xor_output()
        )
        return lambda data: int(other.calc(data))

    # Each bit of the start value flips certain bits of the result, so elimination finds those that are set.
    base, rows = starting_at(0)(data), list[tuple[int, int]]()

    def reduced(flips: int, start: int) -> tuple[int, int]:
        for row_flips, row_start in rows:
            if flips ^ row_flips < flips:
                flips, start = flips ^ row_flips, start ^ row_start
        return flips, start

    for bit in range(crc.width()):
        rows.append(reduced(starting_at(1 << bit)(data) ^ base, 1 << bit))
    start = reduced(result ^ base, 0)[1]
    # A program that shifts to the right holds its register mirrored.
    written = int(f"{start:0{crc.width()}b}"[::-1], 2) if crc.reflect_input() else start
    name = f"{algorithm.name} with the start value {written:0{2 * algorithm.size}X}"
    return Algorithm(name, algorithm.size, starting_at(start))


@cache
def _crcs() -> dict[str, Any]:
    from crccheck.crc import ALLCRCCLASSES

    # The library has no public way to a CRC's name.
    named = {crc._names[0]: crc for crc in ALLCRCCLASSES if crc._names}
    return {_USUAL_NAMES.get(name, name): crc for name, crc in named.items()}
