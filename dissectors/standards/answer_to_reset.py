"""The answer to reset of a contact card or SAM: ISO/IEC 7816-3, clause 8."""

from typing import Final

from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout, When

_ATR: Final = "iso7816.answer_to_reset"
_FOLLOWING: Final = [
    Flag("td", 0x80, label="TD follows"),
    Flag("tc", 0x40, label="TC follows"),
    Flag("tb", 0x20, label="TB follows"),
    Flag("ta", 0x10, label="TA follows"),
]
_FI: Final = {0: 372, 1: 372, 2: 558, 3: 744, 4: 1116, 5: 1488, 6: 1860}
_HIGH_FI: Final = {9: 512, 10: 768, 11: 1024, 12: 1536, 13: 2048}
_DI: Final = {1: 1, 2: 2, 3: 4, 4: 8, 5: 16, 6: 32, 7: 64, 8: 12, 9: 20}
_TA1: Final = U8(
    f"{_ATR}.ta1",
    label="TA1",
    bits=[
        Bits("fi", 0xF0, values={code: str(fi) for code, fi in (_FI | _HIGH_FI).items()}, other="reserved"),
        Bits("di", 0x0F, values={code: str(di) for code, di in _DI.items()}, other="reserved"),
    ],
)
_TD: Final = U8(
    f"{_ATR}.td",
    label="TD",
    bits=[*_FOLLOWING, Bits("protocol", 0x0F, values={0: "T=0", 1: "T=1", 15: "global"}, other="other")],
)
_REST: Final = Bytes(f"{_ATR}.rest")


def _interface_bytes(announcer: str, ta: U8, tc: U8, following: Layout) -> Layout:
    return [
        When(f"{announcer}.ta", [ta]),
        When(f"{announcer}.tb", [U8(f"{_ATR}.tb", label="TB", hex=True)]),
        When(f"{announcer}.tc", [tc]),
        When(f"{announcer}.td", following),
    ]


def _announced(depth: int) -> Layout:
    """A TD and the bytes that it announces, which may end in another TD."""
    ta, tc = U8(f"{_ATR}.ta", label="TA", hex=True), U8(f"{_ATR}.tc", label="TC", hex=True)
    # No card goes deeper. If one does, what follows is left alone.
    return [_TD, *_interface_bytes(_TD.name, ta, tc, _announced(depth - 1))] if depth else [_REST]


_ATR_PARTS: Final[Layout] = [
    U8(f"{_ATR}.convention", values={0x3B: "direct", 0x3F: "inverse"}, other="unknown"),
    U8(f"{_ATR}.format", bits=[*_FOLLOWING, Bits("historical_length", 0x0F, unit="bytes")]),
    *_interface_bytes(f"{_ATR}.format", _TA1, U8(f"{_ATR}.extra_guard_time", unit="etu"), _announced(4)),
    Bytes(f"{_ATR}.historical_bytes", f"{_ATR}.format.historical_length"),
    U8(f"{_ATR}.check_byte", hex=True),
]
ANSWER_TO_RESET: Final = Bytes(_ATR, label="ATR", brief=True, inner=_ATR_PARTS)
