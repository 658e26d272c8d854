"""Finds the fields in which two frames differ, and decides which of their values may be shown."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Final, NamedTuple

from dissectors.core.layout import Bytes, Int, Named, Number, Reserved
from dissectors.core.roles import HIDDEN_ROLES, Role, Trait
from dissectors.engine.fields import Field, flatten
from dissectors.engine.message import Message
from sniffer.cards.secrecy import keys_of_trailers
from sniffer.cards.secret_fields import may_hold_secrets
from sniffer.session.frame import Frame

# What hosts count up or toggle: a frame's number, and that of a block in ISO 14443-4 and T=1.
_COUNTERS: Final = (".sequence", ".pcb.number")
_CHECKS: Final = ("crc", "check_byte", "bcc")


class Change(NamedTuple):
    """A field as both frames have it, or None where one has not."""

    first: Field | None
    second: Field | None
    is_secret: bool

    @property
    def field(self) -> Field:
        field = self.first or self.second
        assert field
        return field

    @property
    def signature(self) -> Hashable:
        return self.field.spec.name, self.first and self.first.value, self.second and self.second.value

    @property
    def is_uid(self) -> bool:
        return self.field.spec.role is Role.UID

    @property
    def is_resized(self) -> bool:
        values = [each and each.value for each in (self.first, self.second)]
        sizes = [len(value) if isinstance(value, bytes | str) else 0 for value in values]
        return sizes[0] != sizes[1]


class _Leaf(NamedTuple):
    field: Field
    is_secret: bool
    # Whether other leaves stand for a part of it.
    has_parts: bool = False


def changes(first: Frame, second: Frame) -> list[Change]:
    """In the order of the wire."""
    ones, others = _leaves(first), _leaves(second)
    found: list[Change] = []
    wholes: list[Change] = []
    for key in {**ones, **others}:
        one, other = ones.get(key), others.get(key)
        if one and other and one.field.value == other.field.value:
            continue
        leaves = [leaf for leaf in (one, other) if leaf]
        if len(leaves) == 1 and _is_only_read_otherwise(leaves[0].field, first, second):
            continue
        is_secret = any(leaf.is_secret for leaf in leaves)
        change = Change(one.field if one else None, other.field if other else None, is_secret)
        (wholes if any(leaf.has_parts for leaf in leaves) else found).append(change)
    inner = {id(field) for change in found for field in (change.first, change.second)}
    found += [each for each in wholes if not any(id(part) in inner for part in _parts(each))]
    return sorted(found, key=lambda change: change.field.offset)


def _is_only_read_otherwise(field: Field, first: Frame, second: Frame) -> bool:
    """For a field that one frame lacks: whether it has the same bytes there, under another name."""
    if isinstance(field.spec, Reserved) and not field.value:
        return True
    span = slice(field.offset, field.offset + field.length)
    return len(first.raw) == len(second.raw) and first.raw[span] == second.raw[span]


def without_followers(kept: Sequence[Change], found: Sequence[Change]) -> list[Change]:
    """Those of `kept` that do not merely follow from another of the changes `found`, as a length does."""
    resized = any(change.is_resized for change in found)
    other_uid = any(change.is_uid for change in found)

    def follows(spec: Named) -> bool:
        if spec.role is Role.CARD_CHECKSUM or spec.name.endswith(_CHECKS):
            return len(found) > 1
        if isinstance(spec, Number):
            return resized and isinstance(spec, Int) and spec.unit == "bytes" and spec.role is None
        return other_uid and spec.name.endswith("padding")

    return [change for change in kept if not follows(change.field.spec)]


def _parts(change: Change) -> Iterator[Field]:
    for field in (change.first, change.second):
        yield from flatten(field.children) if field else ()


def _leaves(frame: Frame) -> dict[tuple[str, int], _Leaf]:
    """By name and turn. A UID goes by its role, since its name depends on the kind of tag."""
    message = frame.message
    if message is None:
        return {}
    places = message.unwrapped.places
    fields = [each for each in message.fields() if places[0] <= each.offset < places[-1] or not message.body]
    turns: Counter[str] = Counter()
    leaves = {}
    for leaf in _Sorter(frame, message, fields).leaves(fields, in_secret=False):
        name = "uid" if leaf.field.spec.role is Role.UID else leaf.field.spec.name
        turns[name] += 1
        leaves[name, turns[name]] = leaf
    return leaves


class _Sorter:
    """As in a row, a frame that holds a secret or cannot be trusted shows no data, but only numbers."""

    def __init__(self, frame: Frame, message: Message, fields: Sequence[Field]) -> None:
        self._hides_data = may_hold_secrets(message) or not message.fits or frame.uncertain
        self._hides_data |= frame.damage is not None or any(keys_of_trailers(message.body))
        self._secrets = [each for each in flatten(fields) if each.spec.role is Role.SECRET]
        # The mask is another in each run. The cards stage has added the password in plain.
        self._unmasked = Trait.MASKS_SECRET in message.traits and any(
            each.generated for each in self._secrets
        )

    def leaves(self, fields: Sequence[Field], *, in_secret: bool) -> Iterator[_Leaf]:
        for field in fields:
            role = field.spec.role
            if role is Role.RANDOM or field.name.endswith(_COUNTERS):
                continue
            if field.generated != (self._unmasked and role is Role.SECRET):
                continue
            is_secret = in_secret or role is Role.SECRET
            is_whole = role is Role.UID or (role is Role.BLOCK_DATA and not self._hides_data)
            # The bits of a code, or of a number with named values, only repeat it.
            is_whole |= isinstance(field.spec, Int) and (field.spec.values is not None or role is not None)
            parts = [] if is_whole else list(self.leaves(field.children, in_secret=is_secret))
            yield from parts
            covered = sum(each.length for each in field.children if not each.generated) >= field.length
            if field.value is not None and (is_whole or not covered):
                yield _Leaf(field, is_secret or self._hides(field), bool(parts))

    def _hides(self, field: Field) -> bool:
        if field.spec.role in HIDDEN_ROLES:
            return True
        if any(_overlap(field, secret) for secret in self._secrets):
            return True
        return self._hides_data and isinstance(field.spec, Bytes) and field.spec.role is not Role.UID


def _overlap(one: Field, other: Field) -> bool:
    return one.offset < other.offset + other.length and other.offset < one.offset + one.length
