"""Synthetic traffic: one card behind each reader, by every command that reads or writes it.

A way is a function from the card, a block's number and the blocks to the lines of a script.
"""

from typing import NamedTuple

from dissectors.standards.chips import CHIPS, Chip, Family

TYPE_A_UID, SHORT_UID = "045A3C92B16E80", "9C5A31E2"
KEY = "FFFFFFFFFFFF"


def backwards(text):
    return bytes.fromhex(text)[::-1].hex()


class Card(NamedTuple):
    chip: Chip

    @property
    def uid(self):
        if self.chip.uid_start:
            return f"{self.chip.uid_start.value:08X}3A7C19D2"
        return TYPE_A_UID if self.chip.family is Family.TYPE_2 else SHORT_UID

    @property
    def sak(self):
        return f"{next(iter(self.chip.saks)):02X}"

    @property
    def version(self):
        if not self.chip.products or self.chip.family is not Family.TYPE_2:
            return None
        maker, kind, major, size = next(iter(self.chip.products)).to_bytes(4)
        return bytes([0, maker, kind, 2, major, self.chip.minor_version or 0, size, 3]).hex()


CARDS = {chip.name: Card(chip) for chip in CHIPS}


def exchange(request, reply):
    return [f"> {request}", f"< {reply}"]


def sic(command, request, reply=""):
    return exchange(f"01 00 {command} {request}", f"01 00 {command} 01 {reply}")


def fetched(command, request, reply=""):
    return [f"> 01 80 {command} {request}", *sic("00 02", "", f"{command} 01 {reply}")]


def feig(request, reply=""):
    return exchange(f"FF B0 {request}", f"00 B0 00 {reply}")


def queued(request, reply=""):
    entry, answer = (bytes.fromhex(each) for each in (f"00 B0 {request}", f"00 B0 00 {reply}"))
    return exchange(
        f"FF BC 00 01 {len(entry) + 1:02X} {entry.hex()}", f"00 BC 00 01 {len(answer) + 1:02X} {answer.hex()}"
    )


def pepper(code, request, reply=""):
    return exchange(f"{code} {request}", f"00 {code} {reply}")


def rr3036(request, reply=""):
    return exchange(f"00 {request}", f"00 00 {reply}")


# What passes the bytes of ISO 14443A through, and those of ISO 15693.
TYPE_A_AIR = {
    "feig": lambda request, reply: exchange(f"FF BD 01 0080 0A 0D {request}", f"00 BD 00 {reply}"),
    "rd220": lambda request, reply: sic("0A C0", f"00 {request}", reply),
    "pn532": lambda request, reply: exchange(f"D4 40 01 {request}", f"D5 41 00 {reply}"),
}
VICINITY_AIR = {
    "feig": lambda request, reply: exchange(f"FF BF 01 0080 0000 {request}", f"00 BF 00 00 {reply} 1234"),
    "rd220": lambda request, reply: sic("0D C0", f"00 {request}", f"00 {reply}"),
}


def identification(protocol, card):
    """The frames that find the card, select it and ask for its version."""
    uid, on_air = card.uid, backwards(card.uid)
    if card.chip.family is Family.SRI:
        return rr3036("08 11", on_air)
    if card.chip.family is Family.VICINITY:
        return {
            "feig": feig("01 00", f"01 03 00 {uid}") + feig(f"25 01 {uid}"),
            "pepper": pepper("90", "00", f"{on_air} 00 00"),
            "rr3036": rr3036(f"25 00 {on_air}"),
            "rd220": sic("0D 18", f"01 {on_air}"),
        }[protocol]
    is_long, padded = len(uid) == 14, on_air.rjust(14, "0")
    ats = "06 75 77 81 02 80" * (card.chip.family is Family.ISO_DEP)
    lines = {
        "feig": feig("01 00", f"01 04 {card.sak} 0{is_long:d} {padded}") + feig(f"25 01 00 {padded}"),
        "pepper": pepper("02", "", "01") + pepper("03", "00", f"01 {card.sak} {uid}"),
        "rr3036": rr3036("7A 10 00", uid) if is_long else rr3036(f"43 10 {uid}", card.sak),
        "rd220": sic("0A B0", "00 00", f"0{1 + is_long} {card.sak} {uid}"),
        "pn532": exchange("D4 4A 01 00", f"D5 4B 01 01 0044 {card.sak} {len(uid) // 2:02X} {uid} {ats}"),
    }[protocol]
    if card.version and protocol == "pepper":
        lines += pepper("42", "", card.version)
    elif card.version and protocol in TYPE_A_AIR:
        lines += TYPE_A_AIR[protocol]("60", card.version)
    return lines


def _feig_write(carry):
    return lambda first, blocks: carry(
        f"24 02 {first:02X} {len(blocks):02X} {len(blocks[0]) // 2:02X} {' '.join(map(backwards, blocks))}"
    )


def _feig_read(carry):
    return lambda first, blocks: carry(
        f"23 02 {first:02X} {len(blocks):02X}",
        f"{len(blocks):02X} {len(blocks[0]) // 2:02X} 00 {' 00 '.join(map(backwards, blocks))}",
    )


def _each(way):
    return lambda first, blocks: [
        line for at, data in enumerate(blocks, first) for line in way(f"{at:02X}", data)
    ]


