"""Tells from garbage how the receiver was set: too fast, too slow, upside down, or to another parity.

A receiver that is too fast sees only a few of the sender's bits in each byte, so it can read only a few
values, whatever is sent. The smallest such set that holds the garbage gives the ratio of the rates.

Any other receiver can read any value, or nearly. Its garbage is compared with what it would make of the
frames that each protocol sends most.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product, takewhile
from math import log2
from operator import attrgetter
from typing import Final, NamedTuple

from dissectors.core.line import Parity
from dissectors.core.protocol import Protocol
from sniffer.diagnosis.byte_faults import jitter
from sniffer.diagnosis.byte_faults.images import common_frames, images_in
from sniffer.diagnosis.byte_faults.uart import EARLY, LATE, PULSES, Receiver, levels_of, values_read

STANDARD_RATES: Final = (1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
# The ratios between standard rates. From 9 on every byte reads as 00, and below 1/6 a frame makes one byte.
FASTER, SLOWER = (1.5, 2, 3, 4, 6, 8), (2 / 3, 1 / 2, 1 / 3, 1 / 4, 1 / 6)
ONLY_ZEROS: Final = 12
# This one reads so many values that a few frames cannot show it by these alone.
_BARELY_FASTER: Final = 1.5

# A real receiver misreads an edge now and then.
_LEAST_FITTING: Final = 0.9
_FEWEST_BYTES: Final = 5
# No traffic gets by with so few values, so there a value counts again when it recurs.
_FEW_VALUES, _REPEATS_COUNTED = 4, 3
# Ordinary traffic has many small values in common with a larger set, which therefore needs more evidence.
_MANY_VALUES: Final = 32
# A slow clock and a fast one, within jitter.CLOCK_ERROR.
_DRIFTS: Final = (0.985, 1.015)
# In bits, as in the other tests. Proof takes more here, because garbage is not random.
LIKELY_BITS, PROOF_BITS = 10, 44
# In bits: the receivers that are tried, what a pulse shows, and what it shows that bytes recur.
_RECEIVER_BITS, _PULSE_BITS, _RECURRING_BITS = 6, 5, 11
# What it takes where the common frames make up only a part of the garbage.
_PARTIAL_BITS: Final = 32
# Another device repeats its own few bytes, of which some match by chance. So it takes proof where more
# than this many are left over.
_MOST_LEFT_OVER: Final = 128
# Tried with all sequence numbers, which takes up to a tenth of a second each.
_MOST_EXACT_WAYS, _MOST_INEXACT_WAYS = 2, 6
# A head makes a byte or two of a frame's garbage, which has up to twenty.
_LEAST_HEADS: Final = 0.05
# Clocks that are closer than this read alike.
_FINEST_TOLERANCE: Final = 0.003


class _Way(NamedTuple):
    """A way to misread a line."""

    receiver: Receiver
    # The sender's.
    parity: Parity


class Misreading(NamedTuple):
    receiver: Receiver
    bits: float
    # The values that the garbage has, where these show it.
    values: int = 0
    # Otherwise the protocol whose frames it matches, and how many bytes do.
    protocol: Protocol | None = None
    matched: int = 0


def too_fast(garbage: bytes, most_values: int = 256) -> Misreading | None:
    """The receiver that can read hardly anything but these values."""
    seen = set(garbage)
    if len(garbage) < _FEWEST_BYTES or len(seen) < 2:
        return None
    for speed, values in takewhile(lambda each: len(each[1]) <= most_values, _value_sets()):
        strays = len(garbage.translate(None, bytes(values)))
        telling = (seen & values) - PULSES
        # The two values that the fastest receivers read are pulses, so no other value may show.
        if strays > (1 - _LEAST_FITTING) * len(garbage) or not (telling or (len(values) == 2 and not strays)):
            continue
        # Traffic repeats itself and is full of 00 and FF, so little but the number of other values counts.
        repeats = _REPEATS_COUNTED if len(values) <= _FEW_VALUES else 1
        fitting = sum(min(garbage.count(value), repeats) for value in seen & values - {0x00, 0xFF})
        bits = (fitting - 2 * len(seen - values)) * log2(256 / len(values)) - log2(len(_value_sets()))
        if bits >= LIKELY_BITS * (2 if len(values) > _MANY_VALUES else 1):
            return Misreading(Receiver(speed), bits if telling else LIKELY_BITS, values=len(seen))
    return None


@cache
def _value_sets() -> Sequence[tuple[float, frozenset[int]]]:
    """The smallest first."""
    sets = {
        (speed, values_read(speed, skews)) for speed in FASTER for skews in ([EARLY], [LATE], [EARLY, LATE])
    }
    # A receiver that resynchronises begins some bytes in the middle of a bit.
    sets |= {(speed, values_read(speed, [LATE + step / 12 for step in range(12)])) for speed in (2, 3, 4)}
    # Here every third sample falls on an edge, and a clock's drift moves it across in the middle of a byte.
    drifting = [values_read(1.5 * drift, [step / 100 for step in range(-8, 9)]) for drift in _DRIFTS]
    sets.add((1.5, frozenset().union(*drifting)))
    # Most receivers are never early, so that only a fast clock moves their samples.
    sets.add((1.5, values_read(1.5 * max(_DRIFTS), [step / 100 for step in range(9)])))
    return sorted(sets, key=lambda each: (len(each[1]), each[0], sorted(each[1])))


def misread_common_frames(
    garbage: bytes, protocols: Iterable[Protocol], baud: int | None
) -> Misreading | None:
    """The receiver that makes most of this garbage from common frames. `baud` is its rate, if known."""
    if PULSES.issuperset(garbage):
        return None
    tried = list(protocols)
    found = []
    for each in _matches(garbage, tried, baud):
        found.append(each)
        if each.bits - log2(len(tried)) >= PROOF_BITS and each.matched == len(garbage):
            break
    if not found:
        return None
    best = max(found, key=attrgetter("bits"))
    best = best._replace(bits=best.bits - log2(len(tried)))
    if best.bits < LIKELY_BITS:
        return None
    # Any traffic holds a few bytes that some receiver could have made. Those must then be all there is.
    whole = best.matched >= _LEAST_FITTING * len(garbage)
    needed = PROOF_BITS if len(garbage) - best.matched > _MOST_LEFT_OVER else _PARTIAL_BITS
    return best if whole or best.bits >= needed else None


def standard_rate(rate: float) -> int | None:
    return next((each for each in STANDARD_RATES if abs(each - rate) < 1), None)


def sender_rate(garbage: bytes, baud: int, protocols: Iterable[Protocol]) -> int | None:
    """The rate at which bytes were sent that were read at `baud`, if they show it."""
    found = too_fast(garbage) or misread_common_frames(garbage, protocols, baud)
    return standard_rate(baud / found.receiver.speed) if found and found.receiver.speed != 1 else None


@cache
def _ways(usual_parity: Parity) -> Sequence[_Way]:
    parities: list[tuple[Parity, bool]] = [("none", False)]
    if usual_parity != "none":
        parities += [(usual_parity, True), (usual_parity, False)]
    ways = [_Way(Receiver(1, expects_parity=True, resynchronises=each), "none") for each in (False, True)]
    for parity, expects in parities:
        inverted = Receiver(1, inverted=True, expects_parity=expects)
        receivers = [inverted, inverted._replace(resynchronises=True), inverted._replace(drops_errors=True)]
        receivers += [
            Receiver(speed, False, expects, skew, checks_start, resynchronises)
            for resynchronises, speed, skew, checks_start in product(
                (False, True), SLOWER, (LATE, EARLY), (True, False)
            )
        ]
        for drops, speed in product((False, True), (_BARELY_FASTER, *SLOWER)):
            inexact = Receiver(
                speed, expects_parity=expects, drops_errors=drops, tolerance=jitter.CLOCK_ERROR
            )
            receivers += jitter.halves(inexact)
        ways += [_Way(each, parity) for each in receivers]
    return ways


def _matches(garbage: bytes, protocols: Sequence[Protocol], baud: int | None) -> Iterator[Misreading]:
    """The quickest to find come first."""

    def ways(protocol: Protocol) -> list[_Way]:
        known = _ways(protocol.line.parity)
        return [way for way in known if not baud or standard_rate(baud / way.receiver.speed)]

    for protocol in protocols:
        yield from (_matched(garbage, protocol, common_frames(protocol, 1), way) for way in ways(protocol))
    # With all sequence numbers there are thousands of frames, too many to try in every way.
    for protocol in (each for each in protocols if each.sequence_offset is not None):
        for way in _showing_heads(garbage, protocol, ways(protocol)):
            yield _matched(garbage, protocol, common_frames(protocol, 256), way)


def _showing_heads(garbage: bytes, protocol: Protocol, ways: Sequence[_Way]) -> list[_Way]:
    """The ways in which the start of the protocol's frames makes a fair part of the garbage."""
    heads = {frame[: protocol.framing.envelopes[0].head_size] for frame in common_frames(protocol, 1)}

    def heads_seen(way: _Way) -> int:
        receiver = way.receiver._replace(drops_errors=False)
        # The last byte that it reads may reach beyond the head, but a slow receiver has no other.
        images = (receiver.reads(levels_of(head, way.parity)) for head in heads)
        read = {image[:-1] or image for image in images}
        return sum(garbage.count(each) * len(each) for each in read if each)

    seen = {way: heads_seen(way) for way in ways}
    showing = [way for way in ways if seen[way] >= _LEAST_HEADS * len(garbage)]
    showing.sort(key=seen.__getitem__, reverse=True)
    exact = [way for way in showing if not way.receiver.tolerance]
    inexact = [way for way in showing if way.receiver.tolerance]
    return exact[:_MOST_EXACT_WAYS] + inexact[:_MOST_INEXACT_WAYS]


