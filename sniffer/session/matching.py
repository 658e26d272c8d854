"""Whether a reply can belong to a request, and what the frames after it say about that."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from dissectors.core.framing import Signal
from dissectors.core.protocol import Outcome, Protocol
from dissectors.core.roles import Trait
from dissectors.engine.message import Message, decode_request
from sniffer.capture import HOST, READER, UNKNOWN
from sniffer.session.frame import Frame

# Requests closer together than this, in seconds, were sent without waiting for a reply.
# No host's time-out is so short, since a USB adapter alone holds bytes back for 16 ms.
BACK_TO_BACK: Final = 0.02

_ACKNOWLEDGE, _NO_TAG, _NONE_FOUND = Signal.ACKNOWLEDGE, Trait.NO_TAG, Outcome.NO_TAG


class Pair(NamedTuple):
    request: Frame
    reply: Frame


def message_of(frame: Frame) -> Message:
    """For a frame that is known to be decoded."""
    assert frame.message
    return frame.message


def address_of(message: Message) -> int | None:
    addressing = message.protocol.addressing
    if addressing is None or len(message.body) <= addressing.offset:
        return None
    return message.body[addressing.offset] & addressing.mask


def reports_no_tag(reply: Message) -> bool:
    return _NO_TAG in reply.traits or (reply.status is not None and reply.status.outcome is _NONE_FOUND)


def is_acknowledgement(frame: Frame) -> bool:
    control = frame.control
    return control is not None and control.from_reader is _ACKNOWLEDGE and frame.direction == READER


def answers_to(request: Message, reply: bytes) -> bool:
    """Whether the reply's body has the request's code, from an address that the request reached."""
    protocol, asked = request.protocol, request.body
    if not protocol.echoes(asked, reply):
        return False
    return same_reader(protocol, asked, reply) or Trait.CHANGES_ADDRESS in request.traits


def same_reader(protocol: Protocol, one: bytes, other: bytes) -> bool:
    if protocol.addressing is None:
        return True
    offset, broadcast, mask = protocol.addressing
    if len(one) <= offset or len(other) <= offset:
        return True
    first, second = one[offset] & mask, other[offset] & mask
    return first == second or first in broadcast or second in broadcast


def from_another_reader(request: Message, earlier: Message, reply: bytes) -> bool:
    """Whether a second reader answers a broadcast."""
    if request.protocol.addressing is None or earlier.damage:
        return False
    offset, broadcast, mask = request.protocol.addressing
    asked, first, second = (body[offset : offset + 1] for body in (request.body, earlier.body, reply))
    if not (asked and second) or second[0] & mask in broadcast:
        return False
    return asked[0] & mask in broadcast and first != second


def is_broadcast(protocol: Protocol, body: bytes) -> bool:
    if protocol.addressing is None:
        return False
    offset, broadcast, mask = protocol.addressing
    return offset < len(body) and body[offset] & mask in broadcast


def sequence_of(protocol: Protocol, body: bytes) -> int | None:
    offset = protocol.sequence_offset
    return body[offset] if offset is not None and offset < len(body) else None


def in_sequence(request: Message, reply: bytes) -> bool:
    """Whether the reply's body has the request's sequence number, if the protocol has any."""
    return sequence_of(request.protocol, request.body) == sequence_of(request.protocol, reply)


def same_request(one: Message, other: Message) -> bool:
    """Whether two requests differ at most in their sequence numbers."""
    offset = one.protocol.sequence_offset
    if offset is None:
        return one.body == other.body
    return one.body[:offset] == other.body[:offset] and one.body[offset + 1 :] == other.body[offset + 1 :]


def replies_to_spare(request: Message, upcoming: Sequence[Frame]) -> int:
    """How many replies that fit the request follow, beyond those that later requests need.

    It counts until the host has begun to speak twice, since a reader is seldom further behind.

        < data            1 to spare
        > Read block 3    0
        < data, < data    2, which is the result
    """
    balance = most = turns = 0
    previous: Frame | None = None
    for frame in (each for each in upcoming if each.framed):
        follows_host = previous is not None and previous.direction == HOST
        if frame.direction == HOST:
            balance -= 1
            turns += not follows_host
        elif frame.direction == UNKNOWN and decode_request(request.protocol, frame.raw).fits:
            # On one wire this may be a request, and then the count would be a guess.
            break
        elif not (frame.direction == READER and follows_host and previous and previous.raw == frame.raw):
            balance += answers_to(request, request.protocol.body_of(frame.raw))
        if turns > 1:
            break
        most, previous = max(most, balance), frame
    return most


def seconds_between(earlier: Frame, later: Frame) -> float | None:
    return None if earlier.time is None or later.time is None else later.time - earlier.time


def latency(request: Frame, reply: Frame) -> float | None:
    """To the microsecond. A reply that was stamped before its request took no time."""
    if request.time is None or reply.time is None:
        return None
    return round((reply.time - request.time) * 1e6) / 1e6 if reply.time > request.time else 0.0
