"""Tries every fault on a stream, and keeps those whose evidence chance does not account for.

Chance comes in two forms, and the evidence must beat both:
- The bytes are random, or of some other protocol, and only look like frames. Against this count the heads,
  headers and checksums of the different frames, less the number of faults, protocols and places tried.
- They are good frames that noise has hit, and the damage only looks like this fault. Against this counts how
  peculiar the damage is, less the ways to pick these frames from all the damaged ones.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import comb, log2
from typing import Final

from dissectors.core.declaration import state
from dissectors.core.framing import Sender
from dissectors.core.protocol import Protocol
from sniffer.capture import UNKNOWN
from sniffer.diagnosis.byte_faults.fault import Fault, Mended
from sniffer.diagnosis.byte_faults.frame_ends import FRAME_ENDS
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream, Reading
from sniffer.diagnosis.byte_faults.miscomputations import suggested_by
from sniffer.diagnosis.byte_faults.recodings import RECODINGS
from sniffer.diagnosis.byte_faults.removals import REMOVALS
from sniffer.diagnosis.byte_faults.sample import Stream
from sniffer.diagnosis.byte_faults.substitutions import SUBSTITUTIONS

# Once in a million.
PROOF_BITS: Final = 20
# What a likely cause needs against random bytes, and against noise where nothing else is damaged.
LIKELY_FRAME_BITS, LIKELY_DAMAGE_BITS = 8, 6
# Where other frames are damaged too, noise is known to be about.
AMID_NOISE_BITS: Final = 12
# A length, and what a search for lost bytes leaves of a checksum.
CHECKED_BITS: Final = 14
# About a thousand pairs of a fault and a protocol are tried.
TRIED_BITS: Final = 10
# Random bytes do not repeat, though another protocol would. Noise hardly ever does the same thing twice.
REPEATED_FRAME_BITS, REPEATED_DAMAGE_BITS = 4, 8
# The share of the damaged bytes that must be explained. Some frames are too long, or have lost too much.
LEAST_EXPLAINED: Final = 0.5
# Where no checksum vouches for the frames and no good frame for the protocol, they must fill the stream.
LEAST_TILED: Final = 0.85
# A fault is not systematic if more than one in so many frames was spared. One may be spared by accident.
SPARED_ONE_IN: Final = 10
# Without its request, up to this share of replies read as requests, and the other way round.
MISREAD_SHARE: Final = 0.2


@state()
class Explanation:
    fault: Fault
    stream: Stream
    framed: FramedStream
    mended: Sequence[Mended]
    proven: bool = False

    @property
    def protocol(self) -> Protocol:
        return self.framed.protocol

    @property
    def size(self) -> int:
        return sum(each.end - each.start for each in self.mended)

    @property
    def senders(self) -> Counter[Sender]:
        """How many frames each side sent. Those that either may have sent go with the majority."""
        counts = Counter(each.reading.sender for each in self.mended if each.reading.sender)
        counts = Counter(
            {side: count for side, count in counts.items() if count > MISREAD_SHARE * counts.total()}
        )
        counts[counts.most_common(1)[0][0] if counts else "host"] += len(self.mended) - counts.total()
        return counts

    @property
    def names_commands(self) -> bool:
        """A status alone does not tell one protocol from another.

        Unless the protocol's own checksum or start shows, neither does a code whose payload may be anything.
        And it takes a checksum that holds to overrule the capture on who sent the frames.
        """
        readings, side = [each.reading for each in self.mended], self.stream.direction
        if not self.fault.shows_protocol:
            readings = [each for each in readings if each.is_checked]
        if not (self.fault.shows_protocol or self.fault.provable):
            readings = [each for each in readings if side in (UNKNOWN, each.sender)]
        messages = (each.message for each in readings)
        return any(each.command or self.protocol.commands_echoed_by(each.body) for each in messages)

    @property
    def is_firm(self) -> bool:
        return self.proven or (self.fault.shows_protocol and self.names_commands)

    def distinct(self) -> list[Mended]:
        return list({self.stream.data[each.start : each.end]: each for each in self.mended}.values())

    def untouched(self) -> Iterator[tuple[int, Reading]]:
        """The good frames from the same side, each with its place."""
        ends, senders = {each.end for each in self.mended}, self.senders
        starts = {each.start for each in self.mended}
        for start, end in self.framed.good:
            reading = self.framed.read(self.stream.data[start:end])
            if start not in starts and end not in ends and reading.known and reading.sender in senders:
                yield start, reading

    @property
    def first_sight_bits(self) -> float:
        """What speaks against noise in the frames that differ from each other."""
        return sum(each.damage_bits for each in self.distinct()) - log2(self.fault.rivals)

    @property
    def damage_bits(self) -> float:
        distinct = self.distinct()
        repeats = len(self.mended) - len(distinct)
        first_sight = self.first_sight_bits
        if self.fault.rivals > 1 and first_sight <= 0:
            # One of its many rivals was bound to fit, and a repeat of the same bytes adds nothing to that.
            return first_sight
        # A frame of a byte or two may well come out the same twice.
        return first_sight + repeats * min(REPEATED_DAMAGE_BITS, 2 * self.size / len(self.mended))

    def frame_bits(self, places: int) -> float:
        distinct = self.distinct()
        bits = (each.frame_bits + self.framed.header_bits(each.reading) - log2(places) for each in distinct)
        repeated = REPEATED_FRAME_BITS * (len(self.mended) > len(distinct))
        return sum(max(0, each) for each in bits) + repeated - TRIED_BITS


def explanations_of(stream: Stream, protocols: Iterable[Protocol], *, established: bool) -> list[Explanation]:
    """The faults that explain the stream's damage, each in other frames. Usually there is one, or none."""
    tried = [each for protocol in protocols for each in _tried(stream, protocol)]
    tried = [each for each in tried if each.damage_bits >= LIKELY_DAMAGE_BITS and not _is_sporadic(each)]
    tried.sort(key=_merit, reverse=True)
    for protocol in dict.fromkeys(each.protocol for each in tried):
        chosen: list[Explanation] = []
        taken: set[int] = set()
        for each in tried:
            if each.protocol is protocol and taken.isdisjoint(places := _places(each)):
                chosen.append(each)
                taken |= places
        if standing := [each for each in chosen if _stands(each, taken, tried, established)]:
            return standing
    return []


