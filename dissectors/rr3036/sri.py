"""Commands for ST's SRI512 and SRI4K tags: RR3036 User's Manual V3.6, section 6.5."""

from typing import Final

from dissectors.core.expressions import ref
from dissectors.core.layout import U8, Bytes, Mark, When
from dissectors.core.roles import Role, Trait
from dissectors.rr3036 import modes
from dissectors.rr3036.family import Family

command: Final = Family(0x11, "SRI512/SRI4K", modes.ISO14443B).command

CHIP_ID: Final = U8("chip_id", hex=True, brief=True)
BLOCK: Final = U8("block", role=Role.BLOCK)
DATA: Final = Bytes("data", 4, role=Role.BLOCK_DATA)

# From the tags' data sheets: OTP bits, counters that only count down, and the system block with the locks.
_ONE_WAY_BLOCKS: Final = (*range(7), 255)

COMMANDS: Final = [
    command(0x01, "Initiate", "6.5.1", reply=[CHIP_ID], traits=[Trait.INVENTORY]),
    # A chip ID is random, so the selected tag is unknown until GetUID names it.
    command(0x02, "Select (SRI)", "6.5.2", request=[CHIP_ID], reply=[CHIP_ID], traits=[Trait.DESELECTS]),
    command(0x0A, "PCall16", "6.5.3", reply=[CHIP_ID], traits=[Trait.INVENTORY]),
    command(
        0x0B,
        "SlotMarker",
        "6.5.4",
        request=[U8("slot", valid=range(16), brief=True)],
        reply=[CHIP_ID],
        traits=[Trait.INVENTORY],
    ),
    command(0x03, "Completion", "6.5.5", traits=[Trait.DESELECTS]),
    command(0x09, "ResetToInventory", "6.5.6", traits=[Trait.DESELECTS]),
    command(
        0x08, "GetUID", "6.5.7", reply=[Bytes("uid", 8, role=Role.UID, reverse=True)], traits=[Trait.SELECTS]
    ),
    command(0x04, "ReadBlock", "6.5.8", request=[BLOCK], reply=[DATA], traits=[Trait.READS]),
    command(
        0x05,
        "WriteBlock",
        "6.5.9",
        request=[BLOCK, DATA, When(ref("block").is_in(_ONE_WAY_BLOCKS), [Mark(Trait.IRREVERSIBLE)])],
        traits=[Trait.WRITES],
    ),
]
