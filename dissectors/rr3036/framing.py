"""The RR3036's frame. The length leaves itself out."""

from dissectors.core.checksums import CRC16_MCRF4XX
from dissectors.core.framing import Envelope, Framing

FRAMING = Framing([Envelope(uncounted=1, body_sizes=range(2, 254), checksum=CRC16_MCRF4XX)])
