"""Gives a frame the fields that its card calls for: pages for a block, secrets, and what the data means."""

from collections.abc import Sequence

from dissectors.engine.message import Message, Part
from dissectors.standards.chips import Chips, Family
from dissectors.standards.chips.type2 import CONTAINER_PAGE, FIRST_USER_PAGE, LOCK_PAGE, PAGE_SIZE
from sniffer.cards import meaning, rereading
from sniffer.cards.runs import Run, chips_for, families_of
from sniffer.cards.secrecy import secrets_in
from sniffer.cards.tag import Offsets
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame


class Fitter:
    def fit(self, frame: Frame, visits: Sequence[Visit]) -> None:
        assert frame.message
        original, last = frame.message, visits[-1]
        frame.card = last.tag.card
        if original.damage:
            return
        if last.carried:
            message = with_known_secrets(original, visits)
        elif last.run:
            message = self._with_blocks(last)
        elif last.file:
            message = meaning.with_ndef_file(original, last)
        else:
            message = rereading.unmasked(original, last.random)
        if message is not original:
            others = (each for each in frame.findings if each not in original.findings)
            frame.message, frame.findings = message, (*message.findings, *others)

    def _with_blocks(self, visit: Visit) -> Message:
        return with_known_secrets(visit.message, [visit])


def with_known_secrets(message: Message, all_visits: Sequence[Visit]) -> Message:
    visits = [(visit, secrets_in(visit.tag, visit.run)) for visit in all_visits if visit.run]
    has_secrets = any(any(secrets) for _, secrets in visits)
    hidden_already = rereading.tables_hide_blocks(message)
    all_pages = all(
        visit.run and visit.run.first is not None and visit.run.block_size == PAGE_SIZE for visit, _ in visits
    )
    if visits and hidden_already and all_pages and not has_secrets:
        message = rereading.WITH_PLAIN_PAGES.of(message)
    parts = [
        part
        for visit, secrets in visits
        for part in _parts_for(visit, visit.message if visit.carried else message, secrets, hidden_already)
    ]
    for visit, _ in visits:
        parts += meaning.block_parts(visit, visit.message if visit.carried else message)
    return message.extended(*parts) if parts else message


def _parts_for(visit: Visit, message: Message, secrets: list[Offsets], hidden_already: bool) -> list[Part]:
    """The fields that the tables have left out: the bits of special pages, and the places of secrets."""
    run = visit.run
    assert run
    first, hides = run.first or 0, any(secrets) and not hidden_already
    needs_pages = (hides or first < FIRST_USER_PAGE) and rereading.has_plain_blocks(message)
    special = _special_pages(visit.tag.chips, run) if needs_pages else set()
    if not (hides or special):
        return []
    parts, places = [], []
    for page, (block, secret) in enumerate(
        zip(rereading.block_places(message), secrets, strict=False), first
    ):
        gets_fields = page in special and not rereading.has_own_fields(message, page - first)
        if gets_fields:
            parts.append(rereading.page_part(block, page, visit.shift, writing=run.writing))
        if hides and not (gets_fields and page >= FIRST_USER_PAGE):
            places += rereading.places(block, secret, visit.shift)
    return parts + rereading.secret_parts(sorted(places))


def _special_pages(chips: Chips, run: Run) -> set[int]:
    chips = chips_for(chips, run.families)
    if run.first is None or run.block_size != PAGE_SIZE or families_of(chips) != {Family.TYPE_2}:
        return set()
    passwords = (page for chip in chips for page in chip.secret_blocks if run.writing)
    return {LOCK_PAGE, CONTAINER_PAGE, *passwords}.intersection(range(run.first, run.first + len(run.blocks)))
