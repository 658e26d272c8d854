"""Frames as JSON, one object per line."""

import json
from collections.abc import Sequence

from dissectors.core.fields import Field, Value
from sniffer.session.frame import Frame

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def json_lines(frames: Sequence[Frame]) -> str:
    return "".join([_encode(_record(frame)) + "\n" for frame in frames])


def json_value(value: Value | float | None) -> int | float | str | None:
    return value.hex().upper() if isinstance(value, bytes) else value


def _record(frame: Frame) -> dict[str, object]:
    record: dict[str, object] = {
        "number": frame.number,
        "time": frame.time,
        "direction": frame.direction,
        "protocol": frame.protocol,
        "kind": frame.kind,
        "raw": frame.raw.hex().upper(),
        "checksum": frame.checksum,
        "command": frame.command,
        "status": frame.status,
        "request": frame.request,
        "summary": frame.summary,
        "uids": frame.uids,
        "findings": [finding._asdict() for finding in frame.findings],
        "fields": [_field(each) for each in frame.fields()],
    }
    return {**record, "direction_inferred": True} if frame.inferred else record


def _field(each: Field) -> dict[str, object]:
    return {
        "name": each.name,
        "label": each.label,
        "offset": each.offset,
        "length": each.length,
        "mask": each.mask,
        "value": json_value(each.value),
        "text": each.text,
        "children": [_field(child) for child in each.children],
    }
