"""Continuous mode: RD220 protocol manual 1.1, chapter 3."""

from typing import Final

from dissectors.core.expressions import REMAINING, all_of, peek
from dissectors.core.layout import U8, Bytes, Mark, U16be, When
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.sic.common import in_section
from dissectors.standards import iso15693

READ_UIDS: Final = (0x00, 0xE5)
ENABLE_CONTINUOUS_RUN: Final = (0x00, 0xE6)
DISABLE_CONTINUOUS_RUN: Final = (0x00, 0xE7)

_DELAY = U16be("delay", unit="ms", brief="{}")
# The manual does not number the card types, so only the UID's own shape tells its standard and its order.
_ANY_UID = When(
    all_of(REMAINING.equals(8), peek(7).equals(0xE0)),
    [iso15693.uid(lsb_first=True)],
    [
        When(
            all_of(REMAINING.equals(8), peek().equals(0xE0)),
            [iso15693.uid(lsb_first=False)],
            [Bytes("uid", role=Role.UID)],
        )
    ],
)

COMMANDS: Final = in_section(
    "3.2",
    [
        Command(
            READ_UIDS,
            "Automatically_Read_UID",
            request=[U8("card_type", hex=True, brief=True), Mark(Trait.TRACKED)],
            reply=[When(REMAINING, [U8("card_type", hex=True), _ANY_UID])],
            traits=[Trait.INVENTORY, Trait.MANY_REPLIES, Trait.UNASKED],
            unconfirmed="The manual gives neither the values of the card type nor the UID's byte order.",
        ),
        Command(ENABLE_CONTINUOUS_RUN, "Enable_Continuous_Run", traits=[Trait.TRACKED]),
        Command(DISABLE_CONTINUOUS_RUN, "Disable_Continuous_Run", traits=[Trait.TRACKED]),
        Command((0x00, 0xE8), "Set_Op_Delay_Time_ms", request=[_DELAY]),
        Command((0x00, 0xE9), "Get_Op_Delay_Time_ms", reply=[_DELAY]),
    ],
)