def _padded(way):
    """The Classic's write of sixteen bytes, from a host that sends whatever follows in its buffer."""
    return lambda first, blocks: [
        line
        for at in range(len(blocks))
        for line in way(f"{first + at:02X}", "".join(blocks[at : at + 4]).ljust(32, "0"))
    ]


def _by_fours(way):
    return lambda first, blocks: [
        line
        for at in range(0, len(blocks), 4)
        for line in way(f"{first + at:02X}", "".join(blocks[at : at + 4]))
    ]


def _counted(code, key="", *, writing):
    def way(first, blocks):
        head, data = f"{first:02X} {len(blocks):02X} {key}", "".join(blocks)
        return pepper(code, head + data) if writing else pepper(code, head, data)

    return way


def _rr3036_write(at, data):
    return rr3036(f"47 10 {at} {data}")


def _rr3036_read(at, data):
    return rr3036(f"46 10 {at}", data)


def _sic_write(carry):
    return lambda at, data: carry("0A 34", at + data)


def _sic_read(carry):
    return lambda at, data: carry("0A 33", at, data)


def _air_write(name):
    if name == "pn532":
        return lambda at, data: TYPE_A_AIR[name](f"A0 {at} {data}", "")
    return lambda at, data: TYPE_A_AIR[name](f"A0 {at}", "0A") + TYPE_A_AIR[name](data, "0A")


def _air_read(name):
    return lambda at, data: TYPE_A_AIR[name](f"30 {at}", data)


def _fast_read(name):
    return lambda first, blocks: TYPE_A_AIR[name](
        f"3A {first:02X} {first + len(blocks) - 1:02X}", "".join(blocks)
    )


def _page_write(name):
    return _each(lambda at, data: TYPE_A_AIR[name](f"A2 {at} {data}", "" if name == "pn532" else "0A"))


_FEIG_WRITES = [("feig", _feig_write(carry)) for carry in (feig, queued)]
_FEIG_READS = [("feig", _feig_read(carry)) for carry in (feig, queued)]
_SIXTEEN_WRITTEN = [
    ("rr3036", _rr3036_write),
    *(("rd220", _sic_write(carry)) for carry in (sic, fetched)),
    *((name, _air_write(name)) for name in TYPE_A_AIR),
]
_SIXTEEN_READ = [
    ("rr3036", _rr3036_read),
    *(("rd220", _sic_read(carry)) for carry in (sic, fetched)),
    *((name, _air_read(name)) for name in TYPE_A_AIR),
]

# For each family: (protocol, way).
WRITES = {
    Family.TYPE_2: [
        *_FEIG_WRITES,
        ("pepper", _counted("41", writing=True)),
        ("rr3036", _each(lambda at, data: rr3036(f"7B 10 {at} {data}"))),
        *((name, _page_write(name)) for name in TYPE_A_AIR),
        *((name, _padded(way)) for name, way in _SIXTEEN_WRITTEN),
    ],
    Family.CLASSIC: [
        *_FEIG_WRITES,
        ("pepper", _counted("21", "0A 00", writing=True)),
        ("rd220", _each(lambda at, data: sic("0A A2", f"00 00 00 {KEY} {at} {data}", SHORT_UID))),
        *((name, _each(way)) for name, way in _SIXTEEN_WRITTEN),
    ],
    Family.VICINITY: [
        *_FEIG_WRITES,
        ("pepper", _counted("94", writing=True)),
        ("rr3036", _each(lambda at, data: rr3036(f"21 01 {at} {data}"))),
        *(
            ("rd220", _each(lambda at, data, carry=carry: carry("0D 14", f"02 {at} {data}")))
            for carry in (sic, fetched)
        ),
        *(
            (name, _each(lambda at, data, air=air: air(f"12 21 {at} {data}", "")))
            for name, air in VICINITY_AIR.items()
        ),
    ],
    Family.SRI: [("rr3036", _each(lambda at, data: rr3036(f"05 11 {at} {data}")))],
}
READS = {
    Family.TYPE_2: [
        *_FEIG_READS,
        ("pepper", _counted("40", writing=False)),
        *((name, _fast_read(name)) for name in TYPE_A_AIR),
        *((name, _by_fours(way)) for name, way in _SIXTEEN_READ),
    ],
    Family.CLASSIC: [
        *_FEIG_READS,
        ("pepper", _counted("20", "0A 00", writing=False)),
        *((name, _each(way)) for name, way in _SIXTEEN_READ),
    ],
    Family.VICINITY: [
        *_FEIG_READS,
        ("pepper", _counted("93", writing=False)),
        ("rr3036", _each(lambda at, data: rr3036(f"20 01 {at}", f"00 {data}"))),
        *(
            (
                "rd220",
                lambda first, blocks, carry=carry: carry(
                    "0D 16", f"02 {first:02X} {len(blocks) - 1:02X}", "".join(blocks)
                ),
            )
            for carry in (sic, fetched)
        ),
        *(
            (
                name,
                lambda first, blocks, air=air: air(
                    f"12 23 {first:02X} {len(blocks) - 1:02X}", "".join(blocks)
                ),
            )
            for name, air in VICINITY_AIR.items()
        ),
    ],
    Family.SRI: [("rr3036", _each(lambda at, data: rr3036(f"04 11 {at}", data)))],
}
