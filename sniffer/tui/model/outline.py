"""The nodes of a tree on screen, whether of a frame's fields or of a report."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

# Where a node is: for each level its key, and which of the siblings with that key it is.
Path = tuple[tuple[str, int], ...]


@dataclass(slots=True)
class Node:
    """The `key` stays the same from frame to frame, so that a branch can stay open or closed."""

    key: str
    text: str
    children: Iterable["Node"] = ()
    _: KW_ONLY
    # It stands in where `text` is too long, for the rows of a table, which wrapping would tear apart.
    brief: str = ""
    # A severity, "link", "heading" or "faint".
    tone: str | None = None
    open: bool = True
    # The frame's bytes that the node was read from, and whether only from some of their bits.
    span: range = range(0)
    partial: bool = False
    # What the node gives when it is copied, filtered on and followed.
    value: str = ""
    filter: str | None = None
    frame: int | None = None


class Later:
    """Children that are worked out only when their branch is opened."""

    def __init__(self, make: Callable[[], Iterable[Node]]) -> None:
        self._make = make

    @cached_property
    def _nodes(self) -> list[Node]:
        return list(self._make())

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)


def with_paths(nodes: Iterable[Node], parent: Path = ()) -> Iterator[tuple[Path, Node]]:
    seen: dict[str, int] = {}
    for node in nodes:
        seen[node.key] = seen.get(node.key, -1) + 1
        yield (*parent, (node.key, seen[node.key])), node


def walk(nodes: Iterable[Node], parent: Path = ()) -> Iterator[tuple[Path, Node]]:
    for path, node in with_paths(nodes, parent):
        yield path, node
        yield from walk(node.children, path)


def path_at(nodes: Iterable[Node], offset: int) -> Path | None:
    """The narrowest node that holds all of this byte."""
    holders = [(path, node) for path, node in walk(nodes) if offset in node.span and not node.partial]
    return min(holders, key=lambda each: (len(each[1].span), -len(each[0])))[0] if holders else None
