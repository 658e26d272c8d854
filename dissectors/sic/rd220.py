"""The RD220: "RD220 Serial USB RFID Reader Protocol", manual version 1.1 (May 2013, firmware 0107)."""

from typing import Final

from dissectors.core.line import Line
from dissectors.sic import (
    family,
    felica,
    mifare_classic,
    mifare_plus,
    polling,
    reader,
    type_a,
    type_b,
    vicinity,
)
from dissectors.sic.common import in_section
from dissectors.sic.last_response import with_last_response
from dissectors.sic.statuses import RD220_STATUSES

_COMMANDS = [
    *reader.RD220_COMMANDS,
    *polling.COMMANDS,
    *type_a.COMMANDS,
    *mifare_classic.COMMANDS,
    *mifare_plus.COMMANDS,
    *type_b.COMMANDS,
    *in_section("6.2", vicinity.COMMANDS),
    *felica.COMMANDS,
]

PROTOCOL: Final = family.protocol(
    "rd220",
    title="RD220",
    manual="RD220 Serial USB RFID Reader Protocol, version 1.1",
    # The manual states no line settings. These are the usual ones.
    line=Line(115200),
    bauds=(9600, 19200, 38400, 57600, 115200),
    commands=with_last_response(_COMMANDS, RD220_STATUSES, section="2.2"),
    statuses=RD220_STATUSES,
    gives_way_to="id20",
)
