"""Targets for what a card itself sends: BER-TLV in a response, and NDEF in its memory or its file."""

from dissectors.core.layout import Bytes
from dissectors.engine.decoder import Decoding
from dissectors.engine.fields import flatten
from dissectors.standards import ber_tlv, iso7816
from dissectors.standards.chips import CHIPS, Family
from sniffer.cards.contents import (
    Carried,
    FileAccess,
    NdefFiles,
    Place,
    contents_of,
    credentials_in,
    frame_parts,
)

# The family, the size of its blocks, and the first block that the input fills.
LAYOUTS = [(Family.TYPE_2, 4, 2), (Family.CLASSIC, 16, 1), (Family.VICINITY, 4, 0), (Family.VICINITY, 8, 0)]

_POSTER = b"\x91\x02\x0fSp\x91\x01\x02U\x04a\x51\x01\x05T\x02enhi"
_WIFI = b"\x12\x17\x16application/vnd.wfa.wsc\x10\x0e\x00\x12\x10\x45\x00\x02ab\x10\x27\x00\x08password"
_BLUETOOTH = b"\x52\x20\x07application/vnd.bluetooth.le.oob\x02\x09a\x03\x10bc"
_MESSAGE = _POSTER + _WIFI + _BLUETOOTH
_TLV = bytes([3, len(_MESSAGE)]) + _MESSAGE + b"\xfe"
SEEDS = {
    "tlv": [bytes.fromhex("6F18 8407A0000000031010 A50D BF0C8109 6107500456495341 00"), b"\x70\x82\x00\x00"],
    "ndef": [
        b"\0\0" + bytes.fromhex("00000000 E1106D00 0203200804") + _TLV,
        b"\1\0\x14\x01" + b"\x03\xe1" * 15 + bytes(16) + _TLV,
        b"\2\0\xe1\x40\x40\x01" + _TLV,
        b"\3\0\x11\x01\x01" + b"11223344".ljust(16, b"\0") + b"\x51\x3eDE705" + bytes(6),
        b"\0\0\0" + _TLV[1:],
    ],
}


def tlv(data: bytes) -> None:
    decoding = Decoding("fuzz", {"iso7816.apdu.class": 0, "iso7816.apdu.instruction": 0xA4})
    decoding.read([iso7816.response()], data + b"\x90\x00", 0)
    decoding.read([Bytes("objects", inner=ber_tlv.OBJECTS)], data, 0)
    assert not decoding.findings
    assert all(each.offset + each.length <= len(data) + 2 for each in flatten(decoding.fields))


def ndef(data: bytes) -> None:
    """The first byte chooses the kind of tag, and the second a block that was not seen."""
    choice, missing, *_ = data.ljust(2, b"\0")
    family, size, first = LAYOUTS[choice % len(LAYOUTS)]
    chips, memory = frozenset(chip for chip in CHIPS if chip.family is family), data[2:]
    blocks = dict(
        enumerate((memory[at : at + size].ljust(size, b"\0") for at in range(0, len(memory), size)), first)
    )
    blocks.pop(missing or -1, None)
    contents_of(chips, blocks)
    assert all(
        block in blocks and max(offsets) < size for block, offsets in credentials_in(chips, blocks).items()
    )

    files, access = NdefFiles(), FileAccess(bool(choice & 0x80), missing, memory)
    assert all(0 <= at < len(memory) for at in files.secrets(access))
    parts = files.parts(access, 0, len(memory), writing=True)
    files.store(access, 1, writing=bool(choice & 0x40))
    files.contents()
    if blocks:
        parts += frame_parts(chips, {}, Carried(blocks, False, lambda _: Place(0, size, False)), {})
    decoding = Decoding("fuzz")
    for part in parts:
        decoding.read(part.layout, memory.ljust(size)[: part.length] if part.data is None else part.data, 0)
    assert {finding.code for finding in decoding.findings} <= {"bad-card-data"}


def seeds(target: str) -> list[bytes]:
    return SEEDS[target]
