"""A comparison as JSON."""

import json
from collections.abc import Iterator
from textwrap import indent
from typing import Any

from sniffer.outputs.diff.entry import Entry
from sniffer.outputs.diff.result import Result
from sniffer.outputs.json_lines import json_value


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


def _difference(entry: Entry) -> dict[str, Any]:
    fields = [
        {"name": name, "first": json_value(first), "second": json_value(second)}
        for name, first, second in entry.changes
    ]
    first, second = entry.numbers
    return {"first": first, "second": second, "kind": entry.kind, "summary": entry.summary, "fields": fields}
