"""Targets for the hypotheses about damaged bytes. The first byte of an input chooses the protocol.

A search through every fault under every protocol takes up to a second. So each run has one protocol, and one
of the ways to misread a line. Only `causes` tries all other faults, to reach what weighs and words them.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from itertools import pairwise, product
from unittest.mock import patch

from benchmarks.faults import PLANTS, RATES, Plant, Sent
from dissectors import registry
from fuzz.lines import (
    NAMES,
    SIDES,
    analyzed,
    as_input,
    check_verdict,
    pieces,
    protocol_of,
    without_framing_search,
    wrapped,
)
from sniffer.analyzer import Analyzer
from sniffer.capture import HOST, Chunk
from sniffer.diagnosis.byte_faults import examination, garbage
from sniffer.diagnosis.byte_faults.frame_ends import FRAME_ENDS
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream
from sniffer.diagnosis.byte_faults.images import common_frames
from sniffer.diagnosis.byte_faults.miscomputations import suggested_by
from sniffer.diagnosis.byte_faults.recodings import RECODINGS
from sniffer.diagnosis.byte_faults.removals import REMOVALS
from sniffer.diagnosis.byte_faults.substitutions import SUBSTITUTIONS
from sniffer.diagnosis.byte_faults.uart import levels_of
from tests.vendors import hex_text, stuffed, sync_word

# Their framings are of kinds that no built-in protocol has.
OUTSIDE_READERS = (hex_text, stuffed, sync_word)
FAULTS = (*RECODINGS, *SUBSTITUTIONS, *REMOVALS, *FRAME_ENDS)
# The choice after those: the wrong checksums and lengths that the bytes themselves suggest.
SUGGESTED = len(FAULTS)
MISREADINGS = ("wrong-baud", "inverted-line")
# In the flags of `causes`, where a plant's number stands: none.
UNSPOILED = len(PLANTS)


def faults(data: bytes) -> None:
    """Two more bytes choose the fault and the side. What it mends lies in the stream, in order."""
    reader, choice, side = data[:3].ljust(3, b"\0")
    protocols = [*map(registry.load, NAMES), *(each.PROTOCOL for each in OUTSIDE_READERS)]
    stream = FramedStream(protocols[reader % len(protocols)], SIDES[side % 4], data[3:])
    if not stream.stretches:
        return
    choice %= SUGGESTED + 1
    for fault in suggested_by(stream) if choice == SUGGESTED else [FAULTS[choice]]:
        mended = list(fault.mend(stream))
        assert all(0 <= each.start < each.end <= len(stream.data) for each in mended), fault.deed
        assert all(one.start < other.start for one, other in pairwise(mended)), fault.deed
        assert fault.deed.isprintable()


def _one_way(choice: int) -> AbstractContextManager[object]:
    ways = garbage._ways
    return patch.object(garbage, "_ways", lambda parity: [ways(parity)[choice % len(ways(parity))]])


def misread(data: bytes) -> None:
    """Bytes as from a UART that is set wrongly. Two more bytes choose the way and the stated rate."""
    (_, way, stated), heard = data[:3].ljust(3, b"\0"), data[3:]
    protocols, rate = [registry.load(protocol_of(data))], [None, *RATES][stated % (len(RATES) + 1)]
    with _one_way(way):
        found = garbage.too_fast(heard) or garbage.misread_common_frames(heard, protocols, rate)
    assert found is None or found.matched <= len(heard)


@without_framing_search
def causes(data: bytes) -> None:
    """A row of bodies, each with a side and a fault to plant in its frame."""
    name = protocol_of(data)
    chunks = [
        Chunk(turn / 100, SIDES[flags % 4], _spoiled(name, body, *PLANTS[flags >> 2 :][:1]))
        for turn, (flags, body) in enumerate(pieces(data))
    ]
    analyzer = Analyzer()
    with (
        _one_way(sum(data[:1]) // len(NAMES)),
        patch.object(examination, "_possible_protocols", lambda _: [registry.load(name)]),
    ):
        check_verdict(analyzer, analyzed(analyzer, chunks))


def _spoiled(name: str, body: bytes, plant: Plant | None = None) -> bytes:
    protocol = registry.load(name)
    sent = Sent(HOST, wrapped(protocol.framing, body), body, 1)
    # A body that no frame can hold, or whose wrong length cannot be stated, goes as it is.
    with suppress(IndexError, ValueError, OverflowError, StopIteration):
        return plant.spoil(sent, protocol) if plant else sent.raw
    return body


def _misread_seeds() -> Iterator[bytes]:
    for index, protocol in enumerate(map(registry.load, NAMES)):
        frames = sorted(common_frames(protocol, 1))[:3]
        for number, (receiver, parity) in list(enumerate(garbage._ways(protocol.line.parity)))[
            index :: len(NAMES)
        ]:
            yield bytes([index, number, 0]) + b"".join(
                receiver.reads(levels_of(each, parity)) for each in frames
            )


def _outside_seeds() -> Iterator[bytes]:
    for index, reader in enumerate(OUTSIDE_READERS, len(NAMES)):
        frames = b"".join(reader.PROTOCOL.framing.wrap(body) for body in (b"\1\2\x10\x7e", b"\1\2\3\4"))
        yield from (
            bytes([index, choice, 0]) + frames.replace(b"\4", b"\5").replace(b"04", b"05")
            for choice in range(SUGGESTED + 1)
        )


def seeds(target: str) -> Iterator[bytes]:
    if target == "faults":
        yield from _outside_seeds()
    if target == "misread":
        yield from _misread_seeds()
    for (number, plant), (index, name) in product(enumerate(PLANTS), enumerate(NAMES)):
        bodies = [bytes.fromhex(each) for each in registry.load(name).common_bodies[:3]]
        # The last has the bytes that a tty meddles with.
        bodies[-1] += b"\x0a\x0d\x11"
        heard = b"".join(_spoiled(name, body, plant) for body in bodies)
        if target == "causes" and (number + index) % 3 == 0:
            good = [(UNSPOILED << 2 | 1, body) for body in bodies[: index % 2 * 2]]
            yield as_input(index, [*good, *((number << 2, body) for body in bodies)])
        elif target == "misread" and plant.speed > 1:
            yield bytes([index, 0, 0]) + heard
        elif target == "faults" and plant.code not in MISREADINGS:
            choices = [at for at, fault in enumerate(FAULTS) if fault.code == plant.code]
            yield from (bytes([index, choice, 0]) + heard for choice in (*choices, SUGGESTED))
