"""Targets for traffic of the built-in protocols: from bytes to frames, to fields, and to a cause.

The first byte of an input chooses the protocol. The rest is a row of pieces: flags, size, bytes.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from dissectors import registry
from dissectors.core.framing import Framing
from sniffer.analyzer import Analyzer
from sniffer.capture import HOST, READER, UNKNOWN, Chunk
from sniffer.diagnosis.byte_faults import examination
from sniffer.diagnosis.unknown_framing import search
from sniffer.inputs import open_capture
from sniffer.outputs.json_lines import json_lines
from sniffer.outputs.redaction import Redactor
from sniffer.outputs.report.report import Report
from sniffer.session.frame import Frame
from tests.transcripts import all_transcripts, parse

NAMES = list(registry.BUILT_IN)
SIDES = (HOST, READER, UNKNOWN, READER)
ROOT = Path(__file__).parents[1]
# The flags have the side in their lowest two bits, and above them the pause before the piece.
# With this one the bytes go on the line as they are, and not in an envelope.
BARE = 0x80
SEED_FRAMES = 16

# These take a hundred times as long as all the rest, and have targets of their own.
without_byte_faults = patch.object(examination, "examine", lambda *_, **__: examination.Result((), None))
without_framing_search = patch.object(search, "work_out", lambda _: None)


def pieces(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 1
    while at + 1 < len(data):
        yield data[at], data[at + 2 : at + 2 + data[at + 1]]
        at += 2 + data[at + 1]


def as_input(choice: int, row: Iterable[tuple[int, bytes]]) -> bytes:
    return bytes([choice]) + b"".join(bytes([flags, len(piece[:255])]) + piece[:255] for flags, piece in row)


def protocol_of(data: bytes) -> str:
    return NAMES[sum(data[:1]) % len(NAMES)]


def wrapped(framing: Framing, body: bytes) -> bytes:
    """A body of a size that no frame has goes on the line bare."""
    with suppress(ValueError):
        return framing.wrap(body)
    return body


def _chunks(data: bytes, framing: Framing | None) -> list[Chunk]:
    now, chunks = 0.0, []
    for flags, piece in pieces(data):
        # From a millisecond to half a minute.
        now += (1 + (flags % BARE >> 2)) ** 3 / 1000
        chunks.append(
            Chunk(now, SIDES[flags % 4], wrapped(framing, piece) if framing and flags < BARE else piece)
        )
    return chunks


def analyzed(analyzer: Analyzer, chunks: Sequence[Chunk]) -> list[Frame]:
    frames = [frame for batch in analyzer.batches(chunks) for frame in batch]
    assert sorted(b"".join(each.raw for each in frames)) == sorted(b"".join(each.data for each in chunks))
    assert all(frame.summary.isprintable() for frame in frames)
    return frames


def check_verdict(analyzer: Analyzer, frames: Sequence[Frame]) -> None:
    cause, groups = analyzer.diagnosis.verdict()
    if cause:
        assert groups[0].code == cause.code and cause.evidence and str(cause).isprintable()
        assert all(1 <= number <= len(frames) for number in cause.frames)


@without_byte_faults
@without_framing_search
def framer(data: bytes) -> None:
    """Raw bytes on a live line, with pauses. One more choice leaves the protocol to be detected."""
    protocol = [*NAMES, None][sum(data[:1]) % (len(NAMES) + 1)]
    analyzer, chunks, frames = Analyzer(protocol, live=True), _chunks(data, None), []
    for chunk in chunks:
        frames += analyzer.tick(chunk.time or 0) + analyzer.feed([chunk])
    frames += analyzer.finish()
    assert sum(len(frame.raw) for frame in frames) == sum(len(chunk.data) for chunk in chunks)


@without_byte_faults
@without_framing_search
def decoder(data: bytes) -> None:
    """Any bodies in good envelopes, through decoding, pairing, the report and redaction."""
    protocol = protocol_of(data)
    frames = analyzed(Analyzer(protocol), _chunks(data, registry.framing_of(protocol)))
    json_lines(frames)
    report, redactor = Report(), Redactor()
    report.add(frames)
    report.findings()
    assert all(len(redactor(frame).raw) == len(frame.raw) for frame in frames)


@without_byte_faults
@without_framing_search
def conversation(data: bytes) -> None:
    """The same, to the hypotheses about what good frames say: set-up, cards, silence and handshake."""
    analyzer = Analyzer(protocol := protocol_of(data))
    check_verdict(analyzer, analyzed(analyzer, _chunks(data, registry.framing_of(protocol))))


def seeds(target: str) -> Iterator[bytes]:
    if target == "conversation":
        faulty = (
            path
            for name in ("cases/faulty", "traffic/pn532")
            for path in (ROOT.parent / "shared" / name).glob("*.hex")
        )
        for path in (*ROOT.glob("captures/*.hex"), *faulty):
            yield from _excerpts(path)
        return
    for name, _, transcript in all_transcripts():
        wrap = registry.framing_of(name).wrap if target == "framer" else bytes
        yield as_input(
            NAMES.index(name), [(arrow == "<", wrap(body)) for arrow, body, _, _ in parse(transcript)]
        )


@without_byte_faults
@without_framing_search
def _excerpts(path: Path) -> list[bytes]:
    analyzer = Analyzer()
    frames = [frame for batch in analyzer.batches(open_capture(path).chunks) for frame in batch]
    if analyzer.protocol is None:
        return []
    row = []
    for frame in frames[: 8 * SEED_FRAMES]:
        side, body = SIDES.index(frame.direction), frame.message and not frame.damage and frame.message.body
        row.append((side, body) if body else (side | BARE, frame.raw))
    choice = NAMES.index(analyzer.protocol.name)
    return [as_input(choice, row[at : at + SEED_FRAMES]) for at in range(0, len(row), SEED_FRAMES)]
