"""The regular expressions of `matches`. Wireshark has PCRE, so its usual spellings are put into Python's."""

import re
import warnings
from typing import Any, Final

_POSIX_CLASSES: Final = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "ascii": r"\x00-\x7f",
    "blank": r" \t",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": r"!-/:-@\[-`{-~",
    "space": r"\s",
    "upper": "A-Z",
    "word": r"\w",
    "xdigit": "0-9A-Fa-f",
}
_PIECE: Final = re.compile(
    r"""\\Q(?P<quoted>.*?)(?:\\E|\Z) | \\x\{(?P<code>[0-9a-fA-F]{1,2})\} | \\.
        | \[:(?P<posix>[a-z]+):\] | (?P<group>\(\?<(?![=!]))""",
    re.VERBOSE | re.DOTALL,
)
_CASE_MATTERS: Final = "(?-i)"


def compile_regex(pattern: str, *, for_bytes: bool) -> re.Pattern[Any]:
    """Raises `ValueError` with the reason."""
    flags = re.NOFLAG if pattern.startswith(_CASE_MATTERS) else re.IGNORECASE
    pattern = _PIECE.sub(_translated, pattern.removeprefix(_CASE_MATTERS))
    try:
        # Python warns of sets such as [[a] that it may one day read otherwise.
        with warnings.catch_warnings(action="ignore"):
            if for_bytes:
                return re.compile(pattern.encode("utf-8", "surrogateescape"), flags | re.DOTALL)
            return re.compile(pattern, flags)
    except re.error as error:
        raise ValueError(error.msg) from None
    except (OverflowError, RecursionError):
        raise ValueError("it is too large") from None


def _translated(piece: re.Match[str]) -> str:
    match piece.lastgroup:
        case "quoted":
            return re.escape(piece["quoted"])
        case "code":
            return rf"\x{piece['code']:0>2}"
        case "posix" if piece["posix"] not in _POSIX_CLASSES:
            raise ValueError(f"there is no class {piece[0]}")
        case "posix":
            return _POSIX_CLASSES[piece["posix"]]
        case "group":
            return "(?P<"
    return r"\Z" if piece[0] == r"\z" else piece[0]
