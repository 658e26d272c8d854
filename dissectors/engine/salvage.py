"""Tells damaged frames from junk, in the bytes between good frames.

With no checksum to vouch for it, a frame needs other evidence: a header that the protocol knows, a start
byte, a place where a frame is due, or a length that ends where the next frame begins.
"""

import re
from collections.abc import Collection
from functools import cached_property
from typing import Final, Literal

from dissectors.core.framing import Envelope, Form, bytes_at
from dissectors.core.protocol import Protocol
from dissectors.engine.message import Message

# Bytes, and what is wrong with them. None is a good frame.
Piece = tuple[bytes, Literal["bad-checksum", "truncated", "junk"] | None]

# The bus addresses that readers leave the factory with.
USUAL_ADDRESSES: Final = (0, 1)
# A sync of this many bytes is so rare in noise that it is evidence enough.
DISTINCT_SYNC: Final = 2


class Salvage:
    def __init__(self, protocol: Protocol, addresses: Collection[int] = USUAL_ADDRESSES) -> None:
        self._protocol, self._framing, self._addressing = protocol, protocol.framing, protocol.addressing
        self._addresses = {*addresses, *(protocol.addressing.broadcast if protocol.addressing else ())}
        # Envelopes with little or no sync are known by their length and header, all others by their markers.
        self._by_length = [
            form
            for form in self._framing.envelopes
            if isinstance(form, Envelope)
            and len(form.sync) < DISTINCT_SYNC
            and form.checksum.size
            and not form.before_length
        ]
        self._by_markers = [form for form in self._framing.envelopes if form not in self._by_length]

    # Healthy traffic needs none of the patterns, so each is compiled on its first use.
    @cached_property
    def _known_body(self) -> re.Pattern[bytes]:
        return _any_of(_header_patterns(self._protocol, None))

    @cached_property
    def _header(self) -> re.Pattern[bytes]:
        return _any_of(self._headed(None))

    @cached_property
    def _usual_header(self) -> re.Pattern[bytes]:
        # Without a start byte, only a usual address makes a header rare enough to search for.
        markers = [re.escape(form.sync) or form.head_pattern for form in self._by_markers]
        return _any_of([*self._headed(self._addresses), *markers])

    def _headed(self, addresses: Collection[int] | None) -> list[bytes]:
        return [
            envelope.head_pattern + header
            for envelope in self._by_length
            for header in _header_patterns(self._protocol, None if envelope.sync else addresses)
            if header or envelope.sync or addresses is None
        ]

    def explain(self, stray: bytes) -> list[Piece]:
        preamble, postamble = self._framing.preamble, self._framing.postamble
        pieces: list[Piece] = []
        done = position = 0
        while position < len(stray):
            if found := self._damaged_frame(stray, position, due=stray[done:position] in (b"", preamble)):
                stop = position + len(found[0])
                stop += len(postamble) * (found[1] != "truncated" and stray.startswith(postamble, stop))
                position -= len(preamble) * stray.endswith(preamble, done, position)
                if position > done:
                    pieces.append((stray[done:position], "junk"))
                pieces.append((stray[position:stop], found[1]))
                done = position = stop
            else:
                header = self._usual_header.search(stray, position + 1)
                position = header.start() if header else len(stray)
        if done < len(stray):
            pieces.append((stray[done:], "junk"))
        return pieces

    def _damaged_frame(self, stray: bytes, start: int, *, due: bool) -> Piece | None:
        """`due` says that a frame ended just before `start`, so that the next is expected there."""
        for form in self._framing.forms_by_first_byte[stray[start]]:
            if isinstance(form, Envelope) and form in self._by_length:
                found = self._frame_by_length(form, stray, start, due=due)
                return (found[0], "truncated") if found and not form.ends_well(found[0]) else found
            if form in self._by_markers and stray.startswith(form.sync, start):
                return self._frame_by_markers(form, stray, start, due=due)
        return None

    def _frame_by_length(self, envelope: Envelope, stray: bytes, start: int, *, due: bool) -> Piece | None:
        if start + envelope.body_offset >= len(stray) or not (size := envelope.declared_size(stray, start)):
            return None
        if start == 0 and size < len(stray) and _only_length_is_wrong(stray, envelope):
            return stray, "bad-checksum"
        end, marked = start + size, bool(envelope.sync)
        # Whether the head is too specific for noise: a checked length, or a known code at a usual address.
        usual = envelope.checks_length or self._usual_header.match(stray, start)
        if end == len(stray) or self._usual_header.match(stray, end):
            # The length ends where the next frame begins.
            if usual or (due and (marked or self._header.match(stray, start))):
                return None if envelope.holds(stray[start:end]) else (stray[start:end], "bad-checksum")
        elif usual and (due or marked):
            # The length ends elsewhere. If another frame begins before that, this one was cut short.
            following = self._usual_header.search(stray, start + envelope.body_offset) if marked else None
            if following and following.start() < end and stray.startswith(envelope.sync, following.start()):
                return stray[start : following.start()], "truncated"
            return stray[start:end], "truncated" if end > len(stray) else "bad-checksum"
        # With one byte changed, lost or added, a frame still fills the room between its neighbours.
        if (
            start == 0
            and abs(size - len(stray)) <= 1
            and (marked or self._begins_like_a_frame(stray, envelope))
        ):
            if size > len(stray):
                return stray, "truncated"
            return None if envelope.holds(stray[:size]) else (stray[:size], "bad-checksum")
        return None

    def _begins_like_a_frame(self, stray: bytes, envelope: Envelope) -> bool:
        # A stuck line repeats one byte, which may be a broadcast address.
        if not stray.strip(stray[:1]):
            return False
        body = stray[envelope.body_offset :]
        addressed = self._addressing and not self._addresses.isdisjoint(body[self._addressing.offset :][:1])
        return bool(addressed or self._header.match(stray))

    def _frame_by_markers(self, form: Form, stray: bytes, start: int, *, due: bool) -> Piece | None:
        size, room = form.find(stray, start), self._room(form, stray, start)
        # A sync inside a frame is chance, if the frame reaches just up to the next good one.
        to_the_end = stray[start + size :] in (b"", self._framing.postamble) and start + size <= len(stray)
        if size and (size <= room or to_the_end):
            frame = stray[start : start + size]
            damage, evident = form.damage_of(frame), due
        else:
            frame = stray[start : start + room]
            if form.end and (end := frame.find(form.end, len(form.sync))) >= 0 and not size:
                frame = frame[: end + len(form.end)]
            damage, evident = "truncated", False
        evident |= len(form.sync) >= DISTINCT_SYNC and size > 0 and len(frame) >= form.head_size
        evident |= bool(self._known_body.match(form.body_of(frame, truncated=True)))
        return (frame, damage) if damage and evident and len(frame) > len(form.sync) else None

    def _room(self, form: Form, stray: bytes, start: int) -> int:
        """How many bytes there are from `start` up to the next frame of this form."""
        limit = min(len(stray), start + form.longest_frame)
        at = stray.find(form.sync, start + len(form.sync), limit) if form.sync else -1
        while at >= 0 and not form.find(stray, at):
            at = stray.find(form.sync, at + 1, limit)
        preamble = self._framing.preamble
        return (
            limit - start if at < 0 else at - start - len(preamble) * stray.endswith(preamble, start + 1, at)
        )


