"""Decodes a number with its bits."""

from typing import NamedTuple

from dissectors.core.findings import NOTE, WARNING, Finding
from dissectors.core.layout import Bits, Computed, Flag, Int, Number, Reserved, qualified
from dissectors.engine.fields import Field, describe
from dissectors.engine.summary import Fact, is_fact


class DecodedNumber(NamedTuple):
    field: Field
    values: dict[str, int]
    facts: list[Fact]
    findings: list[Finding]


def decode_number(protocol: str, spec: Int | Computed, span: tuple[int, int], value: int) -> DecodedNumber:
    result = DecodedNumber(number_field(protocol, spec, span, value), {}, [], [])
    numbers: list[tuple[Number, int]] = [(spec, value)]
    for part in spec.parts if isinstance(spec, Int) else ():
        numbers.append((part, (value & part.mask) >> part.shift))
        result.field.children.append(number_field(protocol, part, span, numbers[-1][1]))
    for each, number in numbers:
        result.values[each.name] = number
        if is_fact(each):
            result.facts.append((each, bool(number) if isinstance(each, Flag) else number))
        if not each.allows(number):
            text = f"{each.title} is 0x{number:0{each.digits}X}, a value that the manual does not define."
            result.findings.append(Finding("bad-value", WARNING, text))
        if isinstance(each, Reserved) and number:
            text = f"{spec.title} has reserved bits set: 0x{value & each.mask:0{spec.digits}X}."
            result.findings.append(Finding("reserved-bits", NOTE, text))
    return result


def number_field(protocol: str, spec: Number, span: tuple[int, int], number: int) -> Field:
    value = bool(number) if isinstance(spec, Flag) else number
    mask = spec.mask if isinstance(spec, Bits) else None
    name, generated = qualified(protocol, spec.name), isinstance(spec, Computed)
    return Field(spec, name, spec.title, *span, value, describe(spec, value), mask, generated)
