"""Targets for `--framing`: any SPEC, any bytes under a SPEC, and any bytes to work a SPEC out from."""

from contextlib import suppress
from random import Random

from dissectors import registry
from dissectors.custom.grammar import SpecError, parse
from dissectors.engine.framer import Framer
from dissectors.engine.message import decode_request
from dissectors.engine.salvage import Piece, Salvage
from sniffer.capture import HOST, READER
from sniffer.diagnosis.unknown_framing import cuts
from sniffer.diagnosis.unknown_framing.lengths import by_length
from sniffer.diagnosis.unknown_framing.search import work_out
from sniffer.diagnosis.unknown_framing.traffic import Stream, streams_of
from tests.cli.test_framing import FRAMES
from tests.framings import RandomFraming
from tests.transcripts import assert_covered


def spec(data: bytes) -> None:
    """A SPEC is refused, or is written so that it reads back the same."""
    with suppress(SpecError):
        written = str(parse(data.decode("utf-8", "replace")))
        try:
            assert str(parse(written)) == written
        except SpecError as error:
            assert "longer than" in str(error), written


def forms(data: bytes) -> None:
    """A SPEC, a NUL, and traffic: no byte is lost, chunks change nothing, and each frame can be blanked."""
    text, _, traffic = data.partition(b"\0")
    try:
        protocol = registry.load(f"{registry.CUSTOM}:{text.decode('utf-8', 'replace')}")
    except SpecError:
        return

    def cut(size: int) -> list[Piece]:
        framer = Framer(protocol.framing, Salvage(protocol))
        chunks = (traffic[start : start + size] for start in range(0, len(traffic), size))
        return [piece for chunk in chunks for piece in framer.feed(chunk)] + framer.flush()

    pieces = cut(len(traffic) + 1)
    assert b"".join(raw for raw, _ in pieces) == traffic
    assert cut(1) == pieces
    for raw, state in pieces:
        if state != "junk":
            message = decode_request(protocol, raw, state)
            assert_covered(message, raw.hex())
            protocol.framing.form_of(raw).rewrap(raw, bytes(len(message.body)), state)


def _streams(data: bytes) -> list[Stream]:
    host, _, reader = data.partition(b"||")
    return streams_of([(HOST, host), (READER, reader)])


def guesses(data: bytes) -> None:
    """The first byte chooses one way to guess where frames lie."""
    choice, streams = sum(data[:1]), _streams(data[1:])
    if not streams:
        return
    if choice % 3 == 0:
        assert all(spec.end for spec in cuts.delimiters(streams))
        return
    for guess in (by_length if choice % 3 == 1 else cuts.by_fixed_size)(streams):
        assert all(frame and frame in data for cut in guess for frame in cut.frames)


def unknown(data: bytes) -> None:
    """What is worked out can be given to `--framing`."""
    if fit := work_out(_streams(data)):
        assert str(parse(str(fit.spec))) == str(fit.spec)


def seeds(target: str) -> list[bytes]:
    if target == "spec":
        return [each.encode() for each in (*FRAMES, "host AA len8 data=1..9, reader BB data=4 xor, idle 00")]
    if target == "forms":
        return [text.encode() + b"\0" + bytes.fromhex(frame) * 3 for text, (frame, _) in FRAMES.items()]
    traffic = [b"".join(RandomFraming.chosen(Random(seed)).frames(Random(seed), 9, 5)) for seed in range(24)]
    return traffic if target == "unknown" else [bytes([way]) + each for each in traffic for way in range(3)]
