"""Our colouring rules, as lines of Wireshark's `colorfilters` file. The first rule that matches wins."""

import re
from typing import Final

_PREFIX: Final = "rfid-sniffer: "
# Name, filter, background and text.
_RULES: Final = (
    ("error", 'finding.severity == "error"', "A40000", "FFFC9C"),
    ("warning", 'finding.severity == "warning"', "FFE08A", "12272E"),
    ("tag in a reply", 'tag.uid && frame.direction == "reader"', "D2F5C4", "12272E"),
    ("from the host", 'frame.direction == "host"', "DAEEFF", "12272E"),
    ("from the reader", 'frame.direction == "reader"', "F7F7F7", "12272E"),
)
# A rule that the user has switched off begins with "!".
_OUR_LINE: Final = re.compile(rb"^!?@" + re.escape(_PREFIX.encode()) + rb".*\n?", re.MULTILINE)


def with_our_rules(rules: bytes) -> bytes:
    """Rules of ours that are there already stay as the user has arranged them."""
    if _OUR_LINE.search(rules):
        return rules
    lines = (f"@{_PREFIX}{name}@{test}@{_colour(back)}{_colour(text)}\n" for name, test, back, text in _RULES)
    return "".join(lines).encode() + rules


def without_our_rules(rules: bytes) -> bytes:
    return _OUR_LINE.sub(b"", rules)


def _colour(rgb: str) -> str:
    return "[" + ",".join(str(257 * part) for part in bytes.fromhex(rgb)) + "]"
