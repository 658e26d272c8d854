"""FEIG's standard and advanced frames. The length counts the whole frame."""

from dissectors.core.checksums import CRC16_MCRF4XX
from dissectors.core.framing import Envelope, Framing

# The address to which every reader answers.
BROADCAST = 0xFF

# The manual says six bytes at least, but real hosts send frames of five.
STANDARD = Envelope(body_sizes=range(2, 253), checksum=CRC16_MCRF4XX)
# The length field allows 64 KiB. No reader's buffer comes near that, and a false length stalls the framer.
ADVANCED = Envelope(start=0x02, length_size=2, body_sizes=range(2, 8188), checksum=CRC16_MCRF4XX)

FRAMING = Framing([STANDARD, ADVANCED])
