"""Takes requests and replies out of the frames that carry them, such as a queue or a fetched reply."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from dissectors.core.roles import Role
from dissectors.engine.message import Message, decode_reply, decode_request


class Placed(NamedTuple):
    """A message, and what to add to its offsets to get those of the frame in which it stands.

    `shift` is None for a success that the frame only implies.
    """

    message: Message
    shift: int | None = 0


def carries_others(message: Message) -> bool:
    return message.command is not None and message.command.carries is not None


def requests_in(request: Message) -> list[Placed]:
    protocol = request.protocol
    return [
        _placed(decode_request(protocol, protocol.framing.wrap(body)), request, end)
        for body, end in _bodies(request)
    ]


def replies_in(reply: Message, requests: Sequence[Message | None]) -> list[Placed]:
    """The replies to the first of these requests. One that names another command ends the list."""
    protocol, replies = reply.protocol, []
    for (body, end), request in zip(_bodies(reply), requests, strict=False):
        if request and request.command not in protocol.commands_echoed_by(body):
            break
        replies.append(_placed(decode_reply(protocol, protocol.framing.wrap(body), request), reply, end))
    return replies


def _bodies(message: Message) -> Sequence[tuple[bytes, int | None]]:
    """Up to the first of a size that no frame has, such as a reply that ends before its status."""
    assert message.command and message.command.carries
    if message.damage:
        return ()
    if message.kind == "request":
        carried = message.command.carries(message.body, None)
    else:
        carried = message.command.carries(message.request.body if message.request else b"", message.body)
    forms = message.protocol.framing.envelopes
    return list(takewhile(lambda each: any(len(each[0]) in form.body_sizes for form in forms), carried))


def _placed(inner: Message, outer: Message, end: int | None) -> Placed:
    if end is None:
        return Placed(inner, None)
    # Working the shift out is slow, and only blocks get fields that need it.
    if inner.first_with(Role.BLOCK_DATA) is None:
        return Placed(inner)
    size = len(inner.body)
    return Placed(
        inner, outer.unwrapped.frame_span(end - 1, end)[0] - inner.unwrapped.frame_span(size - 1, size)[0]
    )
