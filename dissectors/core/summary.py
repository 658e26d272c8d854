"""The phrases of a summary, made from the fields that have a role or are marked brief."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Final

from dissectors.core.fields import Value, describe
from dissectors.core.layout import Bytes, Flag, Named, Number
from dissectors.core.roles import Role
from dissectors.core.text import counted

# A field and its value. Bytes with a secret inside them are followed by that secret's own fact.
Fact = tuple[Named, Value]

HIDDEN_ROLES: Final = (Role.SECRET, Role.OPAQUE)
LONGEST_DETAIL: Final = 120
LONGEST_BYTES: Final = 16

_ROLE_TEMPLATES: Final = {
    Role.UID: "{}",
    Role.BLOCK: "block {}",
    Role.BLOCK_DATA: "{}",
    Role.SECTOR: "sector {}",
}


@cache
def template_of(spec: Named) -> str | None:
    """How the field is mentioned in a summary, if at all."""
    if spec.role in HIDDEN_ROLES or spec.brief is False:
        return None
    if isinstance(spec.brief, str):
        return spec.brief
    if not spec.brief:
        return _ROLE_TEMPLATES.get(spec.role) if spec.role else None
    title = spec.title if spec.title[1:2].isupper() else spec.title[0].lower() + spec.title[1:]
    return title if isinstance(spec, Flag) else title + " {}"


def is_fact(spec: Named) -> bool:
    return spec.role is not None or template_of(spec) is not None


@cache
def phraser(spec: Named) -> Callable[[Any], str] | None:
    """The function from a field's value to its phrase, which may be empty."""
    if spec.role is Role.BLOCK_COUNT and spec.brief is None and isinstance(spec, Number):
        bias = spec.bias
        return lambda value: counted(value + bias, "block")
    template = template_of(spec)
    if template is None:
        return None
    if isinstance(spec, Flag):
        return lambda value: template.format(describe(spec, value)) if value else ""
    if isinstance(spec, Number):
        return lambda value: template.format(describe(spec, value))
    longest = LONGEST_BYTES if isinstance(spec, Bytes) and spec.role is not Role.UID else LONGEST_DETAIL
    return lambda value: (
        template.format(describe(spec, value[:longest]) + "..." * (len(value) > longest)) if value else ""
    )


def detail_of(facts: Sequence[Fact], *, trusted: bool = True) -> str:
    """The facts' phrases in a row. A phrase in brackets belongs to the one before it.

    Data is left out where the frame also holds a secret, or is not `trusted` to be what its layout says.
    """
    shows_data = trusted and not any(spec.role in HIDDEN_ROLES for spec, _ in facts)
    detail = ""
    for spec, value in facts:
        phrase_of = phraser(spec)
        if phrase_of is None or (isinstance(value, bytes) and spec.role is not Role.UID and not shows_data):
            continue
        if phrase := phrase_of(value):
            if len(detail) >= LONGEST_DETAIL:
                return detail + ", ..."
            detail += phrase if not detail else " " + phrase if phrase[0] == "(" else ", " + phrase
    return detail
