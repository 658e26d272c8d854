"""The ways in which bytes are spelled in text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_H = "[0-9a-f]"
_PAIR = f"{_H}{{2}}"
# Every repeat is possessive or bounded, so that the search stays linear on any line.
_RUN = re.compile(
    rf"(?P<escaped>(?:\\\\?x{_PAIR} ?)++|(?:%{_PAIR} ?){{3,}}+|\b(?:x{_PAIR}[ ,]*+){{3,}}+)"
    # In HOST=>C1: the C1 is a reader's name.
    r"|(?<![\w.])(?!(?<=[=-]>|<[=-])c1:|c1 ?(?:[=-]>|<[=-]))(?:"
    rf"(?P<prefixed>(?:(?:0x|\$|&h|16\#)(?:(?:{_PAIR})+?(?=0x)|(?:(?:{_PAIR})++|{_H})u?\b)"
    r"(?:[\]>})][\s,]*+[\[<{(](?=0x)|[\s,;:'\"-]*+))++)"
    rf"|(?P<suffixed>(?:(?:0?{_PAIR}|{_H})h\b[\s,;:-]*+)++)"
    rf"|(?P<bracketed>(?:[\[<{{('\"]{_PAIR}[\]>}})'\"][\s,;]*+){{2,}}+)"
    rf"|(?P<dotted>{_PAIR}(?P<joint>[._]){_PAIR}(?:(?P=joint){_PAIR}){{2,}}+\b)"
    rf"|(?P<plain>(?:{_PAIR})++\b(?:(?:\s*+[,;|:-]\s*+|\s++)(?:{_PAIR})++\b)*+)"
    r")",
    re.I | re.A,
)
# Around bytes with spaces between them, other punctuation sets off a number: "Frame 10: 05 FF 01,12".
_SPACED_CELL = re.compile(
    r"(?:\d+ ?[,;:\t-] ?|[1-9]\d{3,} +){0,2}(?P<plain>\w\w(?: \w\w\b){3,}+)(?:[,;\t]\d+)*+"
)
# Likewise around unbroken hex: "17,05FF01005DB2".
_UNBROKEN_CELL = re.compile(r"(?:\d{1,8}[,;\t] ?){0,2}(?P<plain>\w{10,}+)(?:[,;\t] ?\d{1,8}\b)*+")
_DECORATION = re.compile(r"\\x|0x|&h|16#|[^0-9a-f]", re.I)
_SEPARATOR = re.compile(r"[\s,;|:-]+")
_HEXLIFIED = re.compile(f"(?:{_PAIR}){{4,}}+")
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{2})|([0-3][0-7]{2}|[0-7]{1,2})|(.))", re.S)
_ESCAPED = dict(zip(b"abtnvfr\\'\"", b"\a\b\t\n\v\f\r\\'\"", strict=True))
_LONGEST_ROW = 200


class Run(NamedTuple):
    """Bytes in a row, and where they stand in the line."""

    start: int
    end: int
    text: str
    # As they were written apart: a byte each, or longer groups.
    groups: list[str]
    # Marked as hex by 0x, \x, h or brackets, so it cannot be a word or a decimal number.
    marked: bool

    @property
    def size(self) -> int:
        return sum(map(len, self.groups)) // 2

    @property
    def in_pairs(self) -> bool:
        return len(self.groups) == self.size

    def data(self) -> bytes:
        return bytes.fromhex("".join(self.groups))


def runs_in(text: str) -> Iterator[Run]:
    for found in _RUN.finditer(text):
        if found["plain"]:
            span = found.span()
            cell = _SPACED_CELL.fullmatch(text, *span) or _UNBROKEN_CELL.fullmatch(text, *span) or found
            yield Run(*cell.span("plain"), cell["plain"], _SEPARATOR.split(cell["plain"]), marked=False)
            continue
        groups = _DECORATION.sub(" ", found[0]).split()
        groups = [group.zfill(2)[-2:] if len(group) % 2 else group for group in groups]
        yield Run(found.start(), found.end(), found[0], groups, marked=True)


def unescape(text: str) -> bytes:
    """The bytes of a C or Python string. Raises ValueError if it is not one."""

    def byte(escape: re.Match[bytes]) -> bytes:
        hexadecimal, octal, letter = escape.groups()
        if not letter:
            return bytes([int(hexadecimal, 16) if hexadecimal else int(octal, 8)])
        if letter[0] not in _ESCAPED:
            raise ValueError("unknown escape")
        return bytes([_ESCAPED[letter[0]]])

    return _ESCAPE.sub(byte, text.encode("ascii"))


def literal_bytes(text: str) -> bytes:
    """As `unescape`, but knows the b'05ff0100' that `binascii.hexlify` prints."""
    if _HEXLIFIED.fullmatch(text):
        return bytes.fromhex(text)
    # Inside JSON or a second repr, every backslash is doubled.
    if len(re.findall(r"\\\\x[0-9a-f]{2}", text)) > 1 and "\\x" not in text.replace("\\\\", ""):
        text = text.replace("\\\\", "\\")
    return unescape(text)


def shows(column: str, data: bytes) -> bool:
    """Whether `column` can be the text column of a dump of `data`."""
    return len(column) == len(data) and all(
        character in (chr(byte), ".")
        if 0x20 <= byte < 0x7F
        else not (character.isascii() and character.isalnum())
        for character, byte in zip(column, data, strict=True)
    )


def dump_row(row: str) -> bytes | None:
    """The bytes of a row of pairs, without the text column that may follow a wider gap."""
    pairs = row.strip().partition("  ")[0].partition("\t")[0]
    try:
        return bytes.fromhex(pairs)
    except ValueError:
        pass
    # Mail and web pages squeeze the gap to one space. The column has a character for each byte.
    for gap in re.finditer(" ", pairs[:_LONGEST_ROW]):
        try:
            data = bytes.fromhex(pairs[: gap.start()])
        except ValueError:
            break
        column = pairs[gap.end() :]
        # Spaces at either end of the column are lost too.
        if any(shows(text, data) for text in (column.ljust(len(data)), column.rjust(len(data)))):
            return data
    return None
