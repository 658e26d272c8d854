"""Why a command to a card failed. Each rule looks at the failure and at what led up to it.

The rules are tried in order, and the first that fits is taken: a key cannot be judged on a card that was
misnamed, is of another kind, or was not selected.
"""

from collections.abc import Callable
from typing import Final

from dissectors.core.roles import Role, Trait
from dissectors.core.text import plain_hex
from dissectors.engine.message import Message
from dissectors.standards.chips import Family
from sniffer.diagnosis.cause import LIKELY, PROVEN, UNEXPLAINED, Cause
from sniffer.diagnosis.conversation.card_context import CardContext, Selection
from sniffer.diagnosis.conversation.history import Exchange, text_with
from sniffer.diagnosis.conversation.suspicions import Subject, Suspicion
from sniffer.diagnosis.reader_state import sector_named_by

TOUCH_CARD: Final = frozenset(
    {Trait.READS, Trait.WRITES, Trait.ALTERS, Trait.IRREVERSIBLE, Trait.SELECTS, Trait.AUTHENTICATES}
    | {Trait.UNLOCKS, Trait.NEEDS_AUTHENTICATION, Trait.NEEDS_SELECTION}
)
# With fewer different bytes, a UID could be another one's mirror image by chance.
_TELLING_BYTES: Final = 3
# A MIFARE Classic authentication names the end of the UID.
_AUTHENTICATED_BYTES: Final = 4
# Among the cards that are no Classic, the Classic's family has only a MIFARE Plus in security level 3.
_WITH_APDUS: Final = {Family.ISO_DEP, Family.CLASSIC}


def is_card_access(exchange: Exchange) -> bool:
    if exchange.has(Trait.INVENTORY) and not exchange.has(Trait.KEY_REFUSED):
        # Until such a command has found a card, its failure is only that of a poll.
        return exchange.succeeded and exchange.has(Trait.AUTHENTICATES)
    request = exchange.request
    return exchange.has(*TOUCH_CARD) or bool(request.uids) or request.first_with(Role.APDU) is not None


def subject_of(access: Exchange, context: CardContext) -> Subject:
    """The same for two accesses if the success of one shows that the other's tag and key were right."""
    uid = access.request.first_with(Role.UID) or access.reply.first_with(Role.UID) or context.uid
    if access.has(Trait.AUTHENTICATES):
        sector = sector_named_by(access.request)
        # A host that tries a key on an open sector needs that very key. Otherwise either will do.
        key_matters = access.succeeded or sector in context.opened
        return Subject(uid, sector, access.request.first_with(Role.KEY_TYPE) if key_matters else None)
    return Subject(uid, Trait.UNLOCKS if access.has(Trait.UNLOCKS) else access.name)


def suspect(failure: Exchange, context: CardContext, *, request_is_faulty: bool) -> Suspicion | None:
    """`request_is_faulty` says that a finding names a fault in it, which leaves nothing unexplained."""
    rules = _RULES if request_is_faulty else (*_RULES, _access_fails)
    return next(filter(None, (rule(failure, context) for rule in rules)), None)


def _on_silence(cause: Cause, failure: Exchange, context: CardContext) -> Suspicion:
    return Suspicion(cause, subject_of(failure, context), context.found_in, context.absent_in)


def _reversed_uid(failure: Exchange, context: CardContext) -> Suspicion | None:
    for uid, find in context.tags.items():
        if len(set(uid)) >= _TELLING_BYTES and _names_backwards(failure.request, uid, find.reply):
            return Suspicion(
                Cause(
                    code="reversed-uid",
                    certainty=PROVEN,
                    headline=f"The host addresses tag {plain_hex(uid)} with its UID back to front.",
                    evidence=(
                        f"Frame {find.number} reports the UID, and {failure.name} in frame"
                        f" {failure.request_number} has the same bytes in reverse.",
                    ),
                    advice="Turn the UID's bytes round where the host builds this request.",
                    frames=(failure.request_number,),
                )
            )
    return None


def _names_backwards(request: Message, uid: bytes, report: Message) -> bool:
    """Most commands take a UID in the order in which their reader reports it."""
    reported = uid if uid in report.body else uid[::-1]
    if request.first_with(Role.OPAQUE) is None:
        return reported in report.body and reported[::-1] in request.body and reported not in request.body
    # Bytes that are passed through to the card have its own order, whatever the reader's is.
    if named := request.first_with(Role.UID):
        return bool(named == uid[::-1] != uid)
    part = uid[-_AUTHENTICATED_BYTES:]
    return Trait.AUTHENTICATES in request.traits and part[::-1] in request.body and part not in request.body


def _wrong_uid(failure: Exchange, context: CardContext) -> Suspicion | None:
    named = failure.request.first_with(Role.UID)
    if not named or not context.tags or named in (context.uid, *context.tags):
        return None
    # Some readers report the silence that follows as a failed selection or authentication.
    if not (failure.found_no_tag or failure.has(Trait.SELECTS, Trait.KEY_REFUSED)):
        return None
    cause = Cause(
        code="wrong-uid",
        certainty=LIKELY,
        headline=f"The host addresses {plain_hex(named)},"
        f" but the tag in the field is {plain_hex(context.uid or b'')}.",
        evidence=(f"No inventory before frame {failure.request_number} reports {plain_hex(named)}.",),
        advice="Take the UID from the latest inventory, and check where the host cuts it out of that reply.",
        frames=(failure.request_number,),
    )
    return _on_silence(cause, failure, context)


