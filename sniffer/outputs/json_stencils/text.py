"""A tree's JSON with holes, as a Python function of a frame's bytes. Its source holds no captured bytes."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from json.encoder import encode_basestring_ascii as quoted
from typing import Any, Final

from dissectors.core.layout import Bits, Bytes, Group, Int, Number
from dissectors.core.roles import Role
from dissectors.core.text import spaced_hex
from dissectors.engine.fields import CHECKSUM, Field, describe, flatten
from dissectors.engine.message import Message
from dissectors.engine.numbers import number_field
from dissectors.engine.summary import detail_of, is_fact
from sniffer.outputs.json_fields import MOST_NUMBERS, field_json, written
from sniffer.outputs.json_stencils.decisions import Decisions

# JSON text cannot hold this character unescaped.
_HOLE: Final = "\0"


class Text:
    def __init__(self, message: Message, decisions: Decisions, varying: bytes) -> None:
        """`varying` is as long as the frame, and has zeros for the bytes that have never changed."""
        self._message, self._decisions, self._varying = message, decisions, varying
        self._places = message.unwrapped.places
        self._constants: dict[str, Any] = {"quoted": quoted, "describe": describe, "detail_of": detail_of}
        self._lines: list[str] = []
        # The source of the value of each field with a hole, by its id, and of each hole in their order.
        self._values: dict[int, str] = {}
        self._holes: list[str] = []
        self._read(decisions.fields, mirrored=False)

    def compiled(self) -> Callable[[bytes], str]:
        first, *others = map(self._constant, ",".join(map(self._cut, self._decisions.fields)).split(_HOLE))
        pieces = [first, *(each for pair in zip(self._holes, others, strict=True) for each in pair)]
        body = [*self._lines, f"return ''.join(({', '.join(pieces)},))"]
        exec("def fill(raw):\n    " + "\n    ".join(body), self._constants)
        fill: Callable[[bytes], str] = self._constants["fill"]
        return fill

    def fixed_bits(self) -> int:
        """Those of the frame for which the text has no hole, as a number."""
        mask = bytearray(b"\xff" * len(self._message.raw))
        fields = [each for each in flatten(self._decisions.fields) if each.value is not None]
        for each in sorted(fields, key=lambda each: id(each) not in self._values):
            if not each.generated:
                mask[_span(each)] = (b"\0" if id(each) in self._values else b"\xff") * each.length
        return int.from_bytes(mask)

    def _constant(self, value: object) -> str:
        name = f"constant{len(self._constants)}"
        self._constants[name] = value
        return name

    def _read(self, fields: Sequence[Field], *, mirrored: bool) -> None:
        """Gives a variable to each field that gets a hole."""
        for field in fields:
            spec = field.spec
            backwards = mirrored != (isinstance(spec, Bytes) and spec.reverse)
            if spec is CHECKSUM or self._is_free(field):
                source = f"raw[{field.offset}:{field.offset + field.length}]" + "[::-1]" * backwards
                if isinstance(spec, Int):
                    source = f"int.from_bytes({source}, {spec.order!r}, signed={spec.signed})"
                name = self._values[id(field)] = f"value{len(self._lines)}"
                self._lines.append(f"{name} = {source}")
            if not isinstance(spec, Int):
                self._read(field.children, mirrored=backwards)
            elif id(field) in self._values:
                for child, bits in zip(field.children, spec.parts, strict=True):
                    self._values[id(child)] = f"({self._values[id(field)]} & {bits.mask}) >> {bits.shift}"

    def _is_free(self, field: Field) -> bool:
        spec, span = field.spec, _span(field)
        if not (any(self._varying[span]) and self._places[0] <= span.start and span.stop <= self._places[-1]):
            return False
        if isinstance(spec, Int):
            return self._decisions.names.isdisjoint(each.name for each in (spec, *spec.parts))
        return isinstance(spec, Bytes)

    def _cut(self, field: Field) -> str:
        """The field's text with holes, which are noted in their order."""
        spec, value = field.spec, self._values.get(id(field))
        if not any(id(each) in self._values for each in flatten([field])):
            return field_json(field)
        if isinstance(spec, Group):
            facts = [
                f"({self._constant(each.spec)}, {self._values.get(id(each)) or self._constant(each.value)})"
                for each in flatten(field.children)
                if each.value is not None and is_fact(each.spec)
            ]
            self._holes.append(f"quoted(detail_of([{', '.join(facts)}]))")
            return written(field, "null", _HOLE, self._cut)
        if isinstance(spec, Bits):
            json_of = partial(_bits_json, self._message.protocol.name, spec, (field.offset, field.length))
            self._holes.append(f"{self._constant(json_of)}({value})")
            return _HOLE
        if isinstance(spec, Int):
            self._holes += f"str({value})", f"{self._constant(_number_text)}({self._constant(spec)}, {value})"
            return written(field, _HOLE, _HOLE, self._cut)
        plain, spaced = f"{value}.hex().upper()", f"{value}.hex(' ').upper()"
        if not isinstance(spec, Bytes):
            raw = self._message.raw
            order = self._message.protocol.framing.form_of(raw).checksum.order
            self._holes += f"str(int.from_bytes({value}, {order!r}))", spaced
            verdict = field.text.removeprefix(spaced_hex(raw[_span(field)]))
            return written(field, _HOLE, f'"{_HOLE}{verdict}"', self._cut)
        text = spaced if spec.style == "hex" else f"describe({self._constant(spec)}, {value})"
        self._holes += plain, plain if spec.role is Role.UID else text
        return written(field, f'"{_HOLE}"', f'"{_HOLE}"', self._cut)


def _span(field: Field) -> slice:
    return slice(field.offset, field.offset + field.length)


@lru_cache(MOST_NUMBERS)
def _number_text(spec: Number, value: int) -> str:
    return quoted(describe(spec, value))


@lru_cache(MOST_NUMBERS)
def _bits_json(protocol: str, spec: Bits, span: tuple[int, int], value: int) -> str:
    return field_json(number_field(protocol, spec, span, value))
