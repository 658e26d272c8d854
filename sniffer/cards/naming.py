"""Says what a card is, and no more than the evidence bears out."""

from functools import lru_cache
from typing import Final

from dissectors.standards.chips import (
    Card,
    Evidence,
    Family,
    candidates,
    classic,
    in_order,
    is_classic,
    likely_chip,
    names_of,
)
from dissectors.standards.iso14443 import CARD_TYPES
from dissectors.standards.manufacturers import MANUFACTURERS

# Where more chips fit, the family's name reads better than a list.
MOST_NAMES: Final = 2


@lru_cache(1024)
def card_of(seen: Evidence) -> Card:
    return Card(_name_of(seen), candidates(seen), is_classic(seen))


def _name_of(seen: Evidence) -> str:
    """The card's own word comes first, then the reader's, then a guess, which says that it is one."""
    chips = in_order(candidates(seen))
    families = {chip.family for chip in chips}
    uid = seen.uid_shape
    if uid and families <= {Family.VICINITY, Family.SRI}:
        name = names_of(chips) if chips[0].uid_start else seen.word or chips[0].name
        return f"{name} ({MANUFACTURERS[uid[1]]})" if uid[1] in MANUFACTURERS else name
    if all(seen.product in chip.products for chip in chips):
        return names_of(chips)
    if seen.challenge_size and all(chip.challenge_size == seen.challenge_size for chip in chips):
        return names_of(chips)
    if seen.word and all(seen.word in chip.words for chip in chips):
        return seen.word
    if seen.historical_bytes and all(chip.historical_bytes for chip in chips):
        return classic.PLUS if len(chips) > MOST_NAMES else names_of(chips)
    word, guess = seen.word or "", _guess(seen, families)
    if not guess or guess == word:
        return word or Family.OTHER.value
    generic = word in guess or (families == {Family.TYPE_2} and word in Family.TYPE_2)
    return f"likely {guess}" if generic else f"{word} (likely {guess})"


def _guess(seen: Evidence, families: set[Family]) -> str | None:
    if families == {Family.TYPE_2} and (chip := likely_chip(seen)):
        return chip.name
    if seen.sak is not None:
        return CARD_TYPES.get(seen.sak)
    return seen.family.value if seen.family and families == {seen.family} else None