def _wrong_uid_end(failure: Exchange, context: CardContext) -> Suspicion | None:
    given, uid = failure.request.first_with(Role.UID_END), context.uid
    if not (given and uid) or len(given) != _AUTHENTICATED_BYTES:
        return None
    if any(each.endswith(given) for each in (uid, *context.tags)):
        return None
    what = "the first four bytes of the card's UID" if uid.startswith(given) else "another card's UID"
    cause = Cause(
        code="wrong-uid",
        certainty=LIKELY,
        headline=f"The host authenticates with {what}, so even the right key fails.",
        evidence=(
            f"The card is {plain_hex(uid)}, and frame {failure.request_number} has {plain_hex(given)}.",
        ),
        advice="Pass the last four bytes of the UID that the reader has just reported.",
        frames=(failure.request_number,),
    )
    return Suspicion(cause, subject_of(failure, context))


def _wrong_card(failure: Exchange, context: CardContext) -> Suspicion | None:
    card = failure.frame.card
    if card is None or card.is_classic is not False:
        return None
    if failure.has(Trait.AUTHENTICATES) and sector_named_by(failure.request) is not None:
        lack = "has no sectors to authenticate for"
    elif failure.has(Trait.NEEDS_AUTHENTICATION) and card.families <= _WITH_APDUS:
        lack = "has no such blocks"
    else:
        return None
    return Suspicion(
        Cause(
            code="wrong-card",
            certainty=LIKELY,
            headline=f"The host treats the card as a MIFARE Classic, but it {lack}.",
            evidence=(f"The traffic shows the card to be: {card.name}.",),
            advice="Look at the SAK before you choose the commands, or use a Classic.",
            frames=(failure.request_number,),
        )
    )


def _not_selected(failure: Exchange, context: CardContext) -> Suspicion | None:
    says_so = failure.has(Trait.NEEDS_SELECTION)
    for_classic = failure.has(Trait.AUTHENTICATES, Trait.NEEDS_AUTHENTICATION) and not failure.has(
        Trait.ANY_TAG
    )
    if not (says_so or for_classic) or failure.has(Trait.SELECTS) or context.found_in is None:
        return None
    # A reader that may have selected the card by itself would not then report that there is none.
    suspected = context.selection is Selection.UNKNOWN and says_so and failure.found_no_tag
    if context.selection is not Selection.NONE and not suspected:
        return None
    cause = Cause(
        code="not-selected",
        certainty=LIKELY,
        headline=f"The host sends {failure.name} to the selected tag, but has not selected one.",
        evidence=(
            f"The tag is found in frame {context.found_in}. {context.why_unselected}".rstrip(),
            f"No selection follows before frame {failure.request_number}.",
        ),
        advice="Select the tag by its UID first, and again after each inventory, halt or reset.",
        frames=(failure.request_number,),
    )
    return _on_silence(cause, failure, context) if suspected else Suspicion(cause)


def _wrong_key(failure: Exchange, context: CardContext) -> Suspicion | None:
    refused = failure.has(Trait.KEY_REFUSED)
    sector = sector_named_by(failure.request) if failure.has(Trait.AUTHENTICATES) else None
    # A MIFARE Classic does not answer a wrong key, and many readers report just that.
    if sector is None or not (refused or (failure.found_no_tag and context.found_in)):
        return None
    key = text_with(failure.request, Role.KEY_TYPE) or "the key"
    verb = "refuses" if refused else "falls silent on"
    cause = Cause(
        code="wrong-key",
        certainty=LIKELY,
        headline=f"The card {verb} {key} for sector {sector}.",
        evidence=(f"{failure.name} in frame {failure.request_number} is the first to fail.",),
        advice="Check the key's value, whether it is key A or B, and the sector. Select the card again"
        " before the next try: after a wrong key it ignores every command.",
        frames=(failure.request_number,),
    )
    return Suspicion(cause, subject_of(failure, context)) if refused else _on_silence(cause, failure, context)


def _wrong_password(failure: Exchange, context: CardContext) -> Suspicion | None:
    if not failure.has(Trait.UNLOCKS) or failure.has(Trait.NOT_UNDERSTOOD):
        return None
    refused = failure.has(Trait.KEY_REFUSED, Trait.REFUSED)
    if not (refused or (failure.found_no_tag and context.found_in)):
        return None
    masking = " XOR it with the tag's latest random number." if failure.has(Trait.MASKS_SECRET) else ""
    cause = Cause(
        code="wrong-key",
        certainty=LIKELY,
        headline=f"The card {'refuses' if refused else 'falls silent on'} the key or password.",
        evidence=(f"{failure.name} in frame {failure.request_number} is the first to fail.",),
        advice=f"Check its value and byte order, and that the card has such a one.{masking}"
        " Do not guess: some cards lock for good after a few wrong tries.",
        frames=(failure.request_number,),
    )
    return Suspicion(cause, subject_of(failure, context)) if refused else _on_silence(cause, failure, context)


def _access_fails(failure: Exchange, context: CardContext) -> Suspicion | None:
    """Any other status has a finding with advice of its own, but "no tag" passes for harmless."""
    if not failure.found_no_tag or context.found_in is None:
        return None
    tag = f"Tag {plain_hex(context.uid)}" if context.uid else "A tag"
    cause = Cause(
        code="access-fails",
        certainty=UNEXPLAINED,
        headline=f"{tag} is found again and again, but never answers {failure.name}."
        " The capture does not show why.",
        evidence=(),
        advice="Check that this kind of tag has the command and the block, and needs no password first."
        " Hold it closer: an inventory takes less power than most commands.",
        frames=(failure.request_number,),
    )
    return _on_silence(cause, failure, context)


_RULES: Final[tuple[Callable[[Exchange, CardContext], Suspicion | None], ...]] = (
    _reversed_uid,
    _wrong_uid,
    _wrong_card,
    _wrong_uid_end,
    _not_selected,
    _wrong_key,
    _wrong_password,
)
