"""Turns a layout into a Python function that reads only the fields asked for.

The decoder defines what a layout means. A compiled function is a shortcut for regular payloads: whenever the
decoder would report a length, a value or a reserved bit, it returns None, and the decoder takes over.
The source is made from the tables alone, never from captured bytes.
"""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from dissectors.core import expressions as ex
from dissectors.core.layout import (
    U8,
    Bits,
    Bytes,
    Computed,
    Flag,
    Group,
    Int,
    Layout,
    Mark,
    Named,
    Node,
    Number,
    Repeat,
    Report,
    Reserved,
    Switch,
    Text,
    When,
    branches,
    declared,
    operand_of,
    referenced,
)
from dissectors.engine.fastpath import SWITCH
from dissectors.engine.fastpath.digest import Compiled
from dissectors.engine.fastpath.phrases import phrase_source, quick_phraser
from dissectors.engine.fastpath.pruning import Pruned, is_large
from dissectors.engine.summary import HIDDEN_ROLES

# What the generated code raises where the decoder would stop: at the bytes' end, or at something unknown.
_STOP = "(LookupError, ZeroDivisionError)"
_NO_OFFSET = re.compile(r"at# \+ 0\b")


def compile_layout(
    layout: Layout, wanted: Callable[[Named], bool], kept: Collection[str] = (), *, whole: bool = True
) -> Compiled:
    """`kept` names the values to hand back. Unless the layout is `whole`, more bytes may follow it."""
    needed = _needed(layout, _Writer(wanted, set()).matters, kept)
    if SWITCH.prunes and is_large(layout):
        return Pruned(lambda pruned: _compile(_Writer(wanted, needed, pruned), layout, kept, whole))
    return _compile(_Writer(wanted, needed), layout, kept, whole)


def says_anything(layout: Layout, wanted: Callable[[Named], bool]) -> bool:
    """Whether some bytes would give a wanted field, a mark or a finding."""
    return _Writer(wanted, set()).matters(layout)


def _compile(writer: "_Writer", layout: Layout, kept: Collection[str], whole: bool) -> Compiled:
    with writer.block("try:"):
        writer.container(layout, exact=whole)
    with writer.block(f"except {_STOP}:"):
        writer.line("return None")
    writer.line("kept = {}")
    for name in sorted(set(kept) & writer.assigned):
        writer.line(f"if {writer.local(name)} is not None: kept[{name!r}] = {writer.local(name)}")
    source = [
        "def digest(data1, request):",
        "    facts, detail, hidden, marks, reports = [], '', False, (), ()",
        "    " + " = ".join([*writer.locals.values(), "None"]),
        *writer.lines,
        "    return facts, None if hidden else detail, marks, reports, kept",
    ]
    try:
        exec("\n".join(source), writer.constants)
    except (SyntaxError, RecursionError):
        # Python limits how deep blocks nest. Such a layout stays with the decoder.
        return lambda data, request: None
    compiled: Compiled = writer.constants["digest"]
    return compiled


def _needed(layout: Layout, matters: Callable[[Layout], bool], kept: Collection[str]) -> set[str]:
    """The names whose values the code needs.

    An inner layout that only fills the field tree, such as a tree of TLVs, is left out of the code, unless
    something else refers to its fields. So what it refers to within itself does not count.
    """
    needed, unread, nodes = set(kept), list[Layout](), list(layout)
    seen: set[Node] = set()
    while nodes:
        if (node := nodes.pop()) in seen:
            continue
        seen.add(node)
        if (operand := operand_of(node)) is not None:
            needed.update(each.name for each in ex.references(operand) if not each.in_request)
        if isinstance(node, Bytes) and not matters(node.inner):
            unread.append(node.inner)
        else:
            nodes += [each for branch in branches(node) for each in branch]
    while used := [inner for inner in unread if any(spec.name in needed for spec in declared(inner))]:
        unread = [inner for inner in unread if inner not in used]
        needed.update(*(referenced(inner, in_request=False) for inner in used))
    return needed


