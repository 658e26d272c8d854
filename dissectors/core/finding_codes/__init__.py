"""The table of findings, in a file for each stage that raises them.

Filter completion, Wireshark's expert fields and docs/findings.md are made from it. To add a code, give it a
row and run `make generate`. A vendor's package lists codes of its own in `Protocol.finding_codes`.
"""

from collections.abc import Iterable
from typing import Final

from dissectors.core.finding_codes import (
    byte_causes,
    capture,
    card,
    conversation,
    conversation_causes,
    frame,
    handshake,
    line,
)
from dissectors.core.findings import FindingCode
from dissectors.core.protocol import Protocol

# By their headings in docs/findings.md.
SECTIONS: Final = {
    "Causes in the bytes": byte_causes.CODES,
    "The capture as a whole": capture.CODES,
    "The line": line.CODES,
    "One frame": frame.CODES,
    "The conversation": conversation.CODES,
    "A reader that acknowledges": handshake.CODES,
    "The card": card.CODES,
    "Causes in the conversation": conversation_causes.CODES,
}
# These belong to the whole capture, so no filter finds them.
ON_NO_FRAME: Final = frozenset(
    row.code for part in (byte_causes, capture, handshake, conversation_causes) for row in part.CODES
)


def known_codes(protocols: Iterable[Protocol]) -> dict[str, FindingCode]:
    """The table's rows, then those that these protocols add. The first row of a code counts."""
    known: dict[str, FindingCode] = {}
    for rows in (*SECTIONS.values(), *(protocol.finding_codes for protocol in protocols)):
        for row in rows:
            known.setdefault(row.code, row)
    return known
