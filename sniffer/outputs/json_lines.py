"""Frames as JSON, one object per line. The lines are put together from pieces, most of which recur."""

import json
from collections.abc import Sequence
from functools import lru_cache
from json.encoder import encode_basestring_ascii as quoted
from typing import Final

from dissectors.engine import fastpath
from dissectors.engine.fields import Value
from dissectors.engine.message import Message
from sniffer.outputs.json_fields import fields_json, string_or_null
from sniffer.outputs.json_stencils import tree_json
from sniffer.session.frame import Frame

# A poll and its reply, with each of 256 sequence numbers, and room for what comes between.
MOST_TREES: Final = 1024
# Every command of a protocol, with a few statuses each.
MOST_LABELS: Final = 1024
_BETWEEN_STRINGS: Final = '","'

_encode = json.JSONEncoder(separators=(",", ":")).encode


def json_lines(frames: Sequence[Frame]) -> str:
    return "".join(map(_record, frames))


def json_value(value: Value | float | None) -> int | float | str | None:
    return value.hex().upper() if isinstance(value, bytes) else value


def _record(frame: Frame) -> str:
    message, time = frame.message, frame.time
    findings = _encode([each._asdict() for each in frame.findings]) if frame.findings else "[]"
    fields = message and (_tree(message) if fastpath.enabled() else fields_json(message.fields()))
    inferred = ',"direction_inferred":true' if frame.inferred else ""
    uids = f'"{_BETWEEN_STRINGS.join(found)}"' if (found := frame.uids) else ""
    before_raw, after_raw = _labels(
        frame.direction, frame.protocol, frame.kind, frame.checksum, frame.command, frame.status
    )
    return (
        f'{{"number":{frame.number},"time":{"null" if time is None else time},'
        f'{before_raw},"raw":"{frame.raw.hex().upper()}",{after_raw},'
        f'"request":{"null" if frame.request is None else frame.request},"summary":{quoted(frame.summary)},'
        f'"uids":[{uids}],"findings":{findings},"fields":[{fields or ""}]{inferred}}}\n'
    )


@lru_cache(MOST_LABELS)
def _labels(*labels: str | None) -> tuple[str, str]:
    direction, protocol, kind, checksum, command, status = map(string_or_null, labels)
    return (
        f'"direction":{direction},"protocol":{protocol},"kind":{kind}',
        f'"checksum":{checksum},"command":{command},"status":{status}',
    )


@lru_cache(MOST_TREES)
def _tree(message: Message) -> str:
    return tree_json(message)
