"""A queue that compresses all but its two ends, for the many steps and differences that wait their turn.

A step with its decoded frames is some fifty small objects, 2 to 3 kB in all. Pickled and compressed with its
neighbours, it takes little more than its bytes on the line. The pickles never leave this process.
"""

import pickle
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from io import BytesIO
from operator import attrgetter
from typing import Any, Final, Generic, NamedTuple, TypeVar

from dissectors.core.findings import Finding
from dissectors.core.tracker import Part
from dissectors.engine.message import Message
from dissectors.standards.chips import Card
from sniffer.outputs.diff.entry import Entry
from sniffer.outputs.diff.steps import Step
from sniffer.session.frame import Frame
from sniffer.session.stored import Stored

# Enough to compress well, and more than the alignment looks ahead while the captures nearly agree.
BATCH_SIZE: Final = 128
_FASTEST: Final = 1

# What is made anew for each frame is copied, as numbers, strings and plain containers are.
# All else, such as a protocol's tables, is only referred to.
_WITH_SLOTS: Final = frozenset({Step, Frame, Message})
_NAMED_TUPLES: Final = frozenset({Entry, Finding, Part, Card, Stored})

T = TypeVar("T")


class PackedQueue(Generic[T]):
    """An item may come out as a copy, so it must not be changed, or be known by its identity."""

    def __init__(self) -> None:
        self._head: deque[T] = deque()
        self._batches: deque[_Batch] = deque()
        self._tail: list[T] = []

    def __len__(self) -> int:
        return len(self._head) + BATCH_SIZE * len(self._batches) + len(self._tail)

    def __iter__(self) -> Iterator[T]:
        yield from self._head
        for batch in self._batches:
            yield from _unpacked(batch)
        yield from self._tail

    def __getitem__(self, index: int) -> T:
        """All before it stays unpacked, so this is for the first few."""
        while index >= len(self._head) and self._batches:
            self._head += _unpacked(self._batches.popleft())
        return self._head[index] if index < len(self._head) else self._tail[index - len(self._head)]

    def append(self, item: T) -> None:
        if len(self) == len(self._head) < BATCH_SIZE:
            self._head.append(item)
            return
        self._tail.append(item)
        if len(self._tail) == BATCH_SIZE:
            self._batches.append(_packed(self._tail))
            self._tail = []

    def popleft(self) -> T:
        first = self[0]
        del (self._head or self._tail)[0]
        return first


class _Batch(NamedTuple):
    compressed: bytes
    referred_to: Sequence[object]


def _packed(items: Sequence[object]) -> _Batch:
    packer = _Packer(stream := BytesIO())
    packer.dump(items)
    return _Batch(zlib.compress(stream.getvalue(), _FASTEST), packer.referred_to)


def _unpacked(batch: _Batch) -> Any:
    return _Unpacker(batch).load()


class _Packer(pickle.Pickler):
    def __init__(self, stream: BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.referred_to: list[object] = []

    def reducer_override(self, item: object) -> Any:
        """Pickle asks once for each object that is not of a built-in type."""
        kind: type = type(item)
        if kind in _WITH_SLOTS:
            # Pickle's own way with slots names each one each time, and cannot fill a frozen message.
            return _filled, (kind, _slots_of(kind).read(item))
        if kind in _NAMED_TUPLES or item is _filled or item is _referred_to:
            return NotImplemented
        self.referred_to.append(item)
        return _referred_to, (len(self.referred_to) - 1,)


def _referred_to(place: int) -> object:
    """Only its name counts: an unpacker puts a look-up in its batch in the place of it."""
    raise NotImplementedError


class _Unpacker(pickle.Unpickler):
    def __init__(self, batch: _Batch) -> None:
        super().__init__(BytesIO(zlib.decompress(batch.compressed)))
        self._look_up = batch.referred_to.__getitem__

    def find_class(self, module: str, name: str) -> Any:
        return self._look_up if name == _referred_to.__name__ else super().find_class(module, name)


class _Slots(NamedTuple):
    names: Sequence[str]
    read: Callable[[object], tuple[object, ...]]


@cache
def _slots_of(kind: type) -> _Slots:
    names = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    return _Slots(names, attrgetter(*names))


def _filled(kind: type, values: Sequence[object]) -> object:
    item: object = object.__new__(kind)
    for name, value in zip(_slots_of(kind).names, values, strict=True):
        object.__setattr__(item, name, value)
    return item
