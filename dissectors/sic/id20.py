"""The ID-20: "ID-20WR-MF-FV Read / Write Module Datasheet", V1.0 (May 2014)."""

from dataclasses import replace
from typing import Final

from dissectors.core.line import Line
from dissectors.sic import (
    family,
    id20_custom,
    id20_reader_ic,
    mifare_classic,
    reader,
    type_a,
    type_b,
    vicinity,
)
from dissectors.sic.common import in_section
from dissectors.sic.last_response import with_last_response
from dissectors.sic.statuses import ID20_STATUSES

_BORROWED = "The datasheet has this command's category but not its commands. The layout is the RD220's."

_COMMANDS = [
    *in_section("6.2", [*reader.SHARED, *reader.radio_commands(0x01, other_category=0x00)]),
    *in_section("6.2", id20_reader_ic.COMMANDS),
    *in_section("7.2", vicinity.COMMANDS),
    *id20_custom.COMMANDS,
    *(
        replace(command, section=None, unconfirmed=_BORROWED)
        for command in (*type_a.COMMANDS, *mifare_classic.COMMANDS, *type_b.COMMANDS)
    ),
]

PROTOCOL: Final = family.protocol(
    "id20",
    title="ID-20",
    manual="ID-20WR-MF-FV Read / Write Module Datasheet, V1.0",
    # The datasheet gives the range of rates, and no default among them.
    line=Line(9600),
    bauds=(2400, 4800, 9600, 19200, 38400, 57600),
    commands=with_last_response(_COMMANDS, ID20_STATUSES, section="6.2"),
    statuses=ID20_STATUSES,
)
