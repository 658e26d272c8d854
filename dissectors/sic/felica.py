"""FeliCa: RD220 protocol manual 1.1, chapter 7."""

from dataclasses import replace
from typing import Final

from dissectors.core.expressions import REMAINING
from dissectors.core.layout import U8, Bytes, Layout, U16be, When
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.sic.common import SLOTS, answers_by_slot, from_tag, in_section, speed, to_tag

_SPEED = speed({0: "212 kbit/s"}, {0: "212 kbit/s"})
_SYSTEM_CODE = U16be(
    "felica.system_code", values={0xFFFF: "any", 0x12FC: "NDEF"}, valid=range(0x10000), hex=True
)
# The manual calls this byte reserved. It has the place of the polling command's request code.
_REQUEST_CODE = U8(
    "felica.request_code",
    values={0: "none", 1: "system code", 2: "communication performance"},
    other="card specific",
)
# The manual's 16-byte UID is the card's whole answer: its identifier, then its parameters.
_CARD: Layout = [
    Bytes("felica.idm", 8, label="IDm", role=Role.UID),
    Bytes("felica.pmm", 8, label="PMm"),
    When(REMAINING, [_SYSTEM_CODE]),
]

COMMANDS: Final = in_section(
    "7.2",
    [
        Command((0x0C, 0x00), "C_Config_Reader_Felica"),
        Command((0x0C, 0x01), "C_Config_Speed_Reader", request=[_SPEED]),
        Command((0x0C, 0x02), "C_Get_Speed_Reader", reply=[_SPEED]),
        Command(
            (0x0C, 0x10),
            "C_Polling",
            request=[replace(_SYSTEM_CODE, brief=True), _REQUEST_CODE, SLOTS],
            reply=answers_by_slot(_CARD, "Poll again, with more slots."),
            traits=[Trait.INVENTORY, Trait.NEEDS_FIELD],
        ),
        Command(
            (0x0C, 0xC0),
            "C_Transparent_With_CRC",
            request=to_tag(),
            reply=from_tag(),
            traits=[Trait.NEEDS_FIELD],
        ),
    ],
)
