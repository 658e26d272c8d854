"""One frame, decoded. A message never changes, so equal frames can share one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import FrozenInstanceError
from functools import lru_cache
from typing import Any, Final, Literal

from dissectors.core.findings import NOTE, Finding
from dissectors.core.framing import Control, Damage, Sender, Signal, Unwrapped
from dissectors.core.framing.controls import FILLER
from dissectors.core.layout import Layout, Mark
from dissectors.core.protocol import MOST_REPLY_CODES, Command, Outcome, Protocol
from dissectors.core.roles import Role, Trait
from dissectors.core.tracker import Part
from dissectors.engine import shapes, verdicts
from dissectors.engine.decoder import Decoding, Watcher
from dissectors.engine.draft import Draft
from dissectors.engine.fastpath import bodies, lookup
from dissectors.engine.fastpath.parts import read_leading
from dissectors.engine.fields import Field, Value, flatten
from dissectors.engine.shapes import Shape
from dissectors.engine.summary import detail_of
from dissectors.engine.tree import decode_tree, read_parts, unwrapped
from dissectors.engine.verdicts import DECODER_CODES, MISFITS

__all__ = [
    "DECODER_CODES",
    "MISFITS",
    "Damage",
    "Message",
    "Part",
    "decode_filler",
    "decode_reply",
    "decode_request",
    "unframed_event",
]

_NO_VALUES: Final[Mapping[str, int]] = {}
_UID, _OK = Role.UID, Outcome.OK


class Message(Draft):
    __slots__ = ()
    request: Message | None

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"A message never changes, so {name} cannot be set")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __copy__(self) -> Message:
        return self

    def __deepcopy__(self, memo: object) -> Message:
        return self

    def __repr__(self) -> str:
        return f"<{self.protocol.name} {self.kind} {self.raw.hex(' ')}>"

    @property
    def framed(self) -> bool:
        return self.kind in ("request", "response", "control") or bool(self.body or self.damage)

    @property
    def checksum(self) -> Literal["ok", "bad"] | None:
        """None if the frame has none, or lost it."""
        if self.damage == "truncated" or not (self.framed and self.protocol.framing.is_checked(self.raw)):
            return None
        return "bad" if self.damage else "ok"

    @property
    def succeeded(self) -> bool:
        return self.damage is None and self.status is not None and self.status.outcome is _OK

    @property
    def uids(self) -> list[str]:
        uids: dict[str, None] = {}
        for spec, value in self.facts:
            if spec.role is _UID and isinstance(value, bytes):
                uids[value.hex().upper()] = None
        return list(uids)

    @property
    def unwrapped(self) -> Unwrapped:
        """Where the body, the checksum and the rest of the framing stand in `raw`."""
        return unwrapped(self) if self.framed else Unwrapped(b"", [0])

    @property
    def values(self) -> Mapping[str, int]:
        """Each number by its name in the table, and the length of each field of bytes or text."""
        if not self.regular:
            return self.context or self.tree().values
        return lookup.values(self) or self.tree().values

    def all_with(self, role: Role) -> list[Any]:
        return [value for spec, value in self.facts if spec.role is role]

    def has_any(self, roles: frozenset[Role]) -> bool:
        for spec, _ in self.facts:  # noqa: SIM110
            if spec.role in roles:
                return True
        return False

    def first_with(self, role: Role) -> Any:
        for spec, value in self.facts:
            if spec.role is role:
                return value
        return None

    def fields(self) -> list[Field]:
        """Build the field tree. This is the slow part of decoding, so it is done only on demand."""
        return self.tree().fields

    def tree(self, watcher: Watcher | None = None) -> Decoding:
        asked = self.request.values if self.request else _NO_VALUES
        return decode_tree(self, asked, framed=self.framed, watcher=watcher)

    def find(self, name: str) -> Sequence[Value | None]:
        """The value of each field of this full name, in wire order."""
        return lookup.find(self, name, _found_in_tree)

    def span_of(self, name: str) -> slice:
        """Where in the body the last field with this name in the table stands. Raises KeyError for none."""
        field = {each.spec.name: each for each in flatten(self.fields())}[name]
        return self.unwrapped.body_span(field.offset, field.length)

    def part(self, layout: Layout, start: int, stop: int | None = None, data: bytes | None = None) -> Part:
        """A part for `body[start:stop]`, wherever the framing has put those bytes."""
        start, stop, _ = slice(start, stop).indices(len(self.body))
        return Part(layout, *self.unwrapped.frame_span(start, max(start, stop)), data)

    def extended(self, *parts: Part, findings: Sequence[Finding] = ()) -> Message:
        """A copy with more fields, whose facts join the summary, and more findings."""
        if parts and parts[0].variant:
            return self.reread_as(parts[0].variant).extended(*parts[1:], findings=findings)
        added = Decoding(self.protocol.name, self.request.values if self.request else _NO_VALUES)
        added.values.update(self.values)
        read_parts(self, read_leading(self, parts, added), added, framed=self.framed)
        other = self._replace(
            parts=self.parts + parts,
            facts=[*self.facts, *added.facts],
            traits=self.traits | added.traits,
            findings=tuple(dict.fromkeys((*self.findings, *added.findings, *findings))),
            fits=self.fits and not any(finding.code in MISFITS for finding in added.findings),
            context=added.values,
            regular=False,
        )
        return other._summarised(trusted=other.fits) if added.facts else other

    def marked(self, part: Part) -> Message:
        """The quick form of `extended`, for a part that has nothing but `Mark` nodes."""
        marks = [node.trait for node in part.layout if isinstance(node, Mark)]
        return self._replace(parts=(*self.parts, part), traits=self.traits.union(marks))

    def reread_as(self, variant: Command) -> Message:
        """The same frame under other layouts of its command, which only a tracker knows to apply."""
        return lookup.reread(Message._reread_as, self, variant)

    def _reread_as(self, variant: Command) -> Message:
        if self.kind == "request":
            shape = shapes.request_shape(self.protocol, variant)
        else:
            shape = shapes.shape_of_reply(self.protocol, variant, self.body)
        other = _read(shape, self.raw, self.body, self.request, self.damage)
        parts = (Part((), variant=variant),)
        return other._replace(command=self.command, block_phrase=self.block_phrase, parts=parts)

    def _replace(self, **changes: object) -> Message:
        draft = self.thawed()
        for name, value in changes.items():
            setattr(draft, name, value)
        return draft.freeze(Message)

    def _summarised(self, *, trusted: bool) -> Message:
        return self._replace(summary=verdicts.summary_of(self, detail_of(self.facts, trusted=trusted)))


def _found_in_tree(message: Message, name: str) -> Sequence[Value | None]:
    return [each.value for each in flatten(message.fields()) if each.name == name]


def decode_request(protocol: Protocol, raw: bytes, damage: Damage | None = None) -> Message:
    """Decode a frame from the host."""
    if not damage and (quick := bodies.request(Message, protocol, raw)):
        return quick
    if control := protocol.framing.control_of(raw):
        return _control(protocol, raw, control, control.from_host)
    body = protocol.body_of(raw, damage)
    return _read(shapes.shape_of_request(protocol, body), raw, body, None, damage)


def decode_reply(
    protocol: Protocol, raw: bytes, request: Message | None, damage: Damage | None = None
) -> Message:
    """Decode a frame from the reader: a response to `request`, one whose request is missing, or an event."""
    if request and not damage and (quick := bodies.reply(Message, protocol, raw, request)):
        return quick
    if control := protocol.framing.control_of(raw):
        return _control(protocol, raw, control, control.from_reader)
    body = protocol.body_of(raw, damage)
    shape = shapes.shape_of_reply(protocol, request.command if request else None, body)
    if shape.kind == "event":
        return _read(shape, raw, body, None, damage)
    recognised = None if request else _recognised(protocol, raw, body, damage)
    return recognised or _read(shape, raw, body, request, damage)


def decode_filler(protocol: Protocol, raw: bytes, sender: Sender | None = None) -> Message | None:
    """Bytes between frames, if all of them are filler."""
    filler = protocol.framing.filler_of(raw, sender)
    if filler is None:
        return None
    return unframed_event(protocol, raw, shapes.filler_command(filler), Part(FILLER, 0, len(raw)))


def unframed_event(protocol: Protocol, raw: bytes, event: Command, *parts: Part) -> Message:
    """A report that came without a frame. `event` gives only its name and traits."""
    draft = _draft(shapes.unframed_shape(protocol, event), raw)
    draft.summary = event.name
    return draft.freeze(Message).extended(*parts)


def _draft(
    shape: Shape, raw: bytes, body: bytes = b"", request: Message | None = None, damage: Damage | None = None
) -> Draft:
    """A message of which nothing has been read yet."""
    about = shape.protocol, shape.kind, shape.command, shape.status, shape
    return Draft(*about, raw, body, request, damage, (), shape.traits, (), "", _NO_VALUES)


def _control(protocol: Protocol, raw: bytes, control: Control, signal: Signal | None) -> Message:
    draft = _draft(shapes.control_shape(protocol, control), raw)
    draft.summary, draft.signal = control.name, signal
    return draft.freeze(Message)


def _read(shape: Shape, raw: bytes, body: bytes, request: Message | None, damage: Damage | None) -> Message:
    if not damage and (quick := bodies.read(Message, shape, raw, body, request)):
        return quick
    draft = _draft(shape, raw, body, request, damage)
    tree = decode_tree(draft, request.values if request else _NO_VALUES, framed=True)
    draft.facts, draft.context, draft.findings = tree.facts, tree.values, tuple(tree.findings)
    draft.traits |= tree.traits
    verdicts.judge(draft)
    return draft.freeze(Message)


def _recognised(protocol: Protocol, raw: bytes, body: bytes, damage: Damage | None) -> Message | None:
    """A reply without its request, where the code that it repeats or its shape tells the command."""
    commands = protocol.commands_echoed_by(body)
    one_name, same_code, self_evident = _alike(commands, len(protocol.echoed))

    def read_as(command: Command) -> Message:
        return _read(shapes.shape_of_reply(protocol, command, body), raw, body, None, damage)

    if one_name:
        message = read_as(commands[0])
        if Trait.UNASKED in message.traits:
            return message._replace(kind="event")._summarised(trusted=not damage)
        return message
    if same_code:
        # Commands that share their whole code differ in length.
        fitting = [message for message in map(read_as, commands) if message.fits]
        return fitting[0] if len({each.command.name for each in fitting if each.command}) == 1 else None
    for command in self_evident:
        shape = shapes.shape_of_reply(protocol, command, body)
        if not shape.ordinary or bodies.is_irregular(shape, body):
            continue
        message = read_as(command)
        if message.uids and not message.findings and (message.regular or message.tree().complete):
            note = f"Its request is not in the capture. Its shape is that of a reply to {command.name}."
            return message._replace(findings=(Finding("assumed-command", NOTE, note),))
    return None


@lru_cache(MOST_REPLY_CODES)
def _alike(commands: tuple[Command, ...], echoed: int) -> tuple[bool, bool, Sequence[Command]]:
    """Whether they have one name; whether a reply repeats all their code; those known by a reply's shape."""
    return (
        len({command.name for command in commands}) == 1,
        all(len(command.pattern) <= echoed for command in commands),
        [command for command in commands if Trait.SELF_EVIDENT in command.traits],
    )
