"""Whatever is done to a file, the result is chunks or a clear error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.core.line import Line
from sniffer.errors import SnifferError
from tests.formats.pcap import test_export, test_recording, test_tcp, test_usb
from tests.formats.pcap.files import REPLY, REQUEST, classic, interface, packet, read, rtac, section

USB_SETUP = (
    test_usb.configuration((0x81, 2)) + test_usb.request(0x40, 3, 0xC04E) + test_usb.request(0x41, 0x15)
)
USBPCAP = bytes.fromhex("1b00 0100000000000000 00000000 0900 00 0100 0500 02 03 06000000") + REQUEST
FILES = {
    "recording": test_recording.recorded(test_recording.CHUNKS, Line(9600)),
    "export": test_export.exported(test_export.RECORDS),
    "classic export": test_export.exported(test_export.RECORDS, is_classic=True),
    "tcp": classic(101, test_tcp.handshake() + test_tcp.exchange()),
    "tcp6": classic(1, [test_tcp.ETHERNET / segment for segment in test_tcp.exchange(version=6)]),
    "usbmon": classic(220, test_usb.vendor(0x0403) + USB_SETUP + test_usb.into(test_usb.IDLE + REPLY)),
    "mixed": section() + interface(249) + interface(147) + packet(USBPCAP) + packet(rtac(2, REPLY), number=1),
}
edits = st.tuples(st.integers(0, 2000), st.binary(min_size=1, max_size=4), st.sampled_from([0, 0, 0, 1, -1]))


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=120)
@given(st.lists(edits, min_size=1, max_size=5))
def test_mutated_files(name, edits):
    content = bytearray(FILES[name])
    for at, new, extra in edits:
        at %= len(content)
        content[at : at + len(new) + extra] = new
    try:
        chunks, _ = read(bytes(content))
    except SnifferError as error:
        assert str(error).endswith(".")
    else:
        assert sum(len(chunk.data) for chunk in chunks) <= len(content)
