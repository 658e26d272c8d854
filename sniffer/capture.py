"""What every tap and every file reader produces: chunks of bytes, with time and direction."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple

from dissectors.core.findings import NOTE, Finding
from dissectors.core.line import Line

Direction = Literal["host", "reader", "unknown"]

HOST: Final = "host"
READER: Final = "reader"
UNKNOWN: Final = "unknown"
OPPOSITE: Final[dict[Direction, Direction]] = {HOST: READER, READER: HOST, UNKNOWN: UNKNOWN}
# Larger numbers are not seconds, and neither are "nan" and "inf".
LATEST_TIME: Final = 1e11


class Gap(NamedTuple):
    """Bytes were lost before the chunk's data. `cause` is a sentence that also names the cure."""

    cause: str


class Resumed(NamedTuple):
    """The tap on this side is back after a gap, so silence from here on is the line's. It has no data."""

    notice: str


class Framed(NamedTuple):
    """The chunk is exactly one record of an export, so it is not framed again.

    `findings` are those stored with it. The session adds the ones that it cannot work out anew.
    """

    protocol: str | None = None
    junk: bool = False
    inferred: bool = False
    findings: tuple[Finding, ...] = ()
    # The SPEC of a protocol from `--framing`.
    framing: str | None = None


class Noted(NamedTuple):
    """The chunk's frame has a finding that the traffic cannot show."""

    finding: Finding
    others: tuple[Finding, ...] = ()


REPLY_NOT_EXPORTED: Final = Finding("reply-not-exported", NOTE, "The export's filter left out the reply.")
# The marks of a redacted export. They travel as notes, and are no findings of the frame that has them.
BLANKED: Final = Finding(
    "redacted", NOTE, "Redaction has blanked this record's bytes, which were not readable."
)
ANONYMIZED: Final = Finding("anonymized", NOTE, "Anonymizing has blanked the tag's data in this record.")
ORIGINAL_CAUSE: Final = Finding("original-cause", NOTE, "")


class Chunk(NamedTuple):
    """One read or one line of a log. Its ends need not be the ends of a frame."""

    time: float | None
    direction: Direction
    data: bytes
    mark: Gap | Resumed | Framed | Noted | None = None


@dataclass
class Capture:
    """A stream of chunks in the order of their arrival, and what its source knows about them."""

    chunks: Iterator[Chunk]
    name: str = ""
    format: str = ""
    # False where the source tells two sides apart but does not say which one is the host.
    sides_known: bool = True
    # False for two files without times, where only the traffic tells which frame follows which.
    sides_in_order: bool = True
    # By how many seconds a time stamp may miss the byte's time on the wire. None if unknown.
    clock_error: float | None = None
    line: Line | None = None
    # The SPEC that the file says it was framed with.
    framing: str | None = None
    # When the capture stopped, where its source says so. It is known once the chunks are consumed.
    end: float | None = None
    # Sentences for the user. A reader may append while its chunks are consumed.
    warnings: list[str] = field(default_factory=list)
    # The share of the input that has been read, from 0 to 1, where the size is known.
    progress: Callable[[], float] | None = None
