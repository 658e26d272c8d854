"""The checksums of the supported framings. All are sent low byte first."""

from binascii import crc_hqx
from collections.abc import Callable
from typing import Final, NamedTuple

_MIRRORED: Final = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Checksum(NamedTuple):
    algorithm: str
    label: str
    size: int
    compute: Callable[[bytes], int]

    def of(self, data: bytes) -> bytes:
        return self.compute(data).to_bytes(self.size, "little")

    def checker(self, start: int) -> Callable[[bytes], bool]:
        """The test of a frame that ends in this checksum of its bytes from `start` on."""
        compute = self.compute
        if compute is _mcrf4xx:
            # Over good bytes and their CRC, this CRC is zero.
            return lambda frame: not crc_hqx(frame[start:].translate(_MIRRORED), 0xFFFF)
        if compute is _xor:
            return lambda frame: not _xor(frame[start:])
        if compute is _ccitt_false:
            return lambda frame: crc_hqx(frame[start:-2], 0xFFFF) == frame[-2] | frame[-1] << 8
        return lambda frame: frame.endswith(self.of(frame[start : -self.size]))


def _mcrf4xx(data: bytes) -> int:
    # A reflected CRC is the plain one over mirrored bytes, which lets binascii do it at C speed.
    crc = crc_hqx(data.translate(_MIRRORED), 0xFFFF)
    return _MIRRORED[crc >> 8] | _MIRRORED[crc & 0xFF] << 8


def _ccitt_false(data: bytes) -> int:
    return crc_hqx(data, 0xFFFF)


def _xor(data: bytes) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


CRC16_MCRF4XX: Final = Checksum("crc16-mcrf4xx", "CRC", 2, _mcrf4xx)
CRC16_CCITT_FALSE: Final = Checksum("crc16-ccitt-false", "CRC", 2, _ccitt_false)
LRC: Final = Checksum("xor", "LRC", 1, _xor)
