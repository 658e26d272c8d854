"""The grammar. A bare word may be a field, a number, bytes or a name: the compiler decides which."""

import re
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
!relation:   "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">=" | "~" | "~=" | "contains" | "matches"
           | "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "any_eq" | "all_ne" | "all_eq" | "any_ne"

WORD:        /[-:]?\w+([-.:]\w+)*|\.\d\w*/
STRING.2:    /[rR]?"(\\.|[^"\\])*"/
CHARACTER:   /'(\\.|[^'\\])*'/
SLICE:       /\[[^\]]*\]/
%ignore /\s+/
"""

_QUOTE: Final = '"'
_COMPARED: Final = re.compile(r"(?:[=<>~]|\b(?:contains|matches|eq|ne))\s*[\w:.-]+\s+$")
_STRAY: Final = {
    '"': "This string has no closing quote.",
    "'": "This string has no closing quote.",
    "[": "This slice has no closing bracket.",
    "=": "Compare with ==, not with =.",
    "|": "Join alternatives with || or `or`.",
    ".": "A name or a number must go on after its dot.",
    "#": "The layer operator is not supported.",
    "$": "Macros and field references are not supported.",
    **dict.fromkeys("+-*/%", "Arithmetic is not supported. Put text in double quotes."),
    **dict.fromkeys("“”„", 'Write plain double quotes: "text".'),
}
_KEYWORDS: Final = re.compile(r"and|x?or|not|in|contains|matches|eq|ne|[lg][te]|any|all", re.IGNORECASE)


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
        hint = _hint(text[: error.token.start_pos], error.token)
        reason = f'Expected {wanted}, not "{error.token.strip(_QUOTE)}". {hint}'
        raise FilterError(reason.rstrip(), error.token.start_pos) from None


def _hint(before: str, token: Token) -> str:
    previous = "".join(re.findall(r"\w+", before)[-1:])
    for word in (token, previous):
        if _KEYWORDS.fullmatch(word) and not word.islower():
            return f"Operators are lower case: {word.lower()}."
    if previous == "in" and before.rstrip().endswith("in"):
        return "Write a set as {1, 3, 10..12}."
    if token in ("!", "contains", "matches", "~") and (token == "!" or previous == "not"):
        return 'Put "not" before the field.'
    if token in ("s", "ms", "us"):
        return "Write the unit without a space: 50ms."
    if token.type == "WORD" and _COMPARED.search(before):
        return "Quote names that have spaces, and write bytes without."
    return ""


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
