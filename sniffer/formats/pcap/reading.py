"""Opens a pcap or pcapng file as a capture."""

from itertools import chain, islice
from typing import BinaryIO

from sniffer.capture import Capture
from sniffer.errors import SnifferError
from sniffer.formats.pcap import export, recording
from sniffer.formats.pcap.container import Container


def read_pcap(source: BinaryIO, capture: Capture, *, stream: str | None, format_hint: str | None) -> None:
    container = Container(source, capture.name or "The input", capture.warnings.append)
    packets = chain(list(islice(container.packets, 1)), container.packets)
    link_types = {interface.link_type for interface in container.interfaces}
    capture.format = container.format
    if link_types == {export.LINK_TYPE}:
        capture.chunks = export.read_chunks(packets, capture)
    elif link_types == {recording.LINK_TYPE}:
        recording.read_header(container.interfaces[0], capture)
        capture.chunks = recording.read_chunks(packets, capture)
    else:
        raise SnifferError(f"Link types {sorted(link_types)} are not supported. Capture the serial line.")
