"""Fields that several chapters share. Eccel Pepper C1 manual, v1.3."""

from typing import Final

from dissectors.core.expressions import REMAINING, Expr, choose, known, not_, request
from dissectors.core.layout import U8, Bytes, Computed, I32le, When
from dissectors.core.roles import Role, Trait

KEY_SLOTS: Final = range(5)
NO_YES: Final = {0: "no", 1: "yes"}

KEY_NUMBER: Final = U8("key_number", label="Key number in the reader", valid=KEY_SLOTS, brief="key slot {}")
COUNT: Final = U8("count", label="Number of blocks", role=Role.BLOCK_COUNT)
VALUE: Final = I32le("value", brief=True)
AMOUNT: Final = I32le("amount", brief="by {}")
PASSWORD: Final = Bytes("password", 4, role=Role.SECRET)

# HALT switches the field off, and it stays off until the host looks for tags again.
ON_TAG: Final = (Trait.NEEDS_FIELD,)
PERMANENT: Final = (*ON_TAG, Trait.IRREVERSIBLE)


def if_empty(name: str, phrase: str) -> When:
    """Has the summary say that a list is empty."""
    return When(not_(REMAINING), [Computed(name, 0, brief=phrase)])


def blocks_requested(size: int) -> Expr:
    """How many blocks a reply holds. Without its request, as many as it has room for."""
    return choose(known(request("count")), request("count"), REMAINING // size)
