"""What a UART reads from a line that has another rate, polarity or parity than it expects."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import product
from operator import itemgetter
from typing import Final, NamedTuple

from dissectors.core.line import Parity

# Where a sample falls right on the edge of a bit, the clocks' small errors put it before or after.
EARLY, LATE = -0.001, 0.001
# The idle line after the last byte, long enough for the slowest receiver to finish.
_IDLE_BITS: Final = 128
_INVERSE: Final = str.maketrans("01", "10")
_DATA_BITS: Final = range(1, 9)
# What a receiver makes of a single pulse. Glitches and breaks leave these too, so they show little.
PULSES: Final = frozenset(0xFF << low & 0xFF for low in range(9))


class Receiver(NamedTuple):
    # Its rate over the sender's.
    speed: float
    inverted: bool = False
    expects_parity: bool = False
    skew: float = LATE
    # Whether it drops a start bit that is over by its middle, as most do.
    checks_start: bool = True
    # Whether it takes a missing stop bit for the next start bit, as the 16550 does. Others wait for an edge.
    resynchronises: bool = False
    # Whether it drops a byte that has a framing error, as a tty with IGNPAR does.
    drops_errors: bool = False
    # Its true rate over the one that it is set to.
    drift: float = 1
    # How far off `drift` may be. Unless it is 0, the receiver has many readings, which jitter.py finds.
    tolerance: float = 0

    def reads(self, levels: str) -> bytes:
        """`levels` has a character for each of the sender's bits."""
        return bytes(self.byte_by_byte(levels))

    def byte_by_byte(self, levels: str) -> Iterator[int]:
        line = f"1{levels}{'1' * _IDLE_BITS}"
        if self.inverted:
            line = line.translate(_INVERSE)
        start = float(line.find("10") + 1)
        while 0 < start <= len(levels) + 1:
            first, delay = divmod(start, 1)
            middle, data, stop = _samples(self, delay)
            ahead = line[int(first) : int(first) + stop + 1]
            if self.checks_start and ahead[middle] == "1":
                start = line.find("10", int(first) + middle) + 1
                continue
            if not (self.drops_errors and ahead[stop] == "0"):
                yield int("".join(data(ahead)), 2)
            if self.resynchronises and ahead[stop] == "0":
                start += (9.5 + self.expects_parity) / self.speed
            else:
                start = line.find("10", int(first) + stop) + 1


@cache
def _samples(receiver: Receiver, delay: float) -> tuple[int, Callable[[str], Iterable[str]], int]:
    """Which of the sender's bits it takes for the start bit, the data from the top down, and the stop bit."""
    indexes = (0, *reversed(_DATA_BITS), 9 + receiver.expects_parity)
    middle, *data, stop = (
        int(delay + (index + 0.5) / (receiver.speed * receiver.drift) + receiver.skew) for index in indexes
    )
    return middle, itemgetter(*data), stop


def levels_of(data: bytes, parity: Parity = "none") -> str:
    """Bytes sent back to back: start bit, data from the lowest bit on, parity and stop bit."""
    return "".join(map(_characters(parity).__getitem__, data))


@cache
def _characters(parity: Parity) -> list[str]:
    def parity_bit(byte: int) -> str:
        return "" if parity == "none" else str((byte.bit_count() + (parity == "odd")) % 2)

    return [f"0{f'{byte:08b}'[::-1]}{parity_bit(byte)}1" for byte in range(256)]


def values_read(speed: float, delays: Iterable[float]) -> frozenset[int]:
    """All that a receiver can read which is too fast, and so samples each of the sender's bits several times.

    A delay is how far into one of the sender's low bits it takes a byte to begin.
    """
    values: set[int] = set()
    for sampled in {tuple(int(delay + (index + 0.5) / speed) for index in _DATA_BITS) for delay in delays}:
        # Each of the sender's bits but the first, which is low, sets all that are sampled from it or none.
        masks = [sum(1 << at for at, each in enumerate(sampled) if each == bit) for bit in {*sampled} - {0}]
        values.update(map(sum, product(*((0, mask) for mask in masks))))
    return frozenset(values)
