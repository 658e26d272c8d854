"""Targets for what users open or type: files of any format, pasted hex, drivers' logs and filters."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from fuzz.lines import ROOT, analyzed, without_byte_faults, without_framing_search
from sniffer.analyzer import Analyzer
from sniffer.errors import SnifferError
from sniffer.filters import compile_filter
from sniffer.formats.logs.driver_table import DRIVERS
from sniffer.formats.pasted.rules import RULES
from sniffer.formats.pasted.tokenizer import NOT_BYTES
from sniffer.formats.text.spellings import SPELLINGS
from sniffer.inputs import capture_from_hex, open_capture
from sniffer.outputs.export import export_frames
from sniffer.outputs.json_lines import json_lines
from sniffer.session.frame import Frame
from tests.formats import bus_captures
from tests.formats.conversation import DUMPS, LOGS
from tests.formats.driver_logs import DRIVER_LOGS, EXCHANGES

LOG_NAMES = [*DRIVERS, "saleae", "sigrok", "esphome-bytes"]
SCRATCH = tempfile.TemporaryDirectory()


@without_byte_faults
@without_framing_search
def files(data: bytes) -> None:
    path = Path(SCRATCH.name, "input")
    path.write_bytes(data)
    with suppress(SnifferError):
        for batch in Analyzer("raw").batches(open_capture(path).chunks):
            json_lines(batch)


def pasted(data: bytes) -> None:
    """Text as with --hex. A frame on a line of its own is read whatever stands before it."""
    frame = "05 FF 69 89 01"
    with suppress(SnifferError):
        capture = capture_from_hex(f"{data.decode('utf-8', 'replace')}\n\n> {frame}")
        chunks = list(capture.chunks)
        assert all(chunk.data or chunk.mark for chunk in chunks)
        assert capture.format != "hex" or capture.warnings or chunks[-1].data == bytes.fromhex(frame)


def drivers(data: bytes) -> None:
    """The first byte chooses a driver, or an analyzer, whose log the rest is taken for."""
    path = Path(SCRATCH.name, "input")
    path.write_bytes(data[1:])
    with suppress(SnifferError):
        capture = open_capture(path, input_format=LOG_NAMES[sum(data[:1]) % len(LOG_NAMES)])
        assert all(chunk.data or chunk.mark for chunk in capture.chunks)


def filters(data: bytes) -> None:
    with suppress(SnifferError):
        keep = compile_filter(data.decode("utf-8", "replace"))
        for frame in _sample_frames():
            keep(frame)


@cache
def _sample_frames() -> list[Frame]:
    return analyzed(Analyzer(), list(open_capture(ROOT / "captures" / "feig.hex").chunks))[16:24]


def seeds(target: str) -> Iterator[bytes]:
    if target == "filters":
        yield from (b"feig.status in {1, 3..5} or not tag.uid[0:2] == e0:04", b'frame.summary matches "a+"')
        yield from (b"feig.mode & 0x07 == 1 && (frame.raw contains b001)", b"finding.severity >= warning")
    elif target == "pasted":
        yield from (row.example.format("04 00 0E 2C B3").encode() for row in (*RULES, *NOT_BYTES, *SPELLINGS))
    elif target == "drivers":
        logs = [(name.partition("/")[0], log) for name, (log, _) in DRIVER_LOGS.items()]
        logs += [
            ("saleae", bus_captures.saleae_i2c(name, bus_captures.I2C[:2]))
            for name in bus_captures.SALEAE_I2C
        ]
        logs += [
            ("saleae", bus_captures.saleae_spi(name, bus_captures.spi(EXCHANGES)[:3]))
            for name in bus_captures.SALEAE_SPI
        ]
        logs += [
            ("sigrok", "spi-1: 80 00 00 FF 00 FF 00\n"),
            ("sigrok", "i2c-1: Address read: 24\ni2c-1: Data read: 01"),
            (
                "esphome-bytes",
                "[VV][i2c:056]: Transmission to 0x24:\n[VV][i2c:093]: Writing 0b11010100 (0xD4)",
            ),
            ("esphome-bytes", "[10:15:00][VV][spi:093]: Wrote 0b00000011 (0x03), Received 0b11010101 (0xD5)"),
        ]
        yield from (bytes([LOG_NAMES.index(name)]) + log.encode() for name, log in logs)
    elif target == "files":
        yield from (text.encode() for text in (*LOGS.values(), *DUMPS.values()))
        for suffix in ("pcap", "pcapng", "hex"):
            export_frames(_sample_frames(), path := Path(SCRATCH.name, f"seed.{suffix}"))
            yield path.read_bytes()
        yield from (path.read_bytes() for path in ROOT.parent.glob("shared/samples/ftdi*"))
