"""A record as the program handles it. `sniffer.Record` is its public, frozen form."""

from typing import Final, Literal

from dissectors.core.findings import NOTE, Finding
from dissectors.core.framing import Control
from dissectors.core.text import counted
from dissectors.engine.fields import Field
from dissectors.engine.message import Damage, Message
from dissectors.standards.chips import Card
from sniffer.capture import Direction
from sniffer.session.stored import Stored, stored_with

Kind = Literal["request", "response", "event", "control", "filler", "junk"]
OVERHEAD: Final = ("control", "filler")

_UNDECODED_KINDS: dict[Direction, Kind] = {"host": "request", "reader": "response", "unknown": "junk"}


class Frame:
    """A frame, an unframed event, filler, a run of junk, or a gap, which is junk without bytes."""

    __slots__ = (
        "card",
        "control",
        "damage",
        "direction",
        "echo",
        "findings",
        "framed",
        "inferred",
        "latency",
        "meant",
        "message",
        "missing_reply",
        "number",
        "order",
        "previous_time",
        "protocol",
        "raw",
        "repeated",
        "request",
        "start",
        "stored",
        "time",
        "timing",
        "uncertain",
    )

    def __init__(
        self, order: int, time: float | None, direction: Direction, raw: bytes, framed: bool
    ) -> None:
        # The number of the chunk that held the first byte.
        self.order = order
        self.time = time
        self.direction = direction
        self.raw = raw
        # Whether the bytes have the protocol's envelope, be it damaged.
        self.framed = framed
        # For a frame of fixed bytes, such as an ACK, which is neither a request nor a reply.
        self.control: Control | None = None
        self.number = 0
        # The times of the capture's first record and of the one before this, of those that have a time.
        self.start: float | None = None
        self.previous_time: float | None = None
        self.protocol: str | None = None
        self.damage: Damage | None = None
        # For bytes from several chunks: the offset and time at which each began.
        self.timing: list[tuple[int, float]] | None = None
        # Whether the direction was worked out from the traffic.
        self.inferred = False
        self.message: Message | None = None
        # For a command to a card and its reply, but no poll: what that card is. The cards stage sets it.
        self.card: Card | None = None
        # For a response: the number of its request, and for the first one the seconds between their starts.
        self.request: int | None = None
        self.latency: float | None = None
        # For a response: whether it may well answer another request than that one.
        self.uncertain = False
        # For a request: whether this is only its copy, heard by an adapter that listens to itself.
        self.echo = False
        # For a request: the finding which says that no reply came. It is among `findings` too.
        self.missing_reply: Finding | None = None
        self.findings: tuple[Finding, ...] = ()
        # For bytes that a cause explains: what they were meant to be, in brackets. It ends the summary.
        self.meant: str | None = None
        # Whether it belongs to a poll that tells nothing new. See `fastpath.repeats`.
        self.repeated = False
        # For a record from an export: what it was written with.
        self.stored: Stored | None = None

    @property
    def is_blanked(self) -> bool:
        """Whether redaction has put filler in the place of bytes that could not be read."""
        return self.stored is not None and self.stored.blanked

    @property
    def is_as_sent(self) -> bool:
        """Whether the bytes are evidence about the line, and not the work of redaction or the baud search."""
        return self.stored is None or not (self.stored.blanked or self.stored.misheard)

    def note_missing_reply(self, finding: Finding | None) -> None:
        """Say that no reply came, or take that back with None."""
        others = tuple(each for each in self.findings if each is not self.missing_reply)
        self.missing_reply, self.findings = finding, (*others, finding) if finding else others

    def note_doubt(self, finding: Finding) -> None:
        """Say why this reply may answer another request."""
        self.uncertain = True
        self.findings += (finding,)

    def restore(self, findings: tuple[Finding, ...]) -> None:
        """Take over findings that were stored, and the state that they stand for."""
        stored = stored_with(findings)
        self.findings, self.missing_reply = findings, stored.missing_reply
        self.echo, self.uncertain = stored.echo, stored.uncertain

    @property
    def time_relative(self) -> float | None:
        return _seconds_between(self.start, self.time)

    @property
    def time_delta(self) -> float | None:
        return _seconds_between(self.time if self.previous_time is None else self.previous_time, self.time)

    @property
    def is_overhead(self) -> bool:
        """Whether it is a control frame or filler, which carry no command."""
        return self.kind in OVERHEAD

    @property
    def is_unread(self) -> bool:
        """Whether no table explains its bytes, so that a row shows the first of them."""
        return bool(self.raw) and (self.message is None or self.message.protocol.spec is not None)

    @property
    def is_gap(self) -> bool:
        return not self.raw

    @property
    def unanswered(self) -> bool:
        """Whether a reply was due and did not come. That the capture merely ends first does not count."""
        return self.missing_reply is not None and self.missing_reply.severity != NOTE

    @property
    def reply_left_out(self) -> bool:
        """Whether the file omits this request's reply, as a filtered export or a driver's log may."""
        return bool(self.findings) and stored_with(self.findings).reply_left_out

    @property
    def kind(self) -> Kind:
        if self.message:
            return self.message.kind
        return _UNDECODED_KINDS[self.direction] if self.framed else "junk"

    @property
    def checksum(self) -> Literal["ok", "bad"] | None:
        if not self.framed or self.damage == "truncated":
            return None
        if self.message and not self.message.protocol.framing.is_checked(self.raw):
            return None
        return "bad" if self.damage else "ok"

    @property
    def command(self) -> str | None:
        return self.message.command.name if self.message and self.message.command else None

    @property
    def status(self) -> str | None:
        return (self.message.status.name or None) if self.message and self.message.status else None

    @property
    def summary(self) -> str:
        return f"{self.as_seen} {self.meant}" if self.meant else self.as_seen

    @property
    def as_seen(self) -> str:
        if self.message:
            return self.message.summary
        if self.is_gap:
            return "Gap in the capture"
        size = counted(len(self.raw), "byte")
        return f"Undecoded frame, {size}" if self.framed else f"{size} outside any frame"

    @property
    def uids(self) -> list[str]:
        return self.message.uids if self.message else []

    def fields(self) -> list[Field]:
        return self.message.fields() if self.message else []


def _seconds_between(earlier: float | None, later: float | None) -> float | None:
    """In whole microseconds as in an export, so that a comparison comes out as it does in Wireshark."""
    if earlier is None or later is None:
        return None
    return round(round(later, 6) - round(earlier, 6), 6)
