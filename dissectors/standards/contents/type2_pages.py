"""The lock and configuration pages of MIFARE Ultralight and NTAG chips.

Checked against Flipper Zero's firmware, nfcpy and Proxmark3. No source was found for the configuration of the
NTAG I2C plus and the Ultralight AES, nor for the Ultralight C's locks of pages 42 to 47.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.expressions import Operand, peek
from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout, Mark, U16le, When
from dissectors.core.roles import Trait
from dissectors.standards.chips import Chip, Chips, Family, Use
from dissectors.standards.chips.type2 import CONTAINER_PAGE, LOCK_PAGE, PAGE_SIZE
from dissectors.standards.contents import containers

_FIRST_DYNAMIC_PAGE: Final = 16


@declaration()
class Page:
    label: str
    layout: Layout
    # Whether writing the bytes ahead cannot be undone.
    irreversible: Operand = 0
    # The pages that each bit locks, with the page's bytes taken as one number, low byte first.
    locks: Mapping[int, range] | None = None


def pages_text(pages: range) -> str:
    return f"page {pages[0]}" if len(pages) == 1 else f"pages {pages[0]} to {pages[-1]}"


def _lock_flags(locks: Mapping[int, range]) -> list[Bits]:
    return [
        Flag(f"bit_{bit}", 1 << bit, label=f"{pages_text(pages).capitalize()} locked")
        for bit, pages in locks.items()
    ]


def _unused(size: int) -> Bytes:
    return Bytes("mifare.unused_bytes", size, label="Unused")


_STATIC_LOCKS: Final = {page: range(page, page + 1) for page in range(CONTAINER_PAGE, _FIRST_DYNAMIC_PAGE)}
# Every command's table has the rest of these two pages, and marks a write that sets their bits.
_LOCK: Final = Page(
    "Lock bits",
    [
        Bytes("mifare.unused_bytes", 2, label="Not lock bits"),
        U16le(
            "mifare.page_locks",
            bits=[
                *_lock_flags(_STATIC_LOCKS),
                Bits("freeze", 0x0007, label="Bits that freeze these", hex=True),
            ],
        ),
    ],
    locks={bit + 16: pages for bit, pages in _STATIC_LOCKS.items()},
)
_CONTAINER: Final = Page("Capability container", [When(peek().equals(containers.MAGIC), containers.TYPE_2)])


def _dynamic_lock(locks: Mapping[int, range] | None) -> Page:
    flags = _lock_flags(locks or {})
    spare = 0xFFFF - sum(flag.mask for flag in flags)
    others = [Bits("others", spare, label="Other bits", hex=True)] if flags and spare else []
    layout: Layout = [
        U16le("mifare.dynamic_lock", label="Dynamic lock bits", hex=True, bits=[*flags, *others]),
        U8("mifare.dynamic_lock_freeze", label="Bits that freeze two lock bits each", hex=True),
        _unused(1),
    ]
    return Page("Dynamic lock bits", layout, peek(size=3), locks)


def _evenly(pages_a_bit: int, last: int) -> Page:
    starts = range(_FIRST_DYNAMIC_PAGE, last + 1, pages_a_bit)
    return _dynamic_lock(
        {bit: range(start, min(start + pages_a_bit, last + 1)) for bit, start in enumerate(starts)}
    )


_IN_FOURS: Final = {
    bit: range(start, start + 4) for bit, start in zip((1, 2, 3, 5, 6, 7), range(16, 40, 4), strict=True)
}
_NTAG203_LOCKS: Final = _IN_FOURS | {12: range(41, 42)}
_ULTRALIGHT_C_LOCKS: Final = _NTAG203_LOCKS | {13: range(42, 43), 14: range(43, 44), 15: range(44, 48)}

_AUTH0: Final = U8(
    "mifare.auth0",
    label="First protected page (AUTH0)",
    values={0xFF: "none (0xFF)"},
    valid=range(256),
    brief="AUTH0 {}",
)
_MODULATION: Final = Flag("strong_modulation", 0x04, label="Strong modulation (STRG_MOD_EN)")
_MIRRORED: Final = Bits(
    "mirror",
    0xC0,
    label="Mirror (MIRROR_CONF)",
    values={0: "nothing", 1: "UID", 2: "counter", 3: "UID and counter"},
    brief="mirrors {}",
)
_MIRROR_BYTE: Final = Bits("mirror_byte", 0x30, label="Mirror byte (MIRROR_BYTE)")
_MIRROR_PAGE: Final = U8("mifare.mirror_page", label="Mirror page (MIRROR_PAGE)")
_PROTECTS: Final = Bits(
    "protects",
    0x80,
    label="Protected (PROT)",
    values={0: "writes", 1: "reads and writes"},
    brief="PROT guards {}",
)
_FROZEN: Final = Flag(
    "locked", 0x40, label="Configuration locked for good (CFGLCK)", brief="CFGLCK locks it for good"
)
_TRIES: Final = Bits(
    "tries",
    0x07,
    label="Wrong passwords allowed (AUTHLIM)",
    values={0: "no limit"},
    unit="tries",
    brief="AUTHLIM {}",
)
_COUNTER: Final = [
    Flag("counter", 0x10, label="Counts reads (NFC_CNT_EN)", brief="counts reads"),
    Flag("counter_protected", 0x08, label="Counter needs the password (NFC_CNT_PWD_PROT)"),
]


def _byte(name: str, bits: Sequence[Bits]) -> U8:
    """Chips differ in the bits that are left, so those are shown and not judged."""
    spare = 0xFF - sum(each.mask for each in bits)
    return U8(
        name, hex=True, bits=[*bits, Bits("others", spare, label="Other bits", hex=True)] if bits else ()
    )


def _configuration(options: Sequence[Bits], access: Sequence[Bits]) -> tuple[Page, Page]:
    mirror_page: Layout = [_unused(1), _MIRROR_PAGE] if _MIRROR_BYTE in options else [_unused(2)]
    return (
        Page("Configuration", [_byte("mifare.options", options), *mirror_page, _AUTH0]),
        Page(
            "Access",
            [_byte("mifare.protection", access), _unused(3)],
            peek() & _FROZEN.mask if _FROZEN in access else 0,
        ),
    )


_NTAG21X: Final = _configuration(
    [_MIRRORED, _MIRROR_BYTE, _MODULATION], [_PROTECTS, _FROZEN, *_COUNTER, _TRIES]
)
_SMALL_NTAG: Final = _configuration([_MIRROR_BYTE], [_PROTECTS, _FROZEN, _TRIES])
_ULTRALIGHT_EV1: Final = _configuration([_MODULATION], [_PROTECTS, _FROZEN, _TRIES])
_WITH_LOCK: Final = _configuration([], [_PROTECTS, _FROZEN])
_WITH_PASSWORD: Final = _configuration([], [_PROTECTS])
_ULTRALIGHT_C: Final = (
    Page("Configuration", [replace(_AUTH0, values={48: "none (0x30)"}), _unused(3)]),
    Page(
        "Access",
        [
            _byte(
                "mifare.protection",
                [
                    Bits(
                        "protects",
                        0x01,
                        label="Protected (AUTH1)",
                        values={0: "reads and writes", 1: "writes"},
                        brief="AUTH1 guards {}",
                    )
                ],
            ),
            _unused(3),
        ],
    ),
)

_ANY_DYNAMIC_LOCK: Final = _dynamic_lock(None)
_SMALL, _NTAG213, _LARGE = _evenly(2, 35), _evenly(2, 39), _evenly(16, 225)
# By the chip's name: its dynamic lock page and its two pages of configuration.
_BY_CHIP: Final[dict[str, tuple[Page, tuple[Page, ...]]]] = {
    "MIFARE Ultralight C": (_dynamic_lock(_ULTRALIGHT_C_LOCKS), _ULTRALIGHT_C),
    "MIFARE Ultralight EV1 (48 bytes)": (_ANY_DYNAMIC_LOCK, _ULTRALIGHT_EV1),
    "MIFARE Ultralight EV1 (128 bytes)": (_SMALL, _ULTRALIGHT_EV1),
    "MIFARE Ultralight AES": (_ANY_DYNAMIC_LOCK, _WITH_LOCK),
    "NTAG203": (_dynamic_lock(_NTAG203_LOCKS), ()),
    "NTAG210": (_ANY_DYNAMIC_LOCK, _SMALL_NTAG),
    "NTAG212": (_SMALL, _SMALL_NTAG),
    "NTAG213": (_NTAG213, _NTAG21X),
    "NTAG213 TT": (_NTAG213, _WITH_LOCK),
    "NTAG215": (_evenly(16, 129), _NTAG21X),
    "NTAG216": (_LARGE, _NTAG21X),
    "NTAG I2C 1K": (_LARGE, ()),
    "NTAG I2C plus 1K": (_LARGE, _WITH_PASSWORD),
    "NTAG I2C plus 2K": (_ANY_DYNAMIC_LOCK, _WITH_PASSWORD),
}
# What is left to say of a page on which the chips that a card may be differ, with the pages that it fits.
_IN_COMMON: Final[list[tuple[Page | None, Sequence[Page | None]]]] = [
    (_ANY_DYNAMIC_LOCK, [lock for lock, _ in _BY_CHIP.values()]),
    *(
        (
            common[place],
            [pages[place] for pages in (common, _WITH_LOCK, _NTAG21X, _SMALL_NTAG, _ULTRALIGHT_EV1)],
        )
        for common in (_WITH_LOCK, _WITH_PASSWORD)
        for place in (0, 1)
    ),
]


def _page_on(chip: Chip, number: int) -> Page | None:
    area = chip.area_of(number)
    lock, configuration = _BY_CHIP.get(chip.name, (_ANY_DYNAMIC_LOCK, ()))
    if area and area.use is Use.DYNAMIC_LOCK:
        return lock
    if area and area.use is Use.CONFIGURATION and configuration:
        return configuration[number - area.blocks.start]
    return None


@lru_cache(256)
def pages_of(chips: Chips) -> dict[int, Page]:
    """The pages that mean the same on each of these chips that has them."""
    if any(chip.family is not Family.TYPE_2 for chip in chips):
        return {}
    found = {LOCK_PAGE: _LOCK, CONTAINER_PAGE: _CONTAINER}
    uses = (Use.DYNAMIC_LOCK, Use.CONFIGURATION)
    for number in sorted(
        {each for chip in chips for area in chip.areas if area.use in uses for each in area.blocks}
    ):
        pages = [_page_on(chip, number) for chip in chips if number < chip.block_count]
        for common, fitting in [(pages[0], pages[:1]), *_IN_COMMON]:
            if common and all(page in fitting for page in pages):
                found[number] = common
                break
    return found


@lru_cache(256)
def in_frame(page: Page, number: int, *, writing: bool, reverse: bool) -> Layout:
    """For the four bytes of the page as a frame has them."""
    marks = [When(page.irreversible, [Mark(Trait.IRREVERSIBLE)])] if writing else []
    label = f"Page {number}, {page.label.lower()}"
    return [
        Bytes("mifare.page_contents", PAGE_SIZE, label=label, reverse=reverse, inner=[*marks, *page.layout])
    ]


_ALL: Final = [
    _LOCK,
    _CONTAINER,
    *(page for lock, configuration in _BY_CHIP.values() for page in (lock, *configuration)),
]
LAYOUTS: Final = [in_frame(page, 0, writing=False, reverse=False) for page in dict.fromkeys(_ALL)]
