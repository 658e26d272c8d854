"""The grammar. A bare word may be a field, a number, bytes or a name: the compiler decides which."""

from functools import cache
from typing import Final

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from sniffer.filters.errors import FilterError

Node = Tree[Token]

_GRAMMAR: Final = r"""
?either:     exclusive (("or" | "||") exclusive)*
?exclusive:  both (("xor" | "^^") both)*
?both:       test (("and" | "&&") test)*
?test:       ("not" | "!") test                                -> negation
           | "(" either ")"
           | term                                              -> presence
           | [quantifier] term (relation term)+                -> comparison
           | [quantifier] term [negated] "in" "{" _members "}" -> membership
_members:    member (","? member)*
member:      literal [".." literal]
?term:       atom
           | term ("&" | "bitwise_and") literal                -> mask
?atom:       literal
           | atom SLICE                                        -> slice
           | WORD "(" term ")"                                 -> call
           | "(" term ("&" | "bitwise_and") literal ")"        -> mask
literal:     WORD | STRING | CHARACTER
!quantifier: "any" | "all"
!negated:    "not"
!relation:   "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">=" | "~" | "contains" | "matches"
           | "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "any_eq" | "all_ne" | "all_eq" | "any_ne"

WORD:        /[-:]?\w+([-.:]\w+)*/
STRING.2:    /[rR]?"(\\.|[^"\\])*"/
CHARACTER:   /'(\\.|[^'\\])*'/
SLICE:       /\[[^\]]*\]/
%ignore /\s+/
"""

_STRAY: Final = {
    '"': "This string has no closing quote.",
    "'": "This string has no closing quote.",
    "[": "This slice has no closing bracket.",
    "=": "Compare with ==, not with =.",
    "|": "Join alternatives with || or `or`.",
}


@cache
def parser() -> Lark:
    return Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic")


def parse(text: str) -> Node:
    try:
        return parser().parse(text)
    except UnexpectedCharacters as error:
        reason = _STRAY.get(error.char, f'"{error.char}" has no meaning here. Put text in double quotes.')
        raise FilterError(reason, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        wanted = _wanted(error.accepts or error.expected)
        if error.token.type == "$END":
            raise FilterError(f"It ends where {wanted} should follow.", len(text.rstrip())) from None
        hint = " Quote names that have spaces, and write bytes without." if error.token.type == "WORD" else ""
        raise FilterError(f"Expected {wanted}, not {error.token}.{hint}", error.token.start_pos) from None


def position_of(node: Node) -> int:
    return next(node.scan_values(lambda each: isinstance(each, Token))).start_pos or 0


def _wanted(terminals: set[str]) -> str:
    for terminal, words in (
        ("RBRACE", 'a value or "}"'),
        ("WORD", "a field or a value"),
        ("LBRACE", '"{"'),
        ("RPAR", 'an operator or ")"'),
        ("AND", "an operator"),
        ("IN", '"in"'),
    ):
        if terminal in terminals:
            return words
    return "an operator"