def has_usual_address(message: Message) -> bool:
    """True also where the protocol has no addresses."""
    addressing = message.protocol.addressing
    return addressing is None or message.body[addressing.offset] in (*USUAL_ADDRESSES, *addressing.broadcast)


def _only_length_is_wrong(stray: bytes, envelope: Envelope) -> bool:
    if envelope.checked_from > envelope.length_offset or envelope.holds(stray):
        return False
    if len(stray) - envelope.overhead not in envelope.body_sizes:
        return False
    return envelope.holds(envelope.with_true_length(stray))


def _header_patterns(protocol: Protocol, addresses: Collection[int] | None) -> list[bytes]:
    """Regular expressions for the start of a request's body and of a reply's."""
    if protocol.any_command:
        return [b""]
    codes = {command.pattern[0].value for command in protocol.commands}
    request: dict[int, Collection[int]] = {protocol.code_offset: codes}
    reply: dict[int, Collection[int]] = {}
    if protocol.status_offset is not None:
        reply[protocol.status_offset] = protocol.statuses.keys()
    if protocol.echoed:
        reply[protocol.echoed[0][1]] = {protocol.reply_codes[code] for code in codes}
    if protocol.direction:
        offset, host, reader = protocol.direction
        request[offset], reply[offset] = [host], [reader]
    if protocol.addressing and addresses:
        request[protocol.addressing.offset] = reply[protocol.addressing.offset] = addresses
    return [bytes_at(rules) for rules in (request, reply) if rules]


def _any_of(patterns: list[bytes]) -> re.Pattern[bytes]:
    return re.compile(b"|".join(patterns) if patterns else b"(?!)", re.DOTALL)
