"""The field tree of a whole frame: its framing, its body, and what a tracker added.

A field's offset and length are those in the frame as it was on the line, stuffed or not.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dissectors.core.checksums import Checksum
from dissectors.core.framing import Check, Marker, Unwrapped
from dissectors.core.layout import Layout, qualified
from dissectors.core.text import spaced_hex
from dissectors.core.tracker import Part
from dissectors.engine.decoder import Decoding, Watcher
from dissectors.engine.draft import Draft
from dissectors.engine.fields import CHECKSUM, Field


def unwrapped(message: Draft) -> Unwrapped:
    return message.protocol.framing.form_of(message.raw).unwrap(message.raw, message.damage == "truncated")


def decode_tree(
    message: Draft, request_values: Mapping[str, int], *, framed: bool, watcher: Watcher | None = None
) -> Decoding:
    protocol = message.protocol
    result = Decoding(protocol.name, request_values, watcher=watcher)
    if framed:
        form = protocol.framing.form_of(message.raw)
        body, places, head, tail, check = form.unwrap(message.raw, message.damage == "truncated")
        for marker in head:
            _read(result, *marker)
        _read(result, message.shape.layout, body, places)
        after_body = len(result.fields)
        for marker in tail:
            _read(result, *marker)
        if check:
            earlier = sum(each.offset < check.offset for each in result.fields[after_body:])
            result.fields.insert(after_body + earlier, _checksum_field(protocol.name, form.checksum, check))
    read_parts(message, message.parts, result, framed=framed)
    return result


def read_parts(message: Draft, parts: Sequence[Part], result: Decoding, *, framed: bool) -> None:
    frame = (
        unwrapped(message) if framed and any(part.length and part.data is None for part in parts) else None
    )
    for layout, offset, length, data, _ in parts:
        if data is not None:
            first = len(result.fields)
            result.read(layout, data, offset)
            result.fields[first:] = [_pinned(each, offset, length) for each in result.fields[first:]]
        elif frame and length and not isinstance(frame.places, range):
            span = frame.body_span(offset, length)
            _read(result, layout, frame.body[span], frame.places[span.start : span.stop + 1])
        else:
            result.read(layout, message.raw[offset : offset + length], offset)


def marker_fields(protocol: str, marker: Marker) -> list[Field]:
    result = Decoding(protocol, {})
    _read(result, *marker)
    return result.fields


def _read(result: Decoding, layout: Layout, data: bytes, places: Sequence[int]) -> None:
    if isinstance(places, range):
        result.read(layout, data, places.start)
    else:
        first = len(result.fields)
        result.read(layout, data, 0)
        result.fields[first:] = [_placed(each, places) for each in result.fields[first:]]


def _placed(each: Field, places: Sequence[int]) -> Field:
    start, stop = places[each.offset], places[each.offset + each.length]
    return replace(
        each,
        offset=start,
        length=stop - start,
        size=each.length,
        generated=each.generated or (start == stop and each.length > 0),
        children=[_placed(child, places) for child in each.children],
    )


def _pinned(each: Field, offset: int, length: int) -> Field:
    children = [_pinned(child, offset, length) for child in each.children]
    size = each.size or each.length
    return replace(each, offset=offset, length=length, size=size, generated=True, children=children)


def _checksum_field(protocol: str, checksum: Checksum, check: Check) -> Field:
    found, expected = spaced_hex(check.found), spaced_hex(check.expected)
    text = f"{found} (correct)" if found == expected else f"{found} (wrong, expected {expected})"
    name, value = qualified(protocol, CHECKSUM.name), int.from_bytes(check.found, checksum.order)
    return Field(CHECKSUM, name, checksum.label, check.offset, check.length, value, text)
