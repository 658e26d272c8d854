"""A protocol as data: its framing, headers, statuses and commands.

Offsets here count from the start of a frame's body, which is what is left without the framing.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property, lru_cache
from typing import Final, NamedTuple

from dissectors.core.commands import Command, Masked, Outcome, Status
from dissectors.core.declaration import declaration
from dissectors.core.findings import FindingCode
from dissectors.core.framing import Framing, Sender
from dissectors.core.framing.layered import Bare
from dissectors.core.layout import Bytes, Layout
from dissectors.core.line import Line
from dissectors.core.roles import Role
from dissectors.core.tracker import Tracker

__all__ = [
    "OPAQUE_DATA",
    "Addressing",
    "Command",
    "DirectionByte",
    "Handshake",
    "Masked",
    "Outcome",
    "Protocol",
    "Status",
]

# The payload of a command whose layout is not known.
OPAQUE_DATA: Final[Layout] = (Bytes("payload", role=Role.OPAQUE),)
ERROR_FRAME: Final[Layout] = (Bytes("error_frame"),)

# Every code of some protocols, with room for those of damaged frames.
MOST_REPLY_CODES: Final = 1024

_SUCCESS: Final = Status("OK", Outcome.OK)


class Addressing(NamedTuple):
    """Where both requests and replies name a reader on a bus."""

    offset: int
    # Addresses to which any reader may answer.
    broadcast: Collection[int]
    mask: int = 0xFF


class DirectionByte(NamedTuple):
    """A byte of both headers that says who sent the frame."""

    offset: int
    host: int
    reader: int


class Handshake(NamedTuple):
    """What diagnosis needs to know of a reader that acknowledges requests. The texts are advice."""

    # How to wake the reader.
    wake_up: str
    # What to check when it acknowledges nothing at all.
    set_up: str
    # How to get rid of a reply that is left over from an earlier command.
    clear: str
    # The seconds that a command may take with the factory settings, so that no host should give up sooner.
    least_patience: float


@declaration(kw_only=True)
class Protocol:
    """Raises ValueError if the parts do not fit together."""

    name: str
    title: str
    manual: str
    line: Line
    # Every baud rate that the reader can be set to.
    bauds: Sequence[int] = ()
    framing: Framing

    # Headers have a fixed size.
    request_header: Layout
    reply_header: Layout
    code_offset: int
    # None if the header has no status. A reply's own field with `Role.STATUS` then has one of `statuses`,
    # and a reply without such a field is a success.
    status_offset: int | None
    # Pairs of offsets, in the request and in its reply, at which the reply repeats the command's code.
    echoed: Sequence[tuple[int, int]] = ()
    # What a reply makes of the first of these bytes, if it does not repeat it: `lambda code: code + 1`.
    reply_code: Callable[[int], int] | None = None
    direction: DirectionByte | None = None
    addressing: Addressing | None = None
    sequence_offset: int | None = None

    commands: Sequence[Command]
    # For a protocol of which only the framing is known: what every frame is read as, and its `--framing`.
    any_command: Command | None = None
    spec: str | None = None
    statuses: Mapping[int, Status]
    # Whole bodies, without a header, with which the reader may answer any request.
    error_frames: Mapping[bytes, Status] = field(default_factory=dict)
    unknown_request: Layout = OPAQUE_DATA

    # The longest pause, in seconds, that may stand between two bytes of a frame.
    longest_pause: float | None = None
    handshake: Handshake | None = None
    tracker: type[Tracker] = Tracker
    # The layouts that the tracker adds, so that filters know their fields.
    tracker_layouts: Sequence[Layout] = ()
    # Codes that only this protocol raises, so that filters and Wireshark know them.
    finding_codes: Sequence[FindingCode] = ()
    # The bodies, in hex, that a line carries most: polls, first questions, and their replies without a tag.
    # Garbage from a wrong baud rate is compared with them.
    common_bodies: Sequence[str] = ()
    # Other devices with the same framing and other commands, such as "UHF readers".
    lookalikes: str | None = None
    # A protocol with the same framing that takes over once one of its own commands shows.
    gives_way_to: str | None = None
    # Whether the reader drops the request that it works on when another arrives, and queues none.
    one_at_a_time: bool = False
    # Whether drivers log bodies without their framing, and perhaps without the direction byte.
    logged_bare: bool = False

    def __post_init__(self) -> None:
        for flaw in self._flaws():
            raise ValueError(f"The protocol {self.name}: {flaw}")

    def _flaws(self) -> Iterator[str]:
        sizes = [getattr(node, "size", 0) for node in (*self.request_header, *self.reply_header)]
        if not all(isinstance(size, int) for size in sizes):
            yield "each field of a header needs a fixed size"
        request, reply = range(self.request_header_size), range(self.reply_header_size)
        if not 0 <= self.code_offset <= len(request):
            yield "code_offset is outside the request header"
        if self.status_offset is not None and self.status_offset not in reply:
            yield "status_offset is outside the reply header"
        if any(in_request < 0 or in_reply < 0 for in_request, in_reply in self.echoed):
            yield "echoed has a negative offset"
        for name, part in (("direction", self.direction), ("addressing", self.addressing)):
            if part and not (part.offset in request and part.offset in reply):
                yield f"the offset of {name} is outside a header"
        if self.reply_code and not self.echoed:
            yield "reply_code needs echoed, to say where the code stands"
        if not all(0 <= code <= 0xFF for code in self.statuses):
            yield "a status is not one byte"
        if self.logged_bare and self.direction and self.direction.offset:
            yield "logged_bare needs the direction byte at the start of the body"
        names: dict[object, str] = {}
        for command in self.commands:
            if not command.pattern:
                yield f"{command.name} has no code"
            first = names.setdefault((command.pattern, command.request_sizes), command.name)
            if first != command.name:
                yield f"{first} and {command.name} have the same code, and no request_sizes tell them apart"

    @cached_property
    def request_header_size(self) -> int:
        return sum(getattr(each, "size", 0) for each in self.request_header)

    @cached_property
    def reply_header_size(self) -> int:
        return sum(getattr(each, "size", 0) for each in self.reply_header)

    @cached_property
    def _by_first_byte(self) -> dict[int, list[Command]]:
        table: dict[int, list[Command]] = {}
        for command in sorted(self.commands, key=lambda each: each.specificity, reverse=True):
            value, mask = command.pattern[0]
            for byte in [value] if mask == 0xFF else [byte for byte in range(256) if byte & mask == value]:
                table.setdefault(byte, []).append(command)
        return table

    @cached_property
    def code_span(self) -> slice:
        """The bytes of a request's body that can be part of a command's code."""
        longest = max((len(each.pattern) for each in self.commands), default=0)
        return slice(self.code_offset, self.code_offset + longest)

    @cached_property
    def reply_codes(self) -> bytes:
        """For each first byte of a request's code, the byte that stands for it in the reply."""
        return bytes(self.reply_code(code) & 0xFF if self.reply_code else code for code in range(256))

    @cached_property
    def success(self) -> Status:
        return next((each for each in self.statuses.values() if each.outcome is Outcome.OK), _SUCCESS)

    @cached_property
    def all_statuses(self) -> Sequence[Status]:
        """Every status that a reply can have."""
        own = (status for command in self.commands for status in command.statuses.values())
        return list(dict.fromkeys([*self.statuses.values(), self.success, *self.error_frames.values(), *own]))

    @cached_property
    def bare(self) -> Protocol | None:
        """The same protocol for logs in which each entry is one body. None unless it is `logged_bare`."""
        if not self.logged_bare:
            return None
        form = Bare(range(1, self.framing.longest_frame), self._implied_direction)
        return replace(self, framing=Framing([form]), logged_bare=False)

    @cached_property
    def half_bare(self) -> Protocol | None:
        """The same for logs that have the host's bodies, but the reader's whole frames."""
        if self.bare is None:
            return None
        forms = [*self.framing.envelopes, *self.bare.framing.envelopes]
        return replace(self, framing=replace(self.framing, envelopes=forms), logged_bare=False)

    def _implied_direction(self, logged: bytes) -> bytes:
        """The direction byte, where a log has left it out. The code tells a reply from a request."""
        if self.direction is None or self.sender_of(logged):
            return b""
        host, reader = bytes([self.direction.host]), bytes([self.direction.reader])
        is_reply = self.command_of(host + logged) is None and self.commands_echoed_by(reader + logged)
        return reader if is_reply else host

    def body_of(self, frame: bytes, damage: str | None = None) -> bytes:
        return self.framing.form_of(frame).body_of(frame, damage == "truncated")

    def sender_of(self, body: bytes) -> Sender | None:
        """Who sent a body, if it says so itself."""
        if body in self.error_frames:
            return "reader"
        if self.direction is None or len(body) <= self.direction.offset:
            return None
        byte = body[self.direction.offset]
        return "host" if byte == self.direction.host else "reader" if byte == self.direction.reader else None

    def status_code_of(self, body: bytes) -> int | None:
        offset = self.status_offset
        return body[offset] if offset is not None and len(body) > offset else None

    def status_of(self, body: bytes) -> Status | None:
        """The status in a reply's header. A field of the command's own layout may overrule a success."""
        if self.error_frames and body in self.error_frames:
            return self.error_frames[body]
        if self.direction and self.sender_of(body) != "reader":
            return None
        if self.status_offset is None:
            return self.success if len(body) >= self.reply_header_size else None
        return self.statuses.get(body[self.status_offset]) if len(body) > self.status_offset else None

    def own_statuses(self, command: Command) -> Mapping[int, Status]:
        """What a field with `Role.STATUS` means in the layout of this command's reply."""
        return command.statuses or (self.statuses if self.status_offset is None else {})

    def is_event(self, body: bytes) -> bool:
        status = self.status_of(body)
        return status is not None and status.outcome is Outcome.EVENT

    def command_of(self, body: bytes) -> Command | None:
        """The command that a request's body names."""
        if self.direction and self.sender_of(body) != "host":
            return None
        return self.command_with(body[self.code_span], len(body))

    def command_with(self, code: bytes, body_size: int) -> Command | None:
        for command in self._by_first_byte.get(code[0], ()) if code else ():
            sizes = command.request_sizes
            if (
                len(code) >= len(command.pattern)
                and command.agrees_with(code)
                and (sizes is None or body_size - self.request_header_size in sizes)
            ):
                return command
        return self.any_command

    def echoes(self, request: bytes, reply: bytes) -> bool:
        """Whether a reply's body has the code that answers this request's body."""
        try:
            for place, (in_request, in_reply) in enumerate(self.echoed):
                asked = request[in_request]
                if reply[in_reply] != (asked if place else self.reply_codes[asked]):
                    return reply in self.error_frames
        except IndexError:
            return reply in self.error_frames
        return True

    @cached_property
    def _by_reply_code(self) -> dict[int, list[tuple[int, Command]]]:
        table: dict[int, list[tuple[int, Command]]] = {}
        for byte, commands in self._by_first_byte.items():
            table.setdefault(self.reply_codes[byte], []).extend((byte, command) for command in commands)
        return table

    def commands_echoed_by(self, body: bytes) -> tuple[Command, ...]:
        """The commands that a reply's body could belong to, going by the code that it repeats."""
        code = bytes([body[offset] for _, offset in self.echoed if offset < len(body)])
        if not code or len(code) < len(self.echoed):
            return ()
        return _commands_answered_with(self, code)

    def reply_layout(self, command: Command | None, status_code: int) -> Layout:
        """What follows a reply's header that has this status."""
        status = self.statuses.get(status_code)
        if command and status_code in command.replies:
            return command.replies[status_code]
        if status is None:
            return OPAQUE_DATA
        if status.outcome is Outcome.OK or status.data is None:
            return command.reply if command else OPAQUE_DATA
        failed = status.outcome in (Outcome.ERROR, Outcome.NO_TAG)
        return command.error if command and failed and command.error is not None else status.data

    def layouts(self) -> Iterator[Layout]:
        """Every layout of the protocol."""
        yield from self.framing.layouts()
        yield from (self.request_header, self.reply_header, self.unknown_request, OPAQUE_DATA)
        yield from (status.data for status in self.statuses.values() if status.data)
        for command in filter(None, (*self.commands, self.any_command)):
            yield from (command.request, command.reply, command.error or (), *command.replies.values())
        yield from self.tracker_layouts
        if self.error_frames:
            yield ERROR_FRAME


@lru_cache(MOST_REPLY_CODES)
def _commands_answered_with(protocol: Protocol, code: bytes) -> tuple[Command, ...]:
    candidates = protocol._by_reply_code.get(code[0], ())
    return tuple(command for first, command in candidates if command.agrees_with(bytes([first]) + code[1:]))
