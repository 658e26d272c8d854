"""How a frame was read, in the form of an export's reading tag.

With it the Wireshark plugin needs to know neither a protocol's framing nor how a reply finds its command.
The tag is 21079, and may be absent where the envelope is a simple one. Empty keys are left out. Bytes are
given as `[offset, length]` in the frame, or as hex where the frame has them stuffed or as text.

    kind, command, status    as in `decode -T json`
    body        the body's bytes
    layout      the names of the layouts that read it, from `protocol_layouts` and `command_layouts`
    namesake    how many commands of the same name stand before this one in the table
    alone       true for a response that is read without its request
    parts       the frame in order: "body", "checksum", and the framing's fields in the form of `tracked.rows`
    check       the checksum: its `label`, its place `at`, `big_endian`, the hex `found` if it is coded,
                the hex `expected` if it is wrong, and its `algorithm` and the bytes `covered` if the plugin
                can compute it
"""

from functools import lru_cache
from typing import Final

from dissectors.core import checksums
from dissectors.core.checksums import Checksum
from dissectors.core.framing import Check, Marker
from dissectors.core.layout import Layout
from dissectors.core.protocol import ERROR_FRAME, OPAQUE_DATA, Command, Protocol
from dissectors.engine.message import Message
from dissectors.engine.shapes import Shape
from dissectors.engine.tree import marker_fields
from sniffer.outputs.tracked import rows

# Those that wireshark/lua/checksums.lua has, by their function: an outside vendor may reuse a name.
_PLUGIN_ALGORITHMS: Final = {
    (each.compute, each.size): each.algorithm
    for each in (
        checksums.CRC16_MCRF4XX,
        checksums.CRC16_CCITT_FALSE,
        checksums.LRC,
        checksums.SUM,
        checksums.NEGATED_SUM,
    )
}


def plugin_algorithm(checksum: Checksum) -> str | None:
    """None if the plugin cannot compute this checksum."""
    return _PLUGIN_ALGORITHMS.get((checksum.compute, checksum.size))


@lru_cache(256)
def reading_of(message: Message) -> dict[str, object]:
    """It gives places rather than values where it can, so that it repeats from frame to frame."""
    reading: dict[str, object] = {
        "kind": message.kind,
        "command": message.command and message.command.name,
        "status": message.status and message.status.name,
    }
    if message.framed:
        reading |= _layout_of(message.shape)
        reading |= _framing_of(message)
        reading["alone"] = message.kind == "response" and message.request is None
    return {key: value for key, value in reading.items() if value}


@lru_cache(1024)
def _layout_of(shape: Shape) -> dict[str, object]:
    """The names of the layouts that make up the body, and which command of its name has them."""
    protocol, command = shape.protocol, shape.command
    if not shape.layout:
        return {}
    namesakes = [each for each in protocol.commands if command and each.name == command.name]
    header = "request_header" if shape.kind == "request" else "reply_header"
    layouts = (command_layouts(command) if command else {}) | protocol_layouts(protocol)
    for names in ([*headers, name] for headers in ([header], []) for name in layouts):
        if [node for name in names for node in layouts[name]] == list(shape.layout):
            return {"layout": names, "namesake": namesakes.index(command) if command in namesakes else 0}
    return {"layout": ["opaque"]}


def protocol_layouts(protocol: Protocol) -> dict[str, Layout]:
    """The layouts that belong to no one command, by the names that exports and the plugin share."""
    return {
        "opaque": OPAQUE_DATA,
        "error_frame": ERROR_FRAME,
        "unknown_request": protocol.unknown_request,
        **{f"status {code}": each.data for code, each in protocol.statuses.items() if each.data is not None},
        "request_header": protocol.request_header,
        "reply_header": protocol.reply_header,
    }


def command_layouts(command: Command) -> dict[str, Layout]:
    return {
        "request": command.request,
        "reply": command.reply,
        **({} if command.error is None else {"error": command.error}),
        **{f"reply {code}": layout for code, layout in command.replies.items()},
    }


def _framing_of(message: Message) -> dict[str, object]:
    body, places, head, tail, check = message.unwrapped
    parts: list[object] = [row for marker in head for row in _marker_rows(message, marker)]
    parts.append("body")
    ending = [(marker.places[0], row) for marker in tail for row in _marker_rows(message, marker)]
    if check:
        ending.append((check.offset, "checksum"))
    parts += [part for _, part in sorted(ending, key=lambda each: each[0])]
    return {
        "body": _located(body, message.raw, places[0]),
        "check": check and _check_of(message, check),
        "parts": parts,
    }


def _marker_rows(message: Message, marker: Marker) -> list[object]:
    return _rows_of(message.protocol.name, tuple(marker.layout), marker.data, tuple(marker.places))


@lru_cache(1024)
def _rows_of(protocol: str, layout: Layout, data: bytes, places: tuple[int, ...]) -> list[object]:
    return rows(marker_fields(protocol, Marker(layout, data, places)))


def _check_of(message: Message, check: Check) -> dict[str, object]:
    raw = message.raw
    checksum = message.protocol.framing.form_of(raw).checksum
    algorithm = plugin_algorithm(checksum)
    stated: dict[str, object] = {
        "label": checksum.label,
        "at": [check.offset, check.length],
        "found": check.found != raw[check.offset : check.offset + check.length] and check.found.hex(),
        "big_endian": checksum.order == "big",
        "algorithm": algorithm,
        "covered": algorithm and _located(check.covered, raw, raw.rfind(check.covered, 0, check.offset)),
        "expected": check.expected != check.found and check.expected.hex(),
    }
    return {key: value for key, value in stated.items() if value}


def _located(data: bytes, raw: bytes, offset: int) -> list[int] | str:
    """The offset and length of these bytes, or their hex if the frame does not hold them as they are."""
    return [offset, len(data)] if offset >= 0 and raw.startswith(data, offset) else data.hex()