def _tried(stream: Stream, protocol: Protocol) -> Iterator[Explanation]:
    framed = FramedStream(protocol, stream.direction, stream.data)
    if framed.stretches:
        for fault in (*RECODINGS, *SUBSTITUTIONS, *REMOVALS, *FRAME_ENDS, *suggested_by(framed)):
            mended = list(fault.mend(framed))
            if mended and 2 * sum(map(fault.is_vouched_for, mended)) >= len(mended):
                yield Explanation(fault, stream, framed, mended)


def _merit(explanation: Explanation) -> float:
    """Of faults that explain the same bytes, the best leaves least to chance."""
    known = sum(each.frame_bits + explanation.framed.header_bits(each.reading) for each in explanation.mended)
    # Zeros may be padding, which a frame gains nothing by taking in.
    data = explanation.stream.data
    size = sum(len(data[each.start : each.end].translate(None, b"\0")) for each in explanation.mended)
    return 8 * size + known - log2(explanation.fault.rivals)


def _places(explanation: Explanation) -> set[int]:
    return {at for each in explanation.mended for at in range(each.start, each.end)}


def _spared(explanation: Explanation) -> list[tuple[int, Reading]]:
    fault, protocol = explanation.fault, explanation.protocol
    return [each for each in explanation.untouched() if fault.touches(each[1].message.raw, protocol)]


def _is_sporadic(explanation: Explanation) -> bool:
    """Whether frames that the fault should have hit came through, which is the way of noise."""
    fault, mended, spared = explanation.fault, explanation.mended, _spared(explanation)
    between = [reading for at, reading in spared if mended[0].start < at < mended[-1].start]
    if not fault.like_noise and not between:
        return False
    if not fault.like_noise and fault.hits_all:
        return len(between) * SPARED_ONE_IN > len(mended)
    commands = {each.reading.message.command for each in mended}
    alike = [reading for _, reading in spared if fault.like_noise or reading.message.command in commands]
    return len(alike) * SPARED_ONE_IN > len(mended)


def _least_share(explanation: Explanation, established: bool, against_noise: float) -> float:
    """How much of the damage must be explained."""
    fault = explanation.fault
    has_bodies = any(each.reading.message.body for each in explanation.mended)
    evident = established or (fault.shows_protocol and explanation.names_commands)
    if not evident or (fault.provable and not has_bodies):
        return LEAST_TILED
    # With the protocol and the fault both beyond doubt, what is left is noise on top of it.
    return 0 if established and fault.provable and against_noise >= 2 * PROOF_BITS else LEAST_EXPLAINED


def _stands(explanation: Explanation, taken: set[int], tried: list[Explanation], established: bool) -> bool:
    """Whether the evidence is enough to name the fault. Also settles whether it is proof."""
    framed, count = explanation.framed, len(explanation.mended)
    sound = taken.union(*(range(*each) for each in framed.good))
    left = [
        sum(at not in sound and framed.data[at] not in framed.padding for at in range(*stretch))
        for stretch in framed.stretches
    ]
    other_damage = sum(map(bool, left))
    against_noise = explanation.damage_bits - log2(comb(count + other_damage, count))
    against_random = PROOF_BITS if established else explanation.frame_bits(1 + sum(left) // count)
    needed = PROOF_BITS if _spared(explanation) else AMID_NOISE_BITS if other_damage else LIKELY_DAMAGE_BITS
    if against_noise < needed or against_random < LIKELY_FRAME_BITS:
        return False
    if len(taken) < _least_share(explanation, established, against_noise) * (len(taken) + sum(left)):
        return False
    # A reply that names no command could be of any protocol, unless it has this one's checksum or start.
    checked = explanation.fault.shows_protocol and any(
        each.frame_bits >= CHECKED_BITS for each in explanation.mended
    )
    if not (established or explanation.names_commands or checked or framed.is_marked):
        return False
    contested = any(
        other.fault.code != explanation.fault.code
        and other.fault.provable
        and _merit(explanation) - _merit(other) < LIKELY_DAMAGE_BITS
        and not _places(other).isdisjoint(_places(explanation))
        for other in tried
    )
    strong = min(against_noise, against_random) >= PROOF_BITS
    singled_out = explanation.fault.rivals == 1 or explanation.first_sight_bits >= LIKELY_DAMAGE_BITS
    explanation.proven = strong and singled_out and explanation.fault.provable and not contested
    return True
