"""ISO 14443B commands: RR3036 User's Manual V3.6, section 6.4."""

from dataclasses import replace
from typing import Final

from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.rr3036 import modes
from dissectors.rr3036.family import Family
from dissectors.rr3036.iso14443a import WAKE_UP
from dissectors.standards import iso14443

command: Final = Family(0x1B, "ISO 14443B", modes.ISO14443B).command

PUPI: Final = iso14443.pupi()
AFI: Final = replace(iso14443.AFI, brief=True)
_RATES: Final = {0: "106 kbit/s", 1: "212 kbit/s", 2: "424 kbit/s", 3: "847 kbit/s"}


def _poll(code: int, name: str, section: str, request: Layout) -> Command:
    return command(
        code,
        name,
        section,
        request=request,
        reply=[PUPI, iso14443.APPLICATION_DATA, *iso14443.PROTOCOL_INFO],
        traits=[Trait.INVENTORY],
        unconfirmed='The manual\'s "least significant byte first" is taken to mean the order on air.',
    )


COMMANDS: Final = [
    _poll(0x81, "Request without AFI", "6.4.1.1", [WAKE_UP]),
    _poll(0x82, "Request with AFI", "6.4.1.2", [WAKE_UP, AFI]),
    _poll(0x83, "Anticoll without AFI", "6.4.2.1", [WAKE_UP]),
    _poll(0x84, "Anticoll with AFI", "6.4.2.2", [WAKE_UP, AFI]),
    command(
        0x85,
        "SelectAndSet",
        "6.4.3",
        request=[
            PUPI,
            U8("cid", valid=range(15), brief=True),
            U8(
                "framing",
                label="Framing (Param1)",
                bits=[
                    Flag("no_eof", 0x02, label="Leave out EOF"),
                    Flag("no_sof", 0x01, label="Leave out SOF"),
                ],
            ),
            U8(
                "delays",
                label="Delays (Param2)",
                bits=[
                    Bits("tr1", 0xF0, label="Minimum TR1", values={0: "80/fs", 1: "64/fs", 2: "16/fs"}),
                    Bits("tr0", 0x0F, label="Minimum TR0", values={0: "64/fs", 1: "48/fs", 2: "16/fs"}),
                ],
            ),
            U8(
                "frame_size",
                label="Largest frame (Param3)",
                values={code: iso14443.FRAME_SIZES[code] for code in range(2, 9)},
            ),
            U8(
                "bit_rates",
                label="Bit rates (Param4)",
                bits=[Bits("from_card", 0xF0, values=_RATES), Bits("to_card", 0x0F, values=_RATES)],
            ),
        ],
        reply=[
            U8(
                "answer",
                bits=[
                    Bits(
                        "buffer_length",
                        0xF0,
                        label="Buffer length code (MBLI)",
                        values={0: "no chaining"},
                        valid=range(16),
                    ),
                    Bits("cid", 0x0F, brief=True),
                ],
            )
        ],
        traits=[Trait.SELECTS],
    ),
    command(0x86, "Halt (ISO14443B)", "6.4.4", request=[PUPI], traits=[Trait.DESELECTS]),
    command(
        0x89,
        "TransparentCmd",
        "6.4.5",
        request=[
            U8("time_m", label="Time_M"),
            U8("time_n", label="Time_N", valid=range(22)),
            U8("size", unit="bytes", valid=range(1, 64)),
            U8("reply_size", label="Expected reply size", unit="bytes", valid=range(101)),
            Bytes("to_tag", "size", role=Role.OPAQUE, inner=iso14443.B_AIR_REQUEST),
        ],
        reply=[Bytes("from_tag", role=Role.OPAQUE, inner=iso14443.B_AIR_REPLY)],
        unconfirmed="The manual's formula for the waiting time from Time_M and Time_N is lost.",
    ),
]
