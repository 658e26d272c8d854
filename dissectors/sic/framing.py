"""The AA frame. The length counts the body, and the LRC covers length and body."""

from dissectors.core.checksums import LRC
from dissectors.core.framing import Envelope, Framing

_CATEGORY_OFFSET = 2

FRAMING = Framing(
    [
        Envelope(
            start=0xAA, length_size=2, uncounted=4, body_sizes=range(4, 2049), checksum=LRC, checked_from=1
        )
    ],
    plausible={_CATEGORY_OFFSET: (0x00, 0x01, 0x0A, 0x0B, 0x0C, 0x0D)},
)
