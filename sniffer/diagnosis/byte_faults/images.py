"""The frames that a protocol sends most, and their images: what a wrongly set receiver makes of them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, product
from math import log2
from typing import Final

from dissectors.core.line import Parity
from dissectors.core.protocol import Protocol
from dissectors.engine.salvage import USUAL_ADDRESSES
from sniffer.diagnosis.byte_faults import jitter
from sniffer.diagnosis.byte_faults.uart import PULSES, Receiver, levels_of

# A frame or two, as they are given with --hex.
_MOST_PASTED: Final = 48


# Related protocols have the same common frames, and are tried one after the other.
@lru_cache(128)
def images_in(
    garbage: bytes, frames: frozenset[bytes], receiver: Receiver, parity: Parity
) -> Sequence[tuple[bytes, float]]:
    """Those that the garbage holds, the longest first. Each has the bits that choosing it costs."""
    if receiver.tolerance:
        costs = jitter.images_in(garbage, _lines(frames, parity), receiver)
    elif _may_show(garbage, frames, receiver, parity):
        costs = _exact_images(frames, receiver, parity)
    else:
        return []
    held = [each for each in costs if each in garbage and _shows_something(each)]
    return [(each, costs[each]) for each in sorted(held, key=lambda each: (-len(each), each))]


def _shows_something(image: bytes) -> bool:
    return len(set(image)) > 1 and not PULSES.issuperset(image)


@lru_cache(32)
def _lines(frames: frozenset[bytes], parity: Parity) -> Sequence[str]:
    return sorted(levels_of(frame, parity) for frame in frames)


def _may_show(garbage: bytes, frames: frozenset[bytes], receiver: Receiver, parity: Parity) -> bool:
    """A few pasted bytes hold the start of hardly any image, which spares working out the others."""
    if len(garbage) > _MOST_PASTED or receiver.drops_errors:
        return True
    # What a receiver does after the data bits has no part in its first byte.
    alike = receiver._replace(expects_parity=False, resynchronises=False)
    begun = (frame for frame, first in _first_bytes(frames, alike, parity) if first in garbage)
    starts = (bytes(islice(receiver.byte_by_byte(levels_of(frame, parity)), 2)) for frame in begun)
    return any(len(start) == 2 and start in garbage for start in starts)


@lru_cache(512)
def _first_bytes(frames: frozenset[bytes], receiver: Receiver, parity: Parity) -> list[tuple[bytes, int]]:
    return [(frame, next(receiver.byte_by_byte(levels_of(frame, parity)), 0)) for frame in frames]


@lru_cache(512)
def _exact_images(frames: frozenset[bytes], receiver: Receiver, parity: Parity) -> Mapping[bytes, float]:
    """What the receiver makes of the frames. Each has the bits that choosing it costs."""
    images: set[bytes] = set()
    for frame in frames:
        image = receiver.reads(levels_of(frame, parity))
        # An inverted line ends in a break, which some adapters pass on as 00 and others drop.
        for each in (image, image[:-1]) if receiver.inverted else (image,):
            if _shows_something(each) and each not in frame and frame not in each:
                images.add(each)
    sizes = Counter(map(len, images))
    return {each: log2(sizes[len(each)]) for each in images}


@lru_cache(64)
def common_frames(protocol: Protocol, sequences: int) -> frozenset[bytes]:
    framing = protocol.framing
    frames = [control.pattern for control in framing.controls]
    for body in _common_bodies(protocol, sequences):
        frames += [form.wrap(body) for form in framing.envelopes if len(body) in form.body_sizes]
    return frozenset(framing.preamble + frame + framing.postamble for frame in frames)


def _common_bodies(protocol: Protocol, sequences: int) -> Iterator[bytes]:
    addressing = protocol.addressing
    addresses = {*USUAL_ADDRESSES, *addressing.broadcast} if addressing else {0}
    for text, address, sequence in product(protocol.common_bodies, addresses, range(sequences)):
        body = bytearray.fromhex(text)
        if addressing:
            body[addressing.offset] = address
        if protocol.sequence_offset is not None:
            body[protocol.sequence_offset] = sequence
        yield bytes(body)
