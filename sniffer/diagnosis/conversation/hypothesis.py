"""Walks through the exchanges that failed or that set the reader up. All others are only kept for a while."""

from collections.abc import Iterable, Iterator, Sequence

from dissectors.core.findings import NOTE
from dissectors.core.roles import Trait
from sniffer.diagnosis.cause import Cause
from sniffer.diagnosis.conversation import card_access
from sniffer.diagnosis.conversation.card_context import CardContext, context_of
from sniffer.diagnosis.conversation.history import Exchange, History, exchange_of, hides_a_step
from sniffer.diagnosis.conversation.setup import SET_UP, Setup, login_to
from sniffer.diagnosis.conversation.silence import Silence
from sniffer.diagnosis.conversation.suspicions import Suspicion, Suspicions
from sniffer.session.fastpath.repeats import runs_of
from sniffer.session.frame import Frame


class ConversationFaults:
    def __init__(self) -> None:
        self._history = History()
        self._setup = Setup()
        self._silence = Silence(self._history)
        self._suspicions = Suspicions()
        # The latest failure of a command to a card: its frame, and what it pointed to.
        self._last_failure: tuple[int, Suspicion | None] = 0, None
        self._latest_was_suspect = False

    def watch(self, frames: Sequence[Frame], troubled: Sequence[Frame]) -> None:
        self._history.add(frames)
        self._silence.watch(troubled, len(frames))
        # Successes matter only while one could disprove something.
        wanted = SET_UP | card_access.TOUCH_CARD if troubled or self._suspicions.disprovable else SET_UP
        for repeated, stretch in runs_of(frames):
            if self._latest_was_suspect or not repeated:
                for frame in _troubled_or_with(stretch, wanted):
                    self._follow(frame)

    def causes(self) -> Iterator[Cause]:
        yield from self._suspicions.causes()
        if cause := self._silence.cause():
            yield cause

    def hang(self) -> Cause | None:
        return self._silence.hang()

    def _follow(self, frame: Frame) -> None:
        if hides_a_step(frame):
            self._setup = Setup()
        elif frame.message and frame.kind == "event" and Trait.POLLING_ON in frame.message.traits:
            self._note(self._setup.follow_report(frame), frame.number)
        elif exchange := exchange_of(frame):
            if exchange.address != self._setup.address:
                self._setup = Setup(exchange.address)
            if not exchange.succeeded:
                self._follow_failure(exchange)
            elif exchange.has(Trait.LOGS_IN):
                self._suspicions.disprove(login_to(exchange), exchange.number)
            elif self._suspicions.disprovable and card_access.is_card_access(exchange):
                subject = card_access.subject_of(exchange, self._context_of(exchange))
                self._suspicions.disprove(subject, exchange.number)
            self._setup.follow(exchange)

    def _follow_failure(self, failure: Exchange) -> None:
        suspicion = self._setup.suspect(failure)
        if suspicion is None and card_access.is_card_access(failure):
            context = self._context_of(failure)
            last_number, last_suspicion = self._last_failure
            if last_number > context.last_success and context.found_in:
                # Nothing has worked since that one, so this failure most likely follows from it.
                suspicion = last_suspicion
            else:
                suspicion = card_access.suspect(
                    failure, context, request_is_faulty=self._has_faulty_request(failure)
                )
            self._last_failure = failure.number, suspicion
        self._note(suspicion, failure.number)

    def _has_faulty_request(self, failure: Exchange) -> bool:
        request = self._history.request_of(failure)
        return request is not None and any(each.severity != NOTE for each in request.findings)

    def _note(self, suspicion: Suspicion | None, number: int) -> None:
        self._latest_was_suspect = suspicion is not None
        if suspicion:
            self._suspicions.add(suspicion, number)

    def _context_of(self, exchange: Exchange) -> CardContext:
        return context_of(self._history.leading_to(exchange), self._setup.self_selection)


def _troubled_or_with(frames: Iterable[Frame], traits: frozenset[Trait]) -> list[Frame]:
    """The frames that have findings or one of these traits, or whose request has such a trait."""
    return [
        frame
        for frame in frames
        if frame.findings
        or (
            (message := frame.message)
            and not (
                traits.isdisjoint(message.traits) and traits.isdisjoint((message.request or message).traits)
            )
        )
    ]
