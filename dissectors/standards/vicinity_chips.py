"""What the makers of ISO 15693 chips add to the standard: chip codes in the UID, and NXP's commands."""

from collections.abc import Mapping
from typing import Final

from dissectors.core.expressions import Expr, choose, peek
from dissectors.core.layout import Computed, Layout

NXP: Final = 0x04


def _chip(code: Expr, names: Mapping[int, str]) -> Layout:
    return [Computed("iso15693.uid.chip", code, values=names, other="unknown")]


# After the family's byte, two bits tell the chips of family 01 apart, and one bit those of the others.
_ICODE: Final = choose(
    (peek(size=2) & 0xFF78).equals(0x0120), 0x0120, peek(size=2) & choose(peek().equals(0x01), 0xFF18, 0xFF10)
)

# Each maker codes the chip in its own way, in the first bits of the serial number.
CHIPS: Final = {
    0x02: _chip(peek() & 0xFE, {0x24: "ST25DV04K", 0x26: "ST25DV16K or ST25DV64K"}),
    NXP: _chip(
        _ICODE,
        {
            0x0100: "ICODE SLI",
            0x0108: "ICODE SLIX2",
            0x0110: "ICODE SLIX",
            0x0118: "ICODE DNA or NTAG 5",
            0x0120: "ICODE 3",
            0x0200: "ICODE SLI-S",
            0x0210: "ICODE SLIX-S",
            0x0300: "ICODE SLI-L",
            0x0310: "ICODE SLIX-L",
        },
    ),
    0x05: _chip(
        peek(),
        {
            0x00: "my-d SRF55V10P",
            0x10: "my-d SRF55V10S",
            0x40: "my-d SRF55V02P",
            0x50: "my-d SRF55V02S",
            0xA1: "my-d SRF55V01P",
        },
    ),
    0x07: _chip(
        peek() & 0xFE,
        {
            0x00: "Tag-it HF-I Plus inlay",
            0x80: "Tag-it HF-I Plus chip",
            0xC0: "Tag-it HF-I Standard",
            0xC4: "Tag-it HF-I Pro",
        },
    ),
    # The highest bit gives the capacitance.
    0x16: _chip(
        peek() & 0x7C,
        {
            0x04: "EM4034",
            0x0C: "EM4035",
            0x10: "EM4135",
            0x14: "EM4036",
            0x1C: "EM4133",
            0x20: "EM4033",
            0x24: "EM4233",
            0x28: "EM4233 SLIC",
            0x3C: "EM4237",
            0x78: "EM4425",
            0x7C: "EM4233",
        },
    ),
}

NXP_COMMANDS: Final = {
    0xA2: "Set EAS",
    0xA3: "Reset EAS",
    0xA4: "Lock EAS",
    0xA5: "EAS Alarm",
    0xA6: "Password Protect EAS or AFI",
    0xA7: "Write EAS ID",
    0xAB: "Get NXP System Information",
    0xB2: "Get Random Number",
    0xB3: "Set Password",
    0xB4: "Write Password",
    0xB5: "Lock Password",
    0xB6: "Protect Page",
    0xB7: "Lock Page Protection",
    0xB9: "Destroy",
    0xBA: "Enable Privacy",
    0xBB: "64-bit Password Protection",
    0xBC: "Stay Quiet Persistent",
    0xBD: "Read Signature",
}
IRREVERSIBLE_NXP_COMMANDS: Final = (0xA4, 0xA6, 0xB5, 0xB7, 0xB9, 0xBB)
