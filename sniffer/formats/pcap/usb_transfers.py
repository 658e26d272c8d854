"""The packet headers of Linux's usbmon and of USBPcap, read into one shape."""

import struct
from typing import Final, NamedTuple

from sniffer.formats.pcap.container import Packet

CONTROL: Final = 2
BULK: Final = 3
IN: Final = 0x80

_USBMON_HEADER_SIZES = {189: 48, 220: 64}
_USBPCAP = 249
LINK_TYPES: Final = (*_USBMON_HEADER_SIZES, _USBPCAP)

_USBMON_HEADERS = {order: struct.Struct(order + "8xcBBBHB17xI4x8s") for order in "<>"}
_USBPCAP_HEADER = struct.Struct("<H14xBHHBBI")
_SETUP_STAGE = b"\0"


class Transfer(NamedTuple):
    """One half of a transfer: its submission or its completion."""

    device: tuple[int, int]
    kind: int
    endpoint: int
    completion: bool
    setup: bytes
    data: bytes
    # The length that the data had, in the half that carries it.
    length: int


def usb_transfer(packet: Packet) -> Transfer | None:
    interface, _, data, _, _ = packet
    if interface.link_type == _USBPCAP:
        return _usbpcap(data)
    size = _USBMON_HEADER_SIZES[interface.link_type]
    if len(data) < size:
        return None
    header = _USBMON_HEADERS[interface.byte_order].unpack_from(data)
    event, kind, endpoint, address, bus, no_setup, length, setup = header
    if event not in b"SC":
        return None
    return Transfer(
        (bus, address), kind, endpoint, event == b"C", b"" if no_setup else setup, data[size:], length
    )


def _usbpcap(data: bytes) -> Transfer | None:
    if len(data) < _USBPCAP_HEADER.size:
        return None
    size, info, bus, address, endpoint, kind, length = _USBPCAP_HEADER.unpack_from(data)
    if size < _USBPCAP_HEADER.size:
        return None
    setup, payload = b"", data[size : size + length]
    if kind == CONTROL and data[_USBPCAP_HEADER.size : size] == _SETUP_STAGE:
        setup, payload = payload[:8], payload[8:]
    return Transfer((bus, address), kind, endpoint, bool(info & 1), setup, payload, length)
