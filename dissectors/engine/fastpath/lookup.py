"""Looks up values in a regular body with compiled layouts, without building its field tree."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Final, cast

from dissectors.core.layout import Group, declared, qualified
from dissectors.core.protocol import Command
from dissectors.engine.draft import Draft, Frozen
from dissectors.engine.fastpath import SWITCH
from dissectors.engine.fastpath.compiler import compile_layout
from dissectors.engine.fastpath.digest import Compiled, Digest
from dissectors.engine.fields import CHECKSUM, Value
from dissectors.engine.shapes import Shape

# Polling goes round a few frames, and a filter names a few fields.
MOST_SEARCHES: Final = 1024
MOST_REREAD: Final = 64

Search = Callable[[Frozen, str], Sequence[Value | None]]


@lru_cache(MOST_REREAD)
def values(message: Draft) -> Mapping[str, int] | None:
    """Every value in a regular body. A tracker asks for those of one frame several times."""
    digest = _values_reader(message.shape)(message.body, message.request.context if message.request else {})
    if digest is None:
        return None
    _, _, _, _, kept = digest
    return kept


@cache
def _values_reader(shape: Shape) -> Compiled:
    return compile_layout(shape.layout, lambda spec: False, {spec.name for spec in declared(shape.layout)})


def reread(plainly: Callable[[Frozen, Command], Frozen], message: Frozen, variant: Command) -> Frozen:
    """A tracker reads a repeated poll again each time. It stays the same message, and so does its reply."""
    return cast(Frozen, _reread(plainly, message, variant)) if SWITCH.on else plainly(message, variant)


@lru_cache(MOST_REREAD)
def _reread(plainly: Callable[[Draft, Command], Draft], message: Draft, variant: Command) -> Draft:
    return plainly(message, variant)


def find(message: Frozen, name: str, in_tree: Search[Frozen]) -> Sequence[Value | None]:
    """The values of one field. `in_tree` is the plain way to them."""
    if not SWITCH.on:
        return in_tree(message, name)
    finder = _finder(message.shape, name) if message.regular else None
    if finder and (digest := finder(message.body, message.request.context if message.request else {})):
        facts, _, _, _, _ = digest
        return [value for _, value in facts]
    return _searched(in_tree, message, name)


@lru_cache(MOST_SEARCHES)
def _searched(in_tree: Search[Draft], message: Draft, name: str) -> Sequence[Value | None]:
    """A polling request is decoded once, before its layout is compiled, and then searched again and again."""
    return in_tree(message, name)


@cache
def _finder(shape: Shape, name: str) -> Compiled | None:
    """None for a field that only the tree has: a group, or a field of the framing."""
    protocol = shape.protocol
    specs = {spec for spec in declared(shape.layout) if qualified(protocol.name, spec.name) == name}
    framing = [CHECKSUM, *(spec for layout in protocol.framing.layouts() for spec in declared(layout))]
    if any(qualified(protocol.name, spec.name) == name for spec in framing):
        return None
    if any(isinstance(spec, Group) for spec in specs):
        return None
    layout = list(shape.layout)
    while layout and specs.isdisjoint(declared(layout[-1:])):
        layout.pop()
    return compile_layout(layout, specs.__contains__, whole=False) if layout else _nothing


def _nothing(body: bytes, request: Mapping[str, int]) -> Digest:
    return [], "", (), (), {}