def _matched(garbage: bytes, protocol: Protocol, frames: frozenset[bytes], way: _Way) -> Misreading:
    """Where a receiver with an uncertain clock fits, its clock is narrowed down."""
    found = _weighed(garbage, protocol, way.receiver, images_in(garbage, frames, *way))
    if way.receiver.tolerance > _FINEST_TOLERANCE and LIKELY_BITS <= found.bits < PROOF_BITS:
        for half in jitter.halves(way.receiver):
            closer = _matched(garbage, protocol, frames, way._replace(receiver=half))
            # Choosing one of two costs a bit.
            found = max(found, closer._replace(bits=closer.bits - 1), key=attrgetter("bits"))
    return found


def _weighed(
    garbage: bytes, protocol: Protocol, receiver: Receiver, images: Iterable[tuple[bytes, float]]
) -> Misreading:
    """An image counts once, less what it costs to choose it and a place for it."""
    rest, bits, matched, recurs = [garbage], -float(_RECEIVER_BITS), 0, False
    for image, cost in images:
        parts = [part for each in rest for part in each.split(image)]
        if count := len(parts) - len(rest):
            shown = sum(_PULSE_BITS if byte in PULSES else 8 for byte in image)
            # Any run of bytes that is as long and as frequent had the same chance to be an image.
            rivals = sum(runs for times, runs in _runs(garbage, len(image)).items() if times >= count)
            if (gain := shown - cost - log2(rivals)) > 0:
                rest, bits, matched = parts, bits + gain, matched + count * len(image)
                recurs |= count > 2
    return Misreading(receiver, bits + _RECURRING_BITS * recurs, protocol=protocol, matched=matched)


@lru_cache(32)
def _runs(garbage: bytes, size: int) -> Counter[int]:
    """How many different runs of this size occur once, how many twice, and so on."""
    return Counter(Counter(garbage[at : at + size] for at in range(len(garbage) - size + 1)).values())
