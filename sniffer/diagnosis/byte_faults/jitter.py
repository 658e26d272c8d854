"""What a receiver at the wrong rate reads when its timing is as inexact as a real one's.

Its clock is off by a percent or two, and it notices each start bit a little late, by another amount each
time. At the wrong rate many of its samples lie near the edges of the sender's bits, so these errors decide
which bit it reads. A frame thus has many images. Only those in the garbage are followed, and each is
charged for how unlikely it is, so that having many to choose from proves nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import product
from math import log2
from operator import itemgetter
from typing import Final, NamedTuple

from sniffer.diagnosis.byte_faults.uart import Receiver, levels_of

# Clocks are divided down from a crystal, which leaves an error of up to this much either way.
CLOCK_ERROR: Final = 0.02
# The clocks that are tried, as parts of a receiver's tolerance.
_SPREAD: Final = (-1, -0.5, 0, 0.5, 0.99)
# In the receiver's bits. Most UARTs look for a start bit 16 times in each, and some 8 times.
_LAGS: Final = (0, 1 / 64, 2 / 64, 3 / 64, 4 / 64, 7 / 64)
# The idle line after a frame, long enough for the slowest receiver to finish.
_IDLE: Final = "1" * 80


def halves(receiver: Receiver) -> list[Receiver]:
    """The receiver with the slower half of the clocks that it may have, and with the faster half."""
    half = receiver.tolerance / 2
    return [receiver._replace(drift=receiver.drift + way * half, tolerance=half) for way in (-1, 1)]


def images_in(garbage: bytes, lines: Sequence[str], receiver: Receiver) -> Mapping[bytes, float]:
    """What it may have made of frames with these levels. Each image has the bits that choosing it costs.

    Sorted lines are quicker, because those that begin alike are ruled out together.
    """
    width = max(each.last for each in _samplings(receiver)) + 1
    chances: defaultdict[bytes, float] = defaultdict(float)
    ruled_out = None
    for levels in lines:
        if ruled_out and levels.startswith(ruled_out):
            continue
        line, start, found = levels + _IDLE, 0, False
        # Where the next byte starts and what was read before it, with the chance of getting there.
        paths = {(start, b""): 1 / len(lines)}
        while paths:
            start, read = path = min(paths)
            chance = paths.pop(path)
            for (byte, last), share in _readings(receiver, line[start : start + width]):
                if (longer := read + byte) not in garbage:
                    continue
                if following := line.find("10", start + last) + 1:
                    paths[following, longer] = paths.get((following, longer), 0) + chance * share
                else:
                    chances[longer] += chance * share
                    found = True
        ruled_out = None if found else line[: start + width]
    return {image: -log2(chance) for image, chance in chances.items()}


class _Sampling(NamedTuple):
    """Which of the sender's bits a receiver samples, from its start bit to its stop bit, and how often."""

    first: int
    last: int
    pick: Callable[[str], Iterable[str]]
    share: float


@cache
def _samplings(receiver: Receiver) -> Sequence[_Sampling]:
    samples = range(10 + receiver.expects_parity)
    speeds = [receiver.speed * (receiver.drift + part * receiver.tolerance) for part in _SPREAD]
    counts = Counter(
        tuple(int((lag + sample + 0.5) / speed) for sample in samples)
        for lag, speed in product(_LAGS, speeds)
    )
    total = counts.total()
    return [_Sampling(each[0], each[-1], itemgetter(*each), count / total) for each, count in counts.items()]


@lru_cache(1 << 15)
def _readings(receiver: Receiver, window: str) -> Iterable[tuple[tuple[bytes, int], float]]:
    """Each byte that may be passed on here, or none, with the place of its last sample. And its chance."""
    byte_of = _bytes_by_samples(receiver.expects_parity, receiver.drops_errors)
    shares: dict[tuple[bytes, int], float] = {}
    for first, last, pick, share in _samplings(receiver):
        # If the start bit is over by its middle, nothing is read.
        reading = (b"", first) if window[first] == "1" else (byte_of["".join(pick(window))], last)
        shares[reading] = shares.get(reading, 0) + share
    return tuple(shares.items())


@cache
def _bytes_by_samples(expects_parity: bool, drops_errors: bool) -> Mapping[str, bytes]:
    """What the receiver passes on, for all samples from a start bit to a stop bit."""
    passed = {}
    for byte in range(256):
        good = levels_of(bytes([byte]), "even" if expects_parity else "none")
        for end in ("00", "01", "10", "11") if expects_parity else ("0", "1"):
            samples = good[: -len(end)] + end
            passed[samples] = b"" if drops_errors and samples != good else bytes([byte])
    return passed
