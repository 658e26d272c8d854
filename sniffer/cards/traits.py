"""Kinds of commands, by what they do to a tag."""

from functools import lru_cache
from typing import Final

from dissectors.core.roles import Trait

CHANGES: Final = frozenset({Trait.WRITES, Trait.ALTERS})
ON_MEMORY: Final = CHANGES | {Trait.READS}
ON_TAG: Final = ON_MEMORY | {Trait.AUTHENTICATES}


@lru_cache(256)
def is_poll(traits: frozenset[Trait]) -> bool:
    """Whether the command looks for tags, and does no more than select one."""
    return Trait.INVENTORY in traits and ON_TAG.isdisjoint(traits)
