"""What a vendor's tracker has made of a frame. The plugin has no trackers, so an export tells it."""

from dissectors.core.decoder import UNDECODED
from dissectors.core.layout import Bytes, Number, declared, qualified
from dissectors.core.message import Message, decode_reply, decode_request
from dissectors.core.shapes import reply_shape, request_shape
from dissectors.core.summary import HIDDEN_ROLES


def tracked(message: Message) -> dict[str, object] | None:
    """None if the frame's own bytes and its request tell everything."""
    known: dict[str, object]
    if not message.framed:
        known = {"unframed": True, "command": message.command and message.command.name}
    elif _is_reshaped(message):
        known = {"rest": _rest(message), "values": _added_values(message)}
    elif message.parts:
        known = {"values": _added_values(message)}
    else:
        return None
    return {key: value for key, value in {"uids": message.uids, **known}.items() if value}


def _added_values(message: Message) -> dict[str, int]:
    """The layout of a request's reply may depend on them."""
    added = [spec for part in message.parts for spec in declared(part.layout)]
    if message.kind != "request" or any(spec.role in HIDDEN_ROLES for spec in added):
        return {}
    names = {spec.name for spec in added if isinstance(spec, Number)}
    return {name: value for name, value in message.values.items() if name in names}


def _is_reshaped(message: Message) -> bool:
    protocol, command = message.protocol, message.command
    if message.kind == "request":
        return message.shape is not request_shape(protocol, command)
    code = message.body[protocol.status_offset] if message.status else None
    return message.shape is not reply_shape(protocol, command, code)


def _rest(message: Message) -> tuple[str, int] | None:
    """The name and offset of the bytes at the body's end that the tables alone would misread."""
    protocol, raw = message.protocol, message.raw
    is_request = message.kind == "request"
    alone = decode_request(protocol, raw) if is_request else decode_reply(protocol, raw, message.request)
    end = len(raw) - protocol.framing.envelope_of(raw).checksum.size
    for misread, field in zip(alone.fields(), message.fields(), strict=False):
        if misread != field:
            plain = isinstance(field.spec, Bytes) and field.offset + field.length == end
            return field.name if plain else qualified(protocol.name, UNDECODED.name), field.offset
    return None
