"""Walks a layout over bytes, and yields the field tree with its findings.

Nothing here raises on any input. Every byte that is handed in ends up in a field.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import Final

from dissectors.core import expressions as ex
from dissectors.core.declaration import state
from dissectors.core.findings import WARNING, Finding
from dissectors.core.layout import (
    Bytes,
    Computed,
    Group,
    Int,
    Layout,
    Mark,
    Named,
    Repeat,
    Report,
    Switch,
    Text,
    When,
    qualified,
)
from dissectors.core.roles import Role, Trait
from dissectors.core.text import counted
from dissectors.engine.evaluator import Evaluator, Unknown
from dissectors.engine.fastpath.numbers import number_decoder
from dissectors.engine.fields import Field, Value, describe
from dissectors.engine.summary import Fact, detail_of, is_fact

EXTRA: Final = Bytes("extra", label="Extra bytes", role=Role.OPAQUE)
INCOMPLETE: Final = Bytes("incomplete", label="Incomplete field", role=Role.OPAQUE)
UNDECODED: Final = Bytes("undecoded", label="Undecoded bytes", role=Role.OPAQUE)

# It is shown each expression that the tree depends on, just before that is evaluated.
Watcher = Callable[["Cursor", ex.Operand], None]


@state()
class Decoding:
    """The fields, values and findings of one frame, as its layouts are read."""

    protocol: str
    request_values: Mapping[str, int] = field(default_factory=dict)
    fields: list[Field] = field(default_factory=list)
    values: dict[str, int] = field(default_factory=dict)
    facts: list[Fact] = field(default_factory=list)
    traits: set[Trait] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)
    # False if the layout had no case for some value, and so stopped there.
    complete: bool = True
    watcher: Watcher | None = None

    def __post_init__(self) -> None:
        self.decode_number = number_decoder()

    def read(self, layout: Layout, data: bytes, offset: int) -> None:
        """Decode `data`, which stands at `offset` in the frame and which `layout` should fill."""
        Cursor(self, data, offset).fill(layout, self.fields)

    def report(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)


class _Short(Exception):
    def __init__(self, spec: Named, size: int) -> None:
        self.spec, self.size = spec, size


class Cursor(Evaluator):
    """Moves over one container: a payload, a sized group, or the value of a field."""

    def __init__(self, result: Decoding, data: bytes, origin: int, mirrored: bool = False) -> None:
        super().__init__(result.values, result.request_values)
        self.result, self.data, self.origin, self.mirrored = result, data, origin, mirrored
        self.position = 0
        self.last_span = (origin, len(data))

    def fill(self, layout: Layout, into: list[Field]) -> None:
        try:
            self.run(layout, into)
        except _Short as short:
            self.report_short(short)
            self.take_rest(INCOMPLETE, into)
        except Unknown:
            self.result.complete = False
            self.take_rest(UNDECODED, into)
        else:
            if self.remaining:
                message = f"{counted(self.remaining, 'byte')} more than the manual's layout has."
                self.result.report(Finding("bad-length", WARNING, message))
                self.take_rest(EXTRA, into)

    def report_short(self, short: _Short) -> None:
        title, found = short.spec.title, self.remaining
        what = f"has {found} of its {short.size} bytes" if 0 < found < short.size else "is missing"
        self.result.report(
            Finding("bad-length", WARNING, f"Too short for the manual's layout: {title} {what}.")
        )

    def take_rest(self, spec: Bytes, into: list[Field]) -> None:
        if self.remaining:
            self.read_bytes(spec, into)

    @property
    def remaining(self) -> int:
        return len(self.data) - self.position

    def decide(self, operand: ex.Operand) -> int:
        if self.result.watcher:
            self.result.watcher(self, operand)
        return self.evaluate(operand)

    def run(self, layout: Layout, into: list[Field], turn: int | None = None) -> None:
        # A `match` statement would take several times as long to choose.
        for node in layout:
            if isinstance(node, Int):
                value = int.from_bytes(self.take(node, node.size), node.order, signed=node.signed)
                self.add_number(node, value, into)
            elif isinstance(node, Bytes):
                self.read_bytes(node, into)
            elif isinstance(node, When):
                self.run(node.items if self.decide(node.condition) else node.otherwise, into, turn)
            elif isinstance(node, Switch):
                case = node.cases.get(self.decide(node.key), node.default)
                if case is None:
                    raise Unknown
                self.run(case, into, turn)
            elif isinstance(node, Group):
                self.read_group(node, into, turn)
            elif isinstance(node, Repeat):
                self.repeat(node, into)
            elif isinstance(node, Computed):
                self.compute(node, into)
            elif isinstance(node, Text):
                text = self.take(node, self.decide(node.size))
                self.add(node, text.rstrip(b"\0").decode("utf-8", "backslashreplace"), into)
                self.result.values[node.name] = len(text)
            elif isinstance(node, Mark):
                self.result.traits.add(node.trait)
            elif isinstance(node, Report):
                self.result.report(node.finding)

    def span(self, start: int, size: int) -> tuple[int, int]:
        return self.origin + (len(self.data) - start - size if self.mirrored else start), size

    def take(self, spec: Named, size: int) -> bytes:
        start = self.position
        if not 0 <= size <= len(self.data) - start:
            raise _Short(spec, size)
        self.position += size
        self.last_span = self.span(start, size) if self.mirrored else (self.origin + start, size)
        return self.data[start : self.position]

    def inside(self, data: bytes, reverse: bool = False) -> Cursor:
        """A cursor over the bytes that were just taken."""
        cursor = Cursor(self.result, data, self.last_span[0], self.mirrored != reverse)
        cursor.index = self.index
        return cursor

    def add(self, spec: Named, value: Value, into: list[Field]) -> Field:
        name = qualified(self.result.protocol, spec.name)
        added = Field(spec, name, spec.title, *self.last_span, value, describe(spec, value))
        into.append(added)
        if is_fact(spec):
            self.result.facts.append((spec, value))
        return added

    def add_number(self, spec: Int | Computed, value: int, into: list[Field]) -> None:
        result = self.result
        added, values, facts, findings = result.decode_number(result.protocol, spec, self.last_span, value)
        into.append(added)
        result.values.update(values)
        result.facts += facts
        for finding in findings:
            result.report(finding)

    def read_bytes(self, spec: Bytes, into: list[Field]) -> None:
        value = self.take(spec, self.decide(spec.size))
        self.result.values[spec.name] = len(value)
        if not value:
            return
        if spec.reverse:
            value = value[::-1]
        children = self.add(spec, value, into).children
        try:
            if spec.inner:
                self.inside(value, spec.reverse).run(spec.inner, children)
        except (_Short, Unknown):
            return

    def compute(self, spec: Computed, into: list[Field]) -> None:
        try:
            value = self.decide(spec.value)
        except Unknown:
            return
        self.add_number(spec, int(value), into)

    def read_group(self, spec: Group, into: list[Field], turn: int | None) -> None:
        size = None if spec.size is None else self.decide(spec.size)
        start, first_fact = self.position, len(self.result.facts)
        label = spec.title if turn is None else f"{spec.title} {turn + 1}"
        group = Field(spec, qualified(self.result.protocol, spec.name), label, 0, 0, None, "")
        try:
            if size is None:
                self.run(spec.items, group.children)
            else:
                self.inside(self.take(spec, min(size, self.remaining))).fill(spec.items, group.children)
                if self.position - start < size:
                    raise _Short(spec, size)
        finally:
            group.offset, group.length = self.span(start, self.position - start)
            group.text = detail_of(self.result.facts[first_fact:])
            if group.children:
                into.append(group)

    def repeat(self, spec: Repeat, into: list[Field]) -> None:
        count = None if spec.count is None else self.decide(spec.count)
        outer, turn = self.index, 0
        while self.remaining if count is None else turn < count:
            start, self.index = self.position, turn
            self.run(spec.items, into, turn)
            turn += 1
            if self.position == start:
                break
        self.index = outer

    def peek(self, ahead: ex.Peek) -> int:
        start = self.position + ahead.offset
        data = self.data[start : start + ahead.size]
        return (
            int.from_bytes(data, "little" if ahead.little_endian else "big")
            if len(data) == ahead.size
            else -1
        )
