"""A comparison as JSON."""

import json
from collections.abc import Iterator
from textwrap import indent
from typing import Any, Final

from dissectors.engine.fields import Field
from sniffer.outputs.diff.difference import Difference
from sniffer.outputs.diff.fields import Change
from sniffer.outputs.diff.result import Result
from sniffer.outputs.json_lines import json_value

# It stands for a secret, where null would say that the frame has no such field.
HIDDEN: Final = "(hidden)"


def json_pieces(result: Result) -> Iterator[str]:
    """One document in pieces of whole lines, so that its differences are never all in memory as text."""
    timing = [
        {
            "first": gap.numbers[0],
            "second": gap.numbers[1],
            "command": gap.command,
            "measure": gap.measure,
            "seconds": [round(each, 6) for each in gap.seconds],
            "count": gap.count,
        }
        for gap in result.gaps
    ]
    count = len(result.differences)
    yield '{\n  "differences": [' + ("" if count else "],")
    for number, each in enumerate(result.differences, 1):
        yield indent(json.dumps(_difference(each), indent=2), "    ") + ("," if number < count else "\n  ],")
    yield json.dumps({"omitted": result.omitted, "timing": timing}, indent=2).removeprefix("{\n")


def _difference(difference: Difference) -> dict[str, Any]:
    first, second = (frame and frame.number for frame in difference.frames)
    fields = [
        {"name": each.field.name, "first": _value(each, each.first), "second": _value(each, each.second)}
        for each in difference.changes
    ]
    return {
        "first": first,
        "second": second,
        "kind": difference.kind,
        "summary": difference.summary,
        "fields": fields,
    }


def _value(change: Change, field: Field | None) -> int | float | str | None:
    return None if field is None else HIDDEN if change.is_secret else json_value(field.value)
