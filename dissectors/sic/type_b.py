"""ISO 14443B: RD220 protocol manual 1.1, chapter 5."""

from dataclasses import replace
from typing import Final

from dissectors.core.layout import Bytes, Layout
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.sic.common import (
    CRC_UNCONFIRMED,
    ISO14443_SPEED,
    SLOTS,
    from_tag,
    in_section,
    to_tag,
    to_tag_with_own_crc,
)
from dissectors.standards import iso14443

_CARD: Layout = [iso14443.pupi(), iso14443.APPLICATION_DATA, *iso14443.PROTOCOL_INFO]
_POLLS = [Trait.NEEDS_FIELD, Trait.INVENTORY]
_HIGHER_LAYER = Bytes("higher_layer", label="Higher layer data", role=Role.OPAQUE)

# Sections 5.1 and 5.3 give these three the codes 12 to 14, and section 5.2 gives them 13 to 15.
_TWO_CODES = "The manual gives this command two codes. Where they clash, the request's length decides."
_ATTRIB = Command(
    (0x0B, 0x12),
    "B_ATTRIB",
    request=[iso14443.pupi(), *iso14443.ATTRIB_PARAMETERS, _HIGHER_LAYER],
    reply=[iso14443.ATTRIB_ANSWER, _HIGHER_LAYER],
    traits=[Trait.NEEDS_FIELD, Trait.SELECTS],
    unconfirmed=_TWO_CODES,
)
_HALT = Command(
    (0x0B, 0x13),
    "B_Halt",
    request=[iso14443.pupi()],
    traits=[Trait.NEEDS_FIELD, Trait.DESELECTS],
    unconfirmed=_TWO_CODES,
)
_GUID = Command(
    (0x0B, 0x14),
    "B_GUID",
    reply=[Bytes("guid", 10, label="GUID", role=Role.UID)],
    traits=[*_POLLS, Trait.SELF_EVIDENT],
    unconfirmed=_TWO_CODES,
)

COMMANDS: Final = in_section(
    "5.2",
    [
        Command((0x0B, 0x00), "B_Config_Reader_43B"),
        Command((0x0B, 0x01), "B_Config_Speed_Reader", request=[ISO14443_SPEED]),
        Command((0x0B, 0x02), "B_Get_Speed_Reader", reply=[ISO14443_SPEED]),
        Command((0x0B, 0x10), "B_Request", request=[iso14443.AFI, SLOTS], reply=_CARD, traits=_POLLS),
        Command((0x0B, 0x11), "B_WakeUp", request=[iso14443.AFI, SLOTS], reply=_CARD, traits=_POLLS),
        _ATTRIB,
        _HALT,
        _GUID,
        replace(_ATTRIB, code=(0x0B, 0x13), request_sizes=range(8, 2048), alias=True),
        replace(_HALT, code=(0x0B, 0x14), request_sizes=range(4, 5), alias=True),
        replace(_GUID, code=(0x0B, 0x15), alias=True),
        Command(
            (0x0B, 0xC0),
            "B_Transparent_With_CRC",
            request=to_tag(iso14443.B_AIR_REQUEST),
            reply=from_tag(iso14443.B_AIR_REPLY),
            traits=[Trait.NEEDS_FIELD],
        ),
        Command(
            (0x0B, 0xC1),
            "B_Transparent_WithOut_CRC",
            request=to_tag_with_own_crc(iso14443.B_AIR_REQUEST),
            # The manual does not say whether the card's CRC is left in, so the bytes stay as they are.
            reply=from_tag(),
            traits=[Trait.NEEDS_FIELD],
            unconfirmed=CRC_UNCONFIRMED,
        ),
    ],
)
