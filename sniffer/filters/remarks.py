"""Says where a filter is right, but asks for a finding that no frame can have.

Its empty result would pass for "no such fault". It is not refused, since an export may bring any code.
"""

from collections.abc import Callable, Iterator
from typing import Final, cast

from lark import Token

from dissectors import registry
from dissectors.core.finding_codes import ON_NO_FRAME, known_codes
from dissectors.core.text import printable
from sniffer.capture import ANONYMIZED, BLANKED, ORIGINAL_CAUSE
from sniffer.filters.common_fields import COMMON_FIELDS
from sniffer.filters.errors import nearest
from sniffer.filters.field_types import loose
from sniffer.filters.literals import regex_for, text_of
from sniffer.filters.operands import child_of, is_literal, token_of
from sniffer.filters.relations import spelling
from sniffer.filters.syntax import Node, parse

_FIELD: Final = COMMON_FIELDS["finding"]
_EQUALITIES: Final = ("==", "!=", "===", "!==")
_MARKS: Final = (BLANKED.code, ANONYMIZED.code, ORIGINAL_CAUSE.code)


def remarks(text: str) -> list[str]:
    sought = (each for node in parse(text).iter_subtrees() for each in _codes_sought(node))
    return list(dict.fromkeys(filter(None, (_remark_on(sign, literal) for sign, literal in sought))))


def _codes_sought(node: Node) -> Iterator[tuple[str, Token]]:
    """The relation and the literal, for each one that the field is compared with here."""
    if node.data == "membership" and _is_field(child_of(node, 1)):
        for member in cast(list[Node], node.children[3:]):
            if member.children[1] is None:
                yield "==", token_of(child_of(member, 0))
    elif node.data == "comparison":
        for index in range(2, len(node.children), 2):
            left, relation, right = (child_of(node, index + step) for step in (-1, 0, 1))
            if _is_field(left) and is_literal(right):
                yield spelling(token_of(relation)), token_of(right)


def _is_field(node: Node) -> bool:
    return node.data == "literal" and token_of(node) == _FIELD.name


def _remark_on(sign: str, literal: Token) -> str | None:
    word = text_of(literal)
    if sign in _EQUALITIES:
        codes = _codes_that(lambda code: loose(code) == loose(word))
    elif sign == "contains":
        codes = _codes_that(lambda code: word in code)
    elif sign == "matches":
        codes = _codes_that(regex_for(_FIELD, literal).search)
    else:
        return None
    if not ON_NO_FRAME.issuperset(codes):
        return None
    if not codes:
        guess = nearest(word, _FIELD.choices())
        advice = f"The nearest is {guess}." if guess else "`rfid-sniffer fields finding --values` lists them."
        return f'"{printable(word)}" fits no known code of a finding. {advice}'
    if causes := [code for code in codes if code not in _MARKS]:
        return (
            f"No frame has {' or '.join(causes)}, since a cause belongs to the whole capture."
            " `rfid-sniffer report` shows it, as does the TUI's tab 2."
            ' For the frames with faults, filter on "finding.severity >= warning".'
        )
    return f"No frame has {' or '.join(codes)}, which an export keeps apart from the findings."


def _codes_that(fit: Callable[[str], object]) -> list[str]:
    """The protocols are slow to load, so their own codes count only where the common ones say nothing."""
    common = list(filter(fit, known_codes(())))
    if ON_NO_FRAME.issuperset(common):
        return list(filter(fit, known_codes(registry.load_all())))
    return common
