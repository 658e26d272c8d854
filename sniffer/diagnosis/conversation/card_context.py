"""What came before a command to a card: which tags were found, and whether one was selected."""

from collections.abc import Iterable
from dataclasses import field
from enum import Enum, auto
from itertools import islice
from typing import Final

from dissectors.core.declaration import state
from dissectors.core.roles import Role, Trait
from sniffer.diagnosis.conversation.history import Exchange
from sniffer.diagnosis.conversation.setup import Setting
from sniffer.diagnosis.reader_state import sector_named_by

# How many exchanges are searched for the UIDs in the field. A reader lists many tags in a few replies.
_SEARCHED_EXCHANGES: Final = 32


class Selection(Enum):
    MADE = auto()
    NONE = auto()
    UNKNOWN = auto()


@state()
class CardContext:
    # The UIDs that the reader has reported, the latest first, each with the exchange that did.
    tags: dict[bytes, Exchange] = field(default_factory=dict)
    # That of the tag which was last found or selected.
    uid: bytes | None = None
    # The latest frame in which a tag answered a search or a selection. None if one has found nothing since.
    found_in: int | None = None
    # The latest frame in which a search found nothing.
    absent_in: int = 0
    # The latest frame in which any command succeeded.
    last_success: int = 0
    # The MIFARE Classic sectors that a key has opened since the tag was found.
    opened: set[int | None] = field(default_factory=set)
    selection: Selection = Selection.UNKNOWN
    # A sentence, where the capture says more than that no selection was sent.
    why_unselected: str = ""


def context_of(earlier: Iterable[Exchange], self_selection: Setting | None) -> CardContext:
    """`earlier` has the latest exchange first. `self_selection` is the reader's setting, if it was seen."""
    exchanges = list(islice(earlier, _SEARCHED_EXCHANGES))
    context = CardContext(last_success=next((each.number for each in exchanges if each.succeeded), 0))
    finds = [each for each in exchanges if each.has(Trait.INVENTORY, Trait.SELECTS)]
    if finds and finds[0].succeeded:
        context.found_in = finds[0].number
    since = (each for each in exchanges if each.succeeded and each.number > (context.found_in or 0))
    context.opened = {sector_named_by(each.request) for each in since if each.has(Trait.AUTHENTICATES)}
    context.absent_in = next((each.number for each in finds if each.found_no_tag), 0)
    for find in (each for each in finds if each.succeeded):
        context.uid = context.uid or find.reply.first_with(Role.UID) or find.request.first_with(Role.UID)
        for uid in find.reply.all_with(Role.UID):
            context.tags.setdefault(uid, find)
    context.selection, context.why_unselected = _selection_after(exchanges, self_selection)
    return context


def _selection_after(exchanges: list[Exchange], self_selection: Setting | None) -> tuple[Selection, str]:
    for each in exchanges:
        if each.has(Trait.SELECTS):
            return Selection.MADE if each.succeeded else Selection.UNKNOWN, ""
        if each.has(Trait.MAY_SELECT):
            if self_selection is None:
                return Selection.UNKNOWN, ""
            if self_selection.on:
                return Selection.MADE, ""
            return Selection.NONE, f"Frame {self_selection.number} shows that the reader does not select it."
        if each.has(Trait.INVENTORY) and each.has(Trait.NEEDS_FIELD, Trait.DESELECTS):
            return Selection.NONE, ""
        if each.succeeded and each.has(Trait.DESELECTS, Trait.RESETS, Trait.FIELD_OFF):
            return Selection.NONE, f"{each.name} in frame {each.request_number} ends any selection."
    return Selection.UNKNOWN, ""
