"""The Pepper C1's frame. The length counts body and CRC, and the CRC covers the body alone."""

from dissectors.core.checksums import CRC16_CCITT_FALSE
from dissectors.core.framing import Envelope, Framing

FRAMING = Framing(
    [
        Envelope(
            start=0xF5,
            length_size=2,
            length_order="little",
            length_complement=True,
            uncounted=5,
            # Firmware chunks have 1,025 bytes. The rest is room for later firmware.
            body_sizes=range(1, 4097),
            checksum=CRC16_CCITT_FALSE,
            checked_from=5,
        )
    ]
)
