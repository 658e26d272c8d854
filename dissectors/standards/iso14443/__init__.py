"""Proximity cards: ISO/IEC 14443-3 and -4.

Wireshark has fields of its own under `iso14443.`, so the names here steer clear of those.
"""

from dissectors.standards.iso14443.activation import (
    AFI,
    APPLICATION_DATA,
    ATQB,
    ATS,
    ATS_FORMAT,
    ATS_TA,
    ATS_TB,
    ATS_TC,
    ATS_WITHOUT_LENGTH,
    CARD_TYPES,
    FRAME_SIZES,
    PROTOCOL_INFO,
    RATS_PARAMETER,
    SAK,
    atqa,
    pupi,
    uid,
)
from dissectors.standards.iso14443.air import (
    A_AIR_REPLY,
    A_AIR_REQUEST,
    ATTRIB_ANSWER,
    ATTRIB_PARAMETERS,
    B_AIR_REPLY,
    B_AIR_REQUEST,
)
from dissectors.standards.iso14443.blocks import BLOCK, PCB

__all__ = [
    "AFI",
    "APPLICATION_DATA",
    "ATQB",
    "ATS",
    "ATS_FORMAT",
    "ATS_TA",
    "ATS_TB",
    "ATS_TC",
    "ATS_WITHOUT_LENGTH",
    "ATTRIB_ANSWER",
    "ATTRIB_PARAMETERS",
    "A_AIR_REPLY",
    "A_AIR_REQUEST",
    "BLOCK",
    "B_AIR_REPLY",
    "B_AIR_REQUEST",
    "CARD_TYPES",
    "FRAME_SIZES",
    "PCB",
    "PROTOCOL_INFO",
    "RATS_PARAMETER",
    "SAK",
    "atqa",
    "pupi",
    "uid",
]
