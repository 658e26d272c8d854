"""The latest damaged records of a capture, with enough good ones around them to compare with."""

from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Final

from dissectors.core.findings import NOTE
from dissectors.core.protocol import Protocol
from dissectors.engine.salvage import has_usual_address
from sniffer.capture import UNKNOWN, Direction
from sniffer.session.dissector import is_clean
from sniffer.session.frame import Frame

# Room for a hundred short frames or a few of the longest, and little enough to test in a blink.
MOST_SUSPECT_BYTES: Final = 2048
MOST_BYTES: Final = 3 * MOST_SUSPECT_BYTES
# The protocol is beyond doubt once this share of the bytes is in good frames that its tables know.
ESTABLISHING_SHARE: Final = 0.2
# A checksum and one byte more. Garbage often begins like a frame of which more is missing.
MOST_MISSING: Final = 3


def is_suspect(record: Frame) -> bool:
    """Whether a fault in the bytes could have left this record. It may even frame under another protocol."""
    if record.message is None:
        return bool(record.raw)
    return record.damage is not None or not (record.kind in ("control", "filler") or is_clean(record.message))


def is_good(record: Frame) -> bool:
    return record.framed and not is_suspect(record)


def holds(record: Frame) -> bool:
    """A good checksum shows that the line is set right, whatever the command."""
    return is_good(record) or record.checksum == "ok"


def lacks_only_checksum(record: Frame) -> bool:
    """Whether a damaged frame has its length, a known command and that command's layout."""
    message = record.message
    return record.damage == "bad-checksum" and message is not None and bool(message.command) and message.fits


def is_plainly_a_frame(record: Frame) -> bool:
    """Whether a damaged frame has more of its protocol than a misread line leaves.

    F5 04 00 FB FF 03    a start, a length and a known command
    07 FF B0 01 00       with no start byte, it takes a usual address, and nearly all of the length
    """
    if not (record.damage and record.message):
        return False
    if lacks_only_checksum(record):
        return True
    protocol, body = record.message.protocol, record.message.body
    if not (protocol.command_of(body) or (protocol.status_of(body) and protocol.commands_echoed_by(body))):
        return False
    form = protocol.framing.form_of(record.raw)
    missing = form.declared_size(record.raw) - len(record.raw)
    return bool(form.sync) or (0 < missing <= MOST_MISSING and has_usual_address(record.message))


class Stream:
    """The bytes of one direction. Where directions were inferred, both sides are in one stream."""

    def __init__(self, direction: Direction, records: Sequence[Frame]) -> None:
        self.direction, self.records = direction, records
        parts = [record.raw[:MOST_SUSPECT_BYTES] for record in records]
        self.data = b"".join(parts)
        self.offsets = list(accumulate(map(len, parts), initial=0))

    def indexes_of(self, start: int, end: int) -> range:
        """The records that hold these bytes."""
        return range(bisect_right(self.offsets, start) - 1, bisect_left(self.offsets, end))


def suspect_streams(records: Iterable[Frame]) -> list[Stream]:
    by_direction: dict[Direction, list[Frame]] = {}
    for record in records:
        by_direction.setdefault(UNKNOWN if record.inferred else record.direction, []).append(record)
    return [Stream(*each) for each in by_direction.items() if any(map(is_suspect, each[1]))]


class Sample:
    def __init__(self) -> None:
        self.records: deque[Frame] = deque()
        self._size = self._suspect_size = 0

    @property
    def is_full(self) -> bool:
        return self._suspect_size >= MOST_SUSPECT_BYTES or self._size >= MOST_BYTES

    @property
    def wants_good_records(self) -> bool:
        return self._size - self._suspect_size < MOST_SUSPECT_BYTES

    @property
    def protocol(self) -> Protocol | None:
        """The protocol that the good frames establish, if they do."""
        good = [record.message for record in self.records if record.message and is_good(record)]
        if good and sum(len(each.raw) for each in good) >= ESTABLISHING_SHARE * self._size:
            return good[-1].protocol
        return None

    @property
    def only_begins_late(self) -> bool:
        """Whether all that is amiss may be the end of an earlier frame, with good ones after it."""
        suspects = list(filter(is_suspect, self.records))
        if any(each.severity != NOTE for record in suspects for each in record.findings):
            return False
        heard = Counter(record.direction for record in self.records if is_good(record))
        return all(
            heard[each.direction] > 1 or (each.direction == UNKNOWN and len(heard) > 1) for each in suspects
        )

    def add(self, record: Frame) -> None:
        while self.is_full:
            self._count(self.records.popleft(), -1)
        self.records.append(record)
        self._count(record, 1)

    def _count(self, record: Frame, sign: int) -> None:
        # A gap has no bytes, but takes room all the same.
        size = sign * max(1, len(record.raw))
        self._size += size
        self._suspect_size += size * is_suspect(record)