@cache
def _can_be_wrong(spec: Number) -> bool:
    widest = spec.mask >> spec.shift if isinstance(spec, Bits) else 0xFF if type(spec) is U8 else None
    return spec.restricted and (
        widest is None or widest > 0xFF or not all(map(spec.allows, range(widest + 1)))
    )


def _is_condition(expr: ex.Expr) -> bool:
    comparison = isinstance(expr, ex.Binary) and expr.operator in ("==", "!=", "<", ">=")
    return comparison or isinstance(expr, ex.Member | ex.Present)


def _unknown() -> int:
    raise LookupError


class _Writer:
    """Container number N is read through the variables dataN, endN and atN."""

    def __init__(
        self, wanted: Callable[[Named], bool], needed: set[str], pruned: Pruned | None = None
    ) -> None:
        self.wanted, self.needed, self._pruned = wanted, needed, pruned
        self._matters = cache(self._node_matters)
        self.lines: list[str] = []
        self.constants: dict[str, Any] = {"unknown": _unknown, "from_bytes": int.from_bytes}
        self.locals: dict[str, str] = {}
        self.assigned: set[str] = set()
        # The names that have a value on every way to the line at hand.
        self._certain: frozenset[str] = frozenset()
        self._indent, self._depth, self._loops = 1, 0, 0
        # Bytes of fixed fields that atN has not moved over yet, and how many of them are known to exist.
        self._ahead = self._checked = 0

    def line(self, text: str) -> None:
        self.lines.append("    " * self._indent + _NO_OFFSET.sub("at#", text).replace("#", str(self._depth)))

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        self.line(head)
        self._indent += 1
        before, certain = len(self.lines), self._certain
        yield
        if len(self.lines) == before:
            self.line("pass")
        self._indent, self._certain = self._indent - 1, certain

    def constant(self, value: object) -> str:
        name = f"constant{len(self.constants)}"
        self.constants[name] = value
        return name

    def local(self, name: str) -> str:
        return self.locals.setdefault(name, f"field{len(self.locals)}")

    def container(self, layout: Layout, *, exact: bool) -> None:
        outer = self._ahead, self._checked
        self._depth, self._ahead, self._checked = self._depth + 1, 0, 0
        self.line("end#, at# = len(data#), 0")
        nodes = list(layout)
        while nodes and not exact and not self.matters([nodes[-1]]):
            nodes.pop()
        for node in nodes:
            self._node(node)
        if exact:
            self.line(f"if at# + {self._ahead} != end#: return None")
        self._depth -= 1
        self._ahead, self._checked = outer

    def _branch(self, head: str, layout: Layout) -> None:
        with self.block(head):
            if self._pruned and is_large(layout) and not self._pruned.has(layout):
                self.line(f"return {self.constant(self._pruned.miss)}({self.constant(layout)})")
                return
            for node in layout:
                self._node(node)
            self._catch_up()

    def _catch_up(self) -> None:
        self._check()
        if self._ahead:
            self.line(f"at# += {self._ahead}")
        self._ahead = self._checked = 0

    def _check(self) -> None:
        if self._ahead > self._checked:
            self.line(f"if at# + {self._ahead} > end#: raise IndexError")
            self._checked = self._ahead

    def _reads(self, spec: Named) -> bool:
        checked = isinstance(spec, Reserved) or (isinstance(spec, Number) and _can_be_wrong(spec))
        inside = isinstance(spec, Int) and any(map(self._reads, spec.parts))
        return checked or inside or spec.name in self.needed or self.wanted(spec)

    def matters(self, layout: Layout) -> bool:
        return any(map(self._matters, layout))

    def _node_matters(self, node: Node) -> bool:
        if isinstance(node, Mark | Report) or (isinstance(node, Group) and node.size is not None):
            return True
        is_read = isinstance(node, Named) and not isinstance(node, Group) and self._reads(node)
        return is_read or any(map(self.matters, branches(node)))

    def _node(self, node: Node) -> None:
        match node:
            case Int():
                self._int(node)
            case Bytes() | Text():
                self._bytes(node)
            case Group(size=None):
                for each in node.items:
                    self._node(each)
            case _:
                self._catch_up()
                self._control(node)

    def _control(self, node: Node) -> None:
        match node:
            case When():
                self._branch(f"if {self._expression(node.condition)}:", node.items)
                if node.otherwise:
                    self._branch("else:", node.otherwise)
            case Switch():
                self._switch(node)
            case Repeat():
                self._repeat(node)
            case Group() if node.size is not None:
                self._take(node.size, "return None")
                with self.block("try:"):
                    self.line(f"data{self._depth + 1} = value")
                    self.container(node.items, exact=True)
                self.line(f"except {_STOP}: return None")
            case Computed() if self._reads(node):
                self.line(f"try: value = int({self._expression(node.value)})")
                self.line(f"except {_STOP}: pass")
                with self.block("else:"):
                    self._number(node, "value")
            case Mark():
                self.line(f"marks += {self.constant((node.trait,))}")
            case Report():
                self.line(f"reports += {self.constant((node.finding,))}")

    def _switch(self, node: Switch) -> None:
        pruned, default = self._pruned, node.default
        every = {id(case): case for case in (*node.cases.values(), default) if case is not None}
        cases = [case for case in every.values() if pruned is None or pruned.has(case)]
        places = {id(case): place for place, case in enumerate(cases)}
        # A case that is left out stands for itself.
        table = self.constant({key: places.get(id(case), case) for key, case in node.cases.items()})
        key = self._expression(node.key)
        if default is None:
            self.line(f"place = {table}[{key}]")
        else:
            self.line(f"place = {table}.get({key}, {self.constant(places.get(id(default), default))})")
        if pruned and len(cases) < len(every):
            self.line(f"if type(place) is not int: return {self.constant(pruned.miss)}(place)")
        self._bisect(cases, 0)

    def _bisect(self, cases: list[Layout], first: int) -> None:
        """A switch on a command code has a hundred cases, which would be slow to try in turn."""
        if len(cases) <= 1:
            self._branch("if True:", cases[0] if cases else ())
            return
        half = len(cases) // 2
        with self.block(f"if place < {first + half}:"):
            self._bisect(cases[:half], first)
        with self.block("else:"):
            self._bisect(cases[half:], first + half)

    def _repeat(self, node: Repeat) -> None:
        loop = self._loops + 1
        self.line(f"turn{loop}, count{loop} = 0, {self._expression(0 if node.count is None else node.count)}")
        self._loops = loop
        with self.block("while at# < end#:" if node.count is None else f"while turn{loop} < count{loop}:"):
            self.line(f"start{loop} = at#")
            self._branch("if True:", node.items)
            self.line(f"if at# == start{loop}: break")
            self.line(f"turn{loop} += 1")
        self._loops -= 1

    def _int(self, spec: Int) -> None:
        start, self._ahead = self._ahead, self._ahead + spec.size
        if not self._reads(spec):
            return
        if spec.size == 1 and not spec.signed:
            self.line(f"value = data#[at# + {start}]")
            self._checked = self._ahead
        else:
            self._check()
            where = f"data#[at# + {start} : at# + {self._ahead}]"
            self.line(f"value = from_bytes({where}, {spec.order!r}{', signed=True' if spec.signed else ''})")
        self._number(spec, "value")
        for part in filter(self._reads, spec.parts):
            if isinstance(part, Reserved):
                self.line(f"if value & {part.mask}: return None")
            if not isinstance(part, Reserved) or part.name in self.needed or self.wanted(part):
                self.line(f"bits = (value & {part.mask})" + (f" >> {part.shift}" if part.shift else ""))
                self._number(part, "bits")

    def _number(self, spec: Number, value: str) -> None:
        if _can_be_wrong(spec):
            outside = f" and not {spec.valid.start} <= {value} < {spec.valid.stop}" if spec.valid else ""
            if spec.valid and spec.valid.step != 1:
                outside = f" and {value} not in {self.constant(spec.valid)}"
            self.line(f"if {value} not in {self.constant(spec.values or ())}{outside}: return None")
        self._assign(spec, value)
        self._yield(spec, f"bool({value})" if isinstance(spec, Flag) else value)

    def _take(self, size: ex.Operand, when_short: str = "raise IndexError") -> None:
        if isinstance(size, int) and when_short == "raise IndexError":
            start, self._ahead = self._ahead, self._ahead + size
            self._check()
            self.line(f"value = data#[at# + {start} : at# + {self._ahead}]")
            return
        self._catch_up()
        if size is ex.REMAINING:
            self.line("value = data#[at#:]; at# = end#")
            return
        self.line(f"size = {self._expression(size)}")
        self.line(f"if not 0 <= size <= end# - at#: {when_short}")
        self.line("value = data#[at# : at# + size]; at# += size")

    def _bytes(self, spec: Bytes | Text) -> None:
        interpreted = isinstance(spec, Bytes) and self.matters(spec.inner)
        if not interpreted and not self._reads(spec):
            if isinstance(spec.size, int):
                self._ahead += spec.size
                return
            if spec.size is ex.REMAINING:
                self._catch_up()
                self.line("at# = end#")
                return
        self._take(spec.size)
        self._assign(spec, "len(value)")
        if isinstance(spec, Text):
            self._yield(spec, r"value.rstrip(b'\0').decode('utf-8', 'backslashreplace')")
            return
        with self.block("if value:"):
            if spec.reverse:
                self.line("value = value[::-1]")
            self._yield(spec, "value")
            if interpreted:
                with self.block("try:"):
                    self.line(f"data{self._depth + 1} = value")
                    self.container(spec.inner, exact=False)
                self.line(f"except {_STOP}: pass")

    def _assign(self, spec: Named, value: str) -> None:
        if spec.name in self.needed:
            self.assigned.add(spec.name)
            self._certain |= {spec.name}
            self.line(f"{self.local(spec.name)} = {value}")

    def _yield(self, spec: Named, value: str) -> None:
        if not self.wanted(spec):
            return
        self.line(f"facts.append(({self.constant(spec)}, {value}))")
        if spec.role in HIDDEN_ROLES:
            self.line("hidden = True")
        elif source := phrase_source(spec):
            self.line(f"detail += {source}")
        elif phrase_of := quick_phraser(spec):
            self.line(f"detail += {self.constant(phrase_of)}({value})")

    def _expression(self, operand: ex.Operand) -> str:
        match expr := ex.expression(operand):
            case ex.Constant():
                return f"({expr.value})"
            case ex.Reference(in_request=True):
                return (
                    f"request[{expr.name!r}]"
                    if expr.otherwise is None
                    else f"request.get({expr.name!r}, {expr.otherwise})"
                )
            case ex.Reference() if expr.name in self._certain:
                return self.local(expr.name)
            case ex.Reference():
                local = self.local(expr.name)
                missing = "unknown()" if expr.otherwise is None else expr.otherwise
                return f"({local} if {local} is not None else {missing})"
            case ex.Present(reference=ex.Reference(in_request=True)):
                return f"({expr.reference.name!r} in request)"
            case ex.Present():
                return f"({self.local(expr.reference.name)} is not None)"
            case ex.Peek():
                start, end = f"at# + {expr.offset}", f"at# + {expr.offset + expr.size}"
                order = "little" if expr.little_endian else "big"
                value = (
                    f"data#[{start}]" if expr.size == 1 else f"from_bytes(data#[{start} : {end}], {order!r})"
                )
                return f"({value} if {end} <= end# else -1)"
            case ex.Binary(operator="!=", right=ex.Constant(value=0)) if _is_condition(expr.left):
                return self._expression(expr.left)
            case ex.Binary():
                return f"({self._expression(expr.left)} {expr.operator} {self._expression(expr.right)})"
            case ex.Member():
                return f"({self._expression(expr.value)} in {self.constant(expr.values)})"
            case ex.Choice():
                then, condition, otherwise = map(
                    self._expression, (expr.then, expr.condition, expr.otherwise)
                )
                return f"({then} if {condition} else {otherwise})"
        return "(end# - at#)" if expr is ex.REMAINING else f"turn{self._loops}" if self._loops else "0"
