"""The fast path for field trees as JSON. With the engine's switch off, it is not used.

Frames of one kind mostly differ only in bytes that no layout looks at: a UID's serial number, data, the
sequence number and the checksum. They have the same tree. So the text of one becomes a stencil, with holes
for what those bytes decide, and the others are written by filling the holes.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from json.encoder import encode_basestring_ascii as quoted
from typing import Any, Final, Literal

from dissectors.core.layout import U8, Bytes, Group, referenced
from dissectors.core.text import spaced_hex
from dissectors.engine.decoder import Decoding
from dissectors.engine.fields import CHECKSUM, Field, describe, flatten
from dissectors.engine.message import Message
from dissectors.engine.summary import detail_of, is_fact
from sniffer.outputs.json_fields import field_json, fields_json, written

# A conversation has some dozens of kinds, and a kind has a few trees, such as one for each type of tag.
MOST_KINDS, MOST_OF_A_KIND = 512, 8
# Cutting a stencil takes as long as writing two trees. Where none fits, it is tried once in so many frames.
MISSES_PER_CUT: Final = 4
# JSON text cannot hold this character unescaped.
_HOLE: Final = "\0"

# From a frame's bytes.
Reading = Callable[[bytes], Any]


class _Stencil:
    def __init__(self, message: Message, tree: Decoding) -> None:
        self._message = message
        self._readings = dict(_free_fields(message, tree))
        self._holes: list[Callable[[bytes], str]] = []
        self._text = ",".join(map(self._cut, tree.fields)).replace("%", "%%").replace(_HOLE, "%s")
        mask = bytearray(b"\xff" * len(message.raw))
        fields = list(flatten(tree.fields))
        for each in (each for each in fields if id(each) in self._readings):
            mask[each.offset : each.offset + each.length] = bytes(each.length)
        fixed = (each for each in fields if id(each) not in self._readings and each.value is not None)
        for offset, length in (
            *tree.peeked,
            *((each.offset, each.length) for each in fixed if not each.generated),
        ):
            mask[offset : offset + length] = b"\xff" * len(mask[offset : offset + length])
        self.mask = int.from_bytes(mask)
        self.fixed = int.from_bytes(message.raw) & self.mask

    def filled(self, raw: bytes) -> str:
        return self._text % tuple([hole(raw) for hole in self._holes])

    def _cut(self, field: Field) -> str:
        """The field's text with holes, which are noted in their order."""
        spec, read = field.spec, self._readings.get(id(field))
        if isinstance(spec, Group):
            facts = [
                (each.spec, each.value, self._readings.get(id(each)))
                for each in flatten(field.children)
                if each.value is not None and is_fact(each.spec)
            ]

            def detail(raw: bytes) -> str:
                return quoted(
                    detail_of([(spec, read(raw) if read else value) for spec, value, read in facts])
                )

            self._holes.append(detail)
            return written(field, "null", _HOLE, self._cut)
        if read is None:
            return field_json(field)
        if isinstance(spec, Bytes):
            self._holes += [
                lambda raw: read(raw).hex().upper(),
                lambda raw: quoted(describe(spec, read(raw))),
            ]
            return written(field, f'"{_HOLE}"', _HOLE, self._cut)
        if spec is CHECKSUM:
            span = _span(field)
            verdict = field.text.removeprefix(spaced_hex(self._message.raw[span]))
            self._holes += [lambda raw: str(read(raw)), lambda raw: quoted(spaced_hex(raw[span]) + verdict)]
        else:
            self._holes += [lambda raw: str(read(raw)), lambda raw: quoted(describe(spec, read(raw)))]
        return written(field, _HOLE, _HOLE, self._cut)


def _span(field: Field) -> slice:
    return slice(field.offset, field.offset + field.length)


def _free_fields(message: Message, tree: Decoding) -> Iterator[tuple[int, Reading]]:
    """The ids of the fields whose values decide nothing else, each with the way to read it."""
    protocol, places = message.protocol, message.unwrapped.places
    layouts = [*message.shape.layout, *(node for part in message.parts for node in part.layout)]
    order = protocol.framing.form_of(message.raw).checksum.order

    def within(fields: Sequence[Field], mirrored: bool) -> Iterator[tuple[int, Reading]]:
        for field in fields:
            spec, span = field.spec, _span(field)
            backwards = mirrored != (isinstance(spec, Bytes) and spec.reverse)
            if isinstance(spec, Bytes) and places[0] <= span.start and span.stop <= places[-1]:
                yield id(field), _bytes_in(span, -1 if backwards else 1)
            elif spec is CHECKSUM or (is_sequence_number(field) and not field.children):
                yield id(field), _number_in(span, order)
            yield from within(field.children, backwards)

    def is_sequence_number(field: Field) -> bool:
        offset = protocol.sequence_offset
        in_place = offset is not None and type(field.spec) is U8 and field.offset == places[0] + offset
        return in_place and field.spec.name not in referenced(layouts, in_request=False)

    return within(tree.fields, mirrored=False)


def _bytes_in(span: slice, step: int) -> Reading:
    return lambda raw: raw[span][::step]


def _number_in(span: slice, order: Literal["big", "little"]) -> Reading:
    return lambda raw: int.from_bytes(raw[span], order)


class _Kind:
    def __init__(self, message: Message) -> None:
        # Its layouts stay alive, so that their ids in the key stay their own.
        self.message = message
        self.stencils: deque[_Stencil] = deque(maxlen=MOST_OF_A_KIND)
        self.misses = 0


_kinds: Final[dict[Hashable, _Kind]] = {}


def _key_of(message: Message) -> Hashable:
    """All that decides a tree besides the frame's bytes."""
    request, parts = message.request, message.parts
    # A request keeps the values that its reply refers to, but a part may refer to any.
    asked = request and tuple((request.values if parts else request.context).items())
    return (
        message.shape,
        len(message.raw),
        asked,
        *[(id(each.layout), each.offset, each.length) for each in parts],
    )


def tree_json(message: Message) -> str:
    raw = message.raw
    if message.damage or not message.body or any(part.data is not None for part in message.parts):
        return fields_json(message.fields())
    kind = _kinds.get(key := _key_of(message))
    if kind is None:
        if len(_kinds) >= MOST_KINDS:
            _kinds.clear()
        kind = _kinds[key] = _Kind(message)
    number = int.from_bytes(raw)
    for stencil in kind.stencils:
        if number & stencil.mask == stencil.fixed:
            return stencil.filled(raw)
    tree = message.tree()
    kind.misses += 1
    # Where the framing stuffs or spells bytes, a value's length on the line depends on the value.
    if kind.misses % MISSES_PER_CUT == 0 and isinstance(message.unwrapped.places, range):
        kind.stencils.appendleft(_Stencil(message, tree))
    return fields_json(tree.fields)
