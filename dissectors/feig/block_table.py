"""Turns the table of a configuration block into a layout."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Final

from dissectors.core.expressions import any_of, peek
from dissectors.core.findings import NOTE, Finding
from dissectors.core.layout import Bytes, Group, Int, Layout, Node, Report, When

BLOCK_SIZE: Final = 14

# Fields by the number of their first byte.
Table = Mapping[int, Int | Bytes]


def block(number: int, title: str, fields: Table) -> Group:
    """The fields are named below the block. The bytes that they leave are reserved."""
    name = f"cfg{number}"
    placed: dict[int, Layout] = {
        start: [replace(field, name=f"{name}.{field.name}")] for start, field in fields.items()
    }
    used = {start + byte for start, field in fields.items() for byte in range(_size(field))}
    for in_use, run in groupby(range(BLOCK_SIZE), used.__contains__):
        if not in_use:
            start, *others = run
            placed[start] = _reserved(name, start, 1 + len(others))
    items: list[Node] = [node for start in sorted(placed) for node in placed[start]]
    return Group(name, items, label=f"CFG{number}, {title}")


def _size(field: Int | Bytes) -> int:
    assert isinstance(field.size, int)
    return field.size


def _reserved(name: str, start: int, size: int) -> Layout:
    is_set = any_of(*(peek(offset, min(3, size - offset)).at_least(1) for offset in range(0, size, 3)))
    finding = Finding("reserved-bits", NOTE, f"{name.upper()} has reserved bytes that are not zero.")
    return [When(is_set, [Report(finding)]), Bytes(f"{name}.reserved_{start}", size, label="Reserved")]
