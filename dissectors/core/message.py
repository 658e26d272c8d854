"""One frame, decoded. A message never changes, so equal frames can share one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Final, Literal, NamedTuple

from dissectors.core import verdicts
from dissectors.core.decoder import Decoding
from dissectors.core.fields import Field, Value, flatten
from dissectors.core.findings import NOTE, Finding
from dissectors.core.layout import Layout, Number, qualified
from dissectors.core.protocol import Command, Outcome, Protocol, Status
from dissectors.core.roles import Role, Trait
from dissectors.core.shapes import Shape, reply_shape, request_shape
from dissectors.core.summary import Fact, detail_of, trimmed

Kind = Literal["request", "response", "event"]
Damage = Literal["bad-checksum", "truncated"]

CHECKSUM: Final = Number("checksum", hex=True)
# Findings which say that a frame is not what its layout describes.
MISFITS: Final = frozenset({"unknown-command", "bad-length"})
# Findings that decoding a frame raises anew each time.
DECODER_CODES: Final = MISFITS | {"bad-checksum", "truncated", "bad-value", "reserved-bits", "reader-error"}

_ENVELOPE_FIELDS: Final = (".start", ".length", ".length_complement", ".checksum")
_NO_TRAITS: Final[frozenset[Trait]] = frozenset()
_NO_VALUES: Final[Mapping[str, int]] = {}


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
        "_values",
        "block_phrase",
        "body",
        "command",
        "context",
        "damage",
        "facts",
        "findings",
        "fits",
        "kind",
        "parts",
        "protocol",
        "raw",
        "regular",
        "request",
        "shape",
        "status",
        "summary",
        "traits",
    )

    shape: Shape
    # Whether the compiled shortcut read the body, which then has only the fields that its layout declares.
    regular: bool
    # The fields with a role or a place in the summary, in wire order.
    facts: Sequence[Fact]
    traits: frozenset[Trait]
    findings: tuple[Finding, ...]
    # Whether the bytes are what the tables describe, as far as they arrived.
    fits: bool
    summary: str
    # Of a request: the values that its reply's layout refers to, and the words for its block.
    context: Mapping[str, int]
    block_phrase: str

    def __init__(
        self, protocol: Protocol, kind: Kind, raw: bytes, body: bytes, damage: Damage | None
    ) -> None:
        self.protocol, self.kind, self.raw = protocol, kind, raw
        # The bytes between length and checksum. Empty for an unframed event.
        self.body = body
        self.damage = damage
        self.request: Message | None = None
        self.command: Command | None = None
        self.status: Status | None = None
        self.parts: tuple[Part, ...] = ()
        self._values: Mapping[str, int] | None = None

    @property
    def framed(self) -> bool:
        return bool(self.body or self.damage)

    @property
    def succeeded(self) -> bool:
        return self.damage is None and self.status is not None and self.status.outcome is Outcome.OK

    @property
    def uids(self) -> list[str]:
        return list(dict.fromkeys(uid.hex().upper() for uid in self.all_with(Role.UID)))

    @property
    def values(self) -> Mapping[str, int]:
        """Each number by its name in the table, and the length of each field of bytes or text."""
        return _decode(self).values if self._values is None else self._values

    def all_with(self, role: Role) -> list[Any]:
        return [value for spec, value in self.facts if spec.role is role]

    def first_with(self, role: Role) -> Any:
        for spec, value in self.facts:
            if spec.role is role:
                return value
        return None

    def fields(self) -> list[Field]:
        """Build the field tree. This is the slow part of decoding, so it is done only on demand."""
        return _decode(self).fields

    def find(self, name: str) -> Sequence[Value | None]:
        """The value of each field of this full name, in wire order."""
        if self.regular and not name.endswith(_ENVELOPE_FIELDS):
            found = self.shape.find(name, self.body, self.request.context if self.request else _NO_VALUES)
            if found is not None:
                return found
        return [each.value for each in flatten(self.fields()) if each.name == name]

    def extended(self, *parts: Part, findings: Sequence[Finding] = ()) -> Message:
        """A copy with more fields, whose facts join the summary, and more findings."""
        extended = copy(self)
        extended.parts += parts
        _complete(extended)
        extended.findings = tuple(dict.fromkeys((*self.findings, *extended.findings, *findings)))
        return extended


def decode_request(protocol: Protocol, raw: bytes, damage: Damage | None = None) -> Message:
    message = Message(protocol, "request", raw, protocol.body_of(raw, damage == "truncated"), damage)
    message.command = protocol.command_of(message.body)
    message.shape = request_shape(protocol, message.command)
    message.block_phrase = verdicts.block_phrase(_complete(message))
    return message


def decode_reply(
    protocol: Protocol, raw: bytes, request: Message | None, damage: Damage | None = None
) -> Message:
    """Decode a frame from the reader: a response to `request`, one whose request is missing, or an event."""
    message = Message(protocol, "response", raw, protocol.body_of(raw, damage == "truncated"), damage)
    status = message.status = protocol.status_of(message.body)
    if status and status.outcome is Outcome.EVENT:
        message.kind = "event"
        return _as_reply_to(message, None)
    if request is None:
        return _decode_orphan(message)
    message.request = request
    return _as_reply_to(message, request.command)


def unframed_event(protocol: Protocol, raw: bytes, event: Command, *parts: Part) -> Message:
    """A report that came without a frame. `event` gives only its name and traits."""
    message = Message(protocol, "event", raw, b"", None)
    message.command, message.parts, message.shape = event, parts, reply_shape(protocol, None, None)
    return _complete(message)


def _as_reply_to(message: Message, command: Command | None) -> Message:
    code = message.body[message.protocol.status_offset] if message.status else None
    message.command, message.shape = command, reply_shape(message.protocol, command, code)
    return _complete(message)


def _decode_orphan(message: Message) -> Message:
    candidates = message.protocol.commands_echoed_by(message.body)
    if len({command.name for command in candidates}) == 1:
        if Trait.UNASKED in candidates[0].traits:
            message.kind = "event"
        return _as_reply_to(message, candidates[0])
    if all(len(command.pattern) <= len(message.protocol.echoed) for command in candidates):
        # Commands that share their whole code differ in length.
        fitting = [command for command in candidates if _as_reply_to(message, command).fits]
        return _as_reply_to(message, fitting[0] if len({each.name for each in fitting}) == 1 else None)
    for command in candidates:
        evident = Trait.SELF_EVIDENT in command.traits and message.succeeded
        if evident and not _as_reply_to(message, command).findings and message.uids:
            note = f"Its request is not in the capture. Its shape is that of a reply to {command.name}."
            message.findings = (Finding("assumed-command", NOTE, note),)
            return message
    return _as_reply_to(message, None)


def _complete(message: Message) -> Message:
    traits = message.command.trait_set if message.command else _NO_TRAITS
    digest = None
    if message.body and not (message.damage or message.parts):
        digest = message.shape.digest(
            message.body, message.request.context if message.request else _NO_VALUES
        )
    message.regular = digest is not None
    if digest:
        message.facts, phrases, marks, reports, message.context = digest
        message.traits = traits.union(marks) if marks else traits
        message.findings = tuple(dict.fromkeys(reports)) if reports else ()
        detail = None if phrases is None or reports else trimmed(phrases)
    else:
        result = _decode(message)
        message.facts, message.context, detail = result.facts, result.values, None
        message.traits, message.findings = traits | result.traits, tuple(result.findings)
    message.fits = message.command is not None or message.kind != "request"
    if message.findings and message.damage != "truncated":
        message.fits &= not any(finding.code in MISFITS for finding in message.findings)
    if message.damage:
        # What else seems wrong in a damaged frame is most likely the same damage.
        message.findings = (verdicts.damage_finding(message),)
    elif message.command is None or (message.status and message.status.outcome is not Outcome.OK):
        message.findings = verdicts.header_findings(message) + message.findings
    if detail is None:
        detail = detail_of(message.facts, trusted=message.damage is None and message.fits)
    message.summary = verdicts.summary_of(message, detail)
    return message


def _decode(message: Message) -> Decoding:
    protocol = message.protocol
    result = Decoding(protocol.name, message.request.values if message.request else _NO_VALUES)
    if message.framed:
        envelope = protocol.framing.envelope_of(message.raw)
        result.read(envelope.head, message.raw[: envelope.body_offset], 0)
        result.read(message.shape.layout, message.body, envelope.body_offset)
        if message.damage != "truncated":
            result.fields.append(_checksum_field(message))
    for part in message.parts:
        first = len(result.fields)
        in_frame = message.raw[part.offset : part.offset + part.length]
        result.read(part.layout, in_frame if part.data is None else part.data, part.offset)
        for each in flatten(result.fields[first:]) if part.data is not None else ():
            each.offset, each.length, each.generated = part.offset, part.length, True
    message._values = result.values
    return result


def _checksum_field(message: Message) -> Field:
    checksum = message.protocol.framing.envelope_of(message.raw).checksum
    offset = len(message.raw) - checksum.size
    found, expected = verdicts.checksums(message)
    text = f"{found} (correct)" if found == expected else f"{found} (wrong, expected {expected})"
    name = qualified(message.protocol.name, CHECKSUM.name)
    value = int.from_bytes(message.raw[offset:], "little")
    return Field(CHECKSUM, name, checksum.label, offset, checksum.size, value, text)
