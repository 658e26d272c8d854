"""What is wrong with a filter, and where."""

from collections.abc import Iterable
from typing import Final

from dissectors.core.text import printable
from sniffer.errors import UsageError

_LONGEST_NAME: Final = 80


class FilterError(UsageError):
    """`position` counts characters from 0. The message counts columns from 1."""

    def __init__(self, reason: str, position: int) -> None:
        self.reason, self.position = printable(reason), position
        super().__init__(f"Wrong filter at column {position + 1}: {self.reason}")


def nearest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches

    by_folded = {each.casefold(): each for each in candidates}
    found = get_close_matches(word[:_LONGEST_NAME].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[found[0]] if found else None
