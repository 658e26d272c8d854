"""One frame, decoded. A message never changes, so equal frames can share one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Final, Literal, NamedTuple

from dissectors.core.decoder import Decoding
from dissectors.core.fields import Field, Value, describe, flatten
from dissectors.core.findings import ERROR, NOTE, WARNING, Finding
from dissectors.core.layout import Layout, Number, qualified
from dissectors.core.protocol import OPAQUE_DATA, Command, Outcome, Protocol, Status
from dissectors.core.roles import Role, Trait
from dissectors.core.summary import Fact, detail_of, phraser
from dissectors.core.text import counted, spaced_hex

Kind = Literal["request", "response", "event"]
Damage = Literal["bad-checksum", "truncated"]

CHECKSUM: Final = Number("checksum", hex=True)
# Findings which say that a frame is not what its layout describes.
MISFITS: Final = frozenset({"unknown-command", "bad-length"})
# Findings that decoding a frame raises anew each time.
DECODER_CODES: Final = MISFITS | {"bad-checksum", "truncated", "bad-value", "reserved-bits", "reader-error"}


class Part(NamedTuple):
    """Fields that a tracker adds, for `length` bytes at `offset` in the frame.

    With `data`, those bytes are decoded instead of the frame's, and the fields are marked as generated.
    """

    layout: Layout
    offset: int = 0
    length: int = 0
    data: bytes | None = None


class Message:
    __slots__ = (
        "body",
        "command",
        "damage",
        "facts",
        "findings",
        "kind",
        "parts",
        "protocol",
        "raw",
        "request",
        "status",
        "summary",
        "traits",
        "values",
    )

    protocol: Protocol
    kind: Kind
    raw: bytes
    # The bytes between length and checksum. Empty for an unframed event.
    body: bytes
    damage: Damage | None
    request: Message | None
    command: Command | None
    status: Status | None
    # The fields with a role or a place in the summary, in wire order.
    facts: Sequence[Fact]
    # Numbers by their names in the table. Complete for requests and for tracked frames.
    values: Mapping[str, int]
    traits: frozenset[Trait]
    findings: tuple[Finding, ...]
    summary: str
    parts: tuple[Part, ...]

    @property
    def framed(self) -> bool:
        return bool(self.body or self.damage)

    @property
    def succeeded(self) -> bool:
        return self.damage is None and self.status is not None and self.status.outcome is Outcome.OK

    @property
    def fits(self) -> bool:
        """Whether the bytes are what the tables describe."""
        return not any(finding.code in MISFITS for finding in self.findings)

    @property
    def uids(self) -> list[str]:
        return list(dict.fromkeys(uid.hex().upper() for uid in self.all_with(Role.UID)))

    def all_with(self, role: Role) -> list[Any]:
        return [value for spec, value in self.facts if spec.role is role]

    def first_with(self, role: Role) -> Any:
        return next((value for spec, value in self.facts if spec.role is role), None)

    def fields(self) -> list[Field]:
        """Build the field tree. This is the slow part of decoding, so it is done only on demand."""
        return _decode(self).fields

    def find(self, name: str) -> list[Value | None]:
        """The value of each field of this full name, in wire order."""
        return [each.value for each in flatten(self.fields()) if each.name == name]

    def extended(self, *parts: Part, findings: Sequence[Finding] = ()) -> Message:
        """A copy with more fields, whose facts join the summary, and more findings."""
        extended = copy(self)
        extended.parts += parts
        _complete(extended)
        extended.findings = tuple(dict.fromkeys((*self.findings, *extended.findings, *findings)))
        return extended


def decode_request(protocol: Protocol, raw: bytes, damage: Damage | None = None) -> Message:
    message = _start(protocol, "request", raw, damage)
    message.command = protocol.command_of(message.body)
    return _complete(message)


def decode_reply(
    protocol: Protocol, raw: bytes, request: Message | None, damage: Damage | None = None
) -> Message:
    """Decode a frame from the reader: a response to `request`, one whose request is missing, or an event."""
    message = _start(protocol, "response", raw, damage)
    message.status = protocol.status_of(message.body)
    if protocol.is_event(message.body):
        message.kind = "event"
    elif request is None:
        return _decode_orphan(message)
    else:
        message.request, message.command = request, request.command
    return _complete(message)


def unframed_event(protocol: Protocol, raw: bytes, event: Command, *parts: Part) -> Message:
    """A report that came without a frame. `event` gives only its name and traits."""
    message = _start(protocol, "event", raw, None)
    message.body, message.command, message.parts = b"", event, parts
    return _complete(message)


def _start(protocol: Protocol, kind: Kind, raw: bytes, damage: Damage | None) -> Message:
    message = Message()
    message.protocol, message.kind, message.raw, message.damage = protocol, kind, raw, damage
    message.body = protocol.body_of(raw, truncated=damage == "truncated")
    message.request = message.command = message.status = None
    message.parts = ()
    return message


def _decode_orphan(message: Message) -> Message:
    candidates = message.protocol.commands_echoed_by(message.body)
    if len({command.name for command in candidates}) == 1:
        message.command = candidates[0]
        if Trait.UNASKED in message.command.traits:
            message.kind = "event"
        return _complete(message)
    for command in candidates:
        if Trait.SELF_EVIDENT in command.traits and message.succeeded:
            message.command = command
            if not _complete(message).findings and message.uids:
                note = f"Its request is not in the capture. Its shape is that of a reply to {command.name}."
                message.findings = (Finding("assumed-command", NOTE, note),)
                return message
    message.command = None
    return _complete(message)


def payload_layout(message: Message) -> Layout:
    protocol = message.protocol
    if message.kind == "request":
        return message.command.request if message.command else protocol.unknown_request
    if len(message.body) <= protocol.status_offset:
        return OPAQUE_DATA
    return protocol.reply_layout(message.command, message.body[protocol.status_offset])


def _decode(message: Message) -> Decoding:
    protocol = message.protocol
    result = Decoding(protocol.name, message.request.values if message.request else {})
    if message.framed:
        envelope = protocol.framing.envelope_of(message.raw)
        header = protocol.request_header if message.kind == "request" else protocol.reply_header
        result.read(envelope.head, message.raw[: envelope.body_offset], 0)
        result.read([*header, *payload_layout(message)], message.body, envelope.body_offset)
        if message.damage != "truncated":
            result.fields.append(_checksum_field(message))
    for part in message.parts:
        first = len(result.fields)
        in_frame = message.raw[part.offset : part.offset + part.length]
        result.read(part.layout, in_frame if part.data is None else part.data, part.offset)
        for each in flatten(result.fields[first:]) if part.data is not None else ():
            each.offset, each.length, each.generated = part.offset, part.length, True
    return result


def _checksum_field(message: Message) -> Field:
    checksum = message.protocol.framing.envelope_of(message.raw).checksum
    offset = len(message.raw) - checksum.size
    found, expected = _checksums(message)
    text = f"{found} (correct)" if found == expected else f"{found} (wrong, expected {expected})"
    name = qualified(message.protocol.name, CHECKSUM.name)
    value = int.from_bytes(message.raw[offset:], "little")
    return Field(CHECKSUM, name, checksum.label, offset, checksum.size, value, text)


def _checksums(message: Message) -> tuple[str, str]:
    """The checksum found and the one expected, as they stand in a hex dump."""
    expected = message.protocol.framing.envelope_of(message.raw).expected_checksum(message.raw)
    return spaced_hex(message.raw[-len(expected) :]), spaced_hex(expected)


def _complete(message: Message) -> Message:
    result = _decode(message)
    message.facts, message.values = result.facts, result.values
    message.traits = (message.command.trait_set if message.command else frozenset()) | result.traits
    if message.damage:
        # What else seems wrong in a damaged frame is most likely the same damage.
        message.findings = (_damage_finding(message),)
    else:
        message.findings = (*_header_findings(message), *result.findings)
    message.summary = _summary(message)
    return message


def _damage_finding(message: Message) -> Finding:
    envelope = message.protocol.framing.envelope_of(message.raw)
    if message.damage == "truncated":
        size = envelope.declared_size(message.raw)
        text = f"Only {len(message.raw)} of the frame's {size} bytes arrived, or its length is damaged."
        return Finding("truncated", ERROR, text)
    found, expected = _checksums(message)
    swapped = len(set(found.split())) > 1 and found.split() == expected.split()[::-1]
    advice = (
        "The sender swaps its two bytes." if swapped else "Check the wiring, and how the sender computes it."
    )
    text = f"The {envelope.checksum.label} is {found}, expected {expected}. {advice}"
    return Finding("bad-checksum", ERROR, text)


def _code(message: Message) -> str:
    protocol, body = message.protocol, message.body
    if message.kind == "request":
        return spaced_hex(body[protocol.code_offset : protocol.request_header_size])
    if message.request:
        return _code(message.request)
    return spaced_hex(bytes(body[offset] for _, offset in protocol.echoed if offset < len(body)))


def _header_findings(message: Message) -> list[Finding]:
    status = message.status
    if message.kind == "request" and message.command is None:
        text = f"The {message.protocol.title} manual has no command that begins {_code(message)} in this way."
        return [Finding("unknown-command", WARNING, text)]
    if status is None or status.outcome in (Outcome.OK, Outcome.PENDING, Outcome.EVENT):
        return []
    text = f"The reader answered: {_status_text(message)}. {status.advice}".rstrip()
    if status.outcome is Outcome.NO_TAG or Trait.NO_TAG in message.traits:
        polling = message.command is None or Trait.INVENTORY in message.traits
        return [] if polling else [Finding("reader-error", NOTE, text)]
    return [Finding("reader-error", WARNING if status.outcome is Outcome.WARNING else ERROR, text)]


def _status_text(message: Message) -> str:
    if message.status is None:
        code = message.body[message.protocol.status_offset :][:1]
        return f"unknown status {spaced_hex(code)}" if code else "no status"
    codes = [describe(spec, value) for spec, value in message.facts if spec.role is Role.ERROR_CODE]
    return f"{message.status.name} ({', '.join(codes)})" if codes else message.status.name


def _subject(message: Message) -> str:
    if message.command:
        return message.command.name
    if message.kind == "event" and message.status:
        return message.status.name
    code = _code(message)
    if message.kind == "request" or message.request:
        return f"Unknown command {code}".rstrip()
    return f"Reply to command {code}" if code else "Reply without a request"


def _summary(message: Message) -> str:
    detail = detail_of(message.facts, trusted=message.damage is None and message.fits)
    if message.kind == "response":
        detail = _reply_detail(message, detail)
    return f"{_subject(message)}: {detail}" if detail else _subject(message)


def _reply_detail(message: Message, detail: str) -> str:
    succeeded = message.status is not None and message.status.outcome is Outcome.OK
    if Trait.INVENTORY in message.traits and (tags := len(message.uids)):
        detail = f"{counted(tags, 'tag')}, {detail}"
    if not succeeded or not detail:
        detail = f"{_status_text(message)}, {detail}" if detail else _status_text(message)
    return block_prefix(message.request) + detail if message.first_with(Role.BLOCK) is None else detail


def block_prefix(request: Message | None) -> str:
    """A reply's summary names the block that its request asked about."""
    for spec, value in request.facts if request else ():
        if spec.role is Role.BLOCK and (phrase_of := phraser(spec)):
            return phrase_of(value) + ", "
    return ""
