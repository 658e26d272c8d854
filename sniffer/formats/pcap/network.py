"""Finds the TCP segment in a packet.

Scapy's IP layers are not used here: importing them lists the machine's network interfaces, and a
capture of a whole network has to be read twice. The tests build their packets with scapy.
"""

import struct
from typing import Final, NamedTuple

FIN: Final = 0x01
SYN: Final = 0x02
RST: Final = 0x04
ACK: Final = 0x10

# Link type: offset of the EtherType, offset of the payload. Ethernet, then Linux cooked v1 and v2.
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
# Link type: offset of the IP header. Two kinds of loopback, then raw IP under its various numbers.
_IP_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
LINK_TYPES: Final = (*_TYPED_LINKS, *_IP_LINKS)

_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_TCP = 6
_IPV6_OPTION_HEADERS = (0, 43, 60)
_IPV4 = struct.Struct(">BxH2xHxB2x4s4s")
_IPV6 = struct.Struct(">4xHBx16s16s")
_TCP_HEADER = struct.Struct(">HHI4xBB")

Endpoint = tuple[bytes, int]


class Segment(NamedTuple):
    source: Endpoint
    destination: Endpoint
    sequence: int
    flags: int
    data: bytes
    # More than len(data) where the snap length cut the packet.
    length: int


def tcp_segment(link_type: int, packet: bytes, missing: int) -> Segment | None:
    """Later IP fragments are passed over, so their bytes show as a hole in the connection."""
    at = _ip_offset(link_type, packet)
    if at is None or len(packet) < at + _IPV4.size:
        return None
    if packet[at] >> 4 == 4:
        first, length, fragment, protocol, source, destination = _IPV4.unpack_from(packet, at)
        if fragment & 0x1FFF or first & 15 < 5:
            return None
        end = at + length
        at += (first & 15) * 4
    elif packet[at] >> 4 == 6 and len(packet) >= at + _IPV6.size:
        length, protocol, source, destination = _IPV6.unpack_from(packet, at)
        at += _IPV6.size
        end = at + length
        while protocol in _IPV6_OPTION_HEADERS and at + 2 <= len(packet):
            protocol, at = packet[at], at + 8 + packet[at + 1] * 8
    else:
        return None
    if protocol != _TCP or len(packet) < at + _TCP_HEADER.size:
        return None
    if length == 0:  # Segmentation offload leaves the length for the network card to fill in.
        end = len(packet) + max(missing, 0)
    source_port, destination_port, sequence, words, flags = _TCP_HEADER.unpack_from(packet, at)
    at += (words >> 4) * 4
    if words >> 4 < 5 or at > end:
        return None
    return Segment(
        (source, source_port), (destination, destination_port), sequence, flags, packet[at:end], end - at
    )


def _ip_offset(link_type: int, packet: bytes) -> int | None:
    if link_type in _IP_LINKS:
        return _IP_LINKS[link_type]
    type_at, at = _TYPED_LINKS[link_type]
    while (ether_type := packet[type_at : type_at + 2]) in _VLAN_TYPES:
        type_at, at = at + 2, at + 4
    return at if ether_type in _IP_TYPES else None
