"""The checksums of the supported framings. All are sent low byte first."""

from binascii import crc_hqx
from collections.abc import Callable
from typing import Final, NamedTuple

_MIRRORED: Final = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Checksum(NamedTuple):
    algorithm: str
    label: str
    size: int
    compute: Callable[[bytes], bytes]

    def checker(self, start: int) -> Callable[[bytes], bool]:
        """The test of a frame that ends in this checksum of its bytes from `start` on."""
        compute, size = self.compute, self.size
        if compute is _mcrf4xx and not start:
            # Over a good frame and its CRC, the CRC is zero.
            return lambda frame: not crc_hqx(frame.translate(_MIRRORED), 0xFFFF)
        return lambda frame: compute(frame[start:-size]) == frame[-size:]


def _mcrf4xx(data: bytes) -> bytes:
    # A reflected CRC is the plain one over mirrored bytes, which lets binascii do it at C speed.
    return crc_hqx(data.translate(_MIRRORED), 0xFFFF).to_bytes(2).translate(_MIRRORED)


def _ccitt_false(data: bytes) -> bytes:
    return crc_hqx(data, 0xFFFF).to_bytes(2, "little")


def _xor(data: bytes) -> bytes:
    total = 0
    for byte in data:
        total ^= byte
    return total.to_bytes()


CRC16_MCRF4XX: Final = Checksum("crc16-mcrf4xx", "CRC", 2, _mcrf4xx)
CRC16_CCITT_FALSE: Final = Checksum("crc16-ccitt-false", "CRC", 2, _ccitt_false)
LRC: Final = Checksum("xor", "LRC", 1, _xor)
