"""What is wrong in a capture: its findings in groups, and the cause behind them.

diagnosis = Diagnosis()
diagnosis.add(frames)       # every batch, in order
diagnosis.amend(frames)     # on a live line: requests whose findings changed after they were added
cause, groups = diagnosis.verdict()
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from dissectors.core.findings import ERROR, NOTE, Finding
from dissectors.core.line import Line
from sniffer.cards.secret_fields import may_hold_secrets
from sniffer.diagnosis import original_cause
from sniffer.diagnosis.byte_faults.hypothesis import ByteFaults
from sniffer.diagnosis.cause import PROVEN, UNEXPLAINED, Cause, Hypothesis
from sniffer.diagnosis.collisions import UnresolvedCollisions
from sniffer.diagnosis.conversation.hypothesis import ConversationFaults
from sniffer.diagnosis.groups import Groups
from sniffer.diagnosis.handshake.hypothesis import HandshakeFaults
from sniffer.diagnosis.ranking import Verdict, verdict_on
from sniffer.diagnosis.sides_heard import SidesHeard
from sniffer.diagnosis.unknown_framing.hypothesis import UnknownFraming
from sniffer.session.detection.wrong_choice import WrongChoice
from sniffer.session.frame import Frame

HYPOTHESES: Final[Sequence[Callable[[], Hypothesis]]] = (HandshakeFaults, UnresolvedCollisions)
# How many frames with findings back a change is still heeded.
MOST_AMENDABLE: Final = 1024

# The usual message quotes the checksum, against which guesses at a secret in the frame could be checked.
_BAD_CHECKSUM: Final = Finding(
    "bad-checksum", ERROR, "The checksum is wrong. Check the wiring, and how the sender computes it."
)


class Diagnosis:
    def __init__(self, stated_line: Callable[[], Line | None] = lambda: None) -> None:
        """`stated_line` gives the settings at which the capture says that it was read."""
        self.byte_faults = ByteFaults(stated_line)
        self._unknown = UnknownFraming()
        # Set where the user has named a protocol, and another fits.
        self.wrong_choice: WrongChoice | None = None
        self.groups = Groups()
        self._conversation = ConversationFaults()
        self._hypotheses: list[Hypothesis] = [
            self.byte_faults,
            self._conversation,
            *(make() for make in HYPOTHESES),
        ]
        self._sides = SidesHeard()
        # The findings that were counted for the latest frames, by number.
        self._counted: dict[int, tuple[Finding, ...]] = {}
        self._last_frame = 0
        self._verdict: Verdict | None = None
        self._original_cause: str | None = None

    def add(self, frames: Sequence[Frame]) -> None:
        if not frames:
            return
        troubled = [frame for frame in frames if frame.findings]
        for frame in troubled:
            self._count(frame)
        self._original_cause = original_cause.noted_in(frames, self._original_cause)
        self._sides.watch(frames)
        self._unknown.watch(frames, troubled)
        for hypothesis in self._hypotheses:
            hypothesis.watch(frames, troubled)
        self._last_frame, self._verdict = frames[-1].number, None

    def amend(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            if frame.number <= self._last_frame:
                self._count(frame)
                self._verdict = None

    def verdict(self) -> Verdict:
        if self._verdict is None:
            unanswered = any(each.code == "no-response" and each.severity != NOTE for each in self.groups)
            groups = [*self._sides.groups(unanswered=unanswered), *self.groups]
            unread = self._causes_of_unread_traffic()
            causes = unread or [cause for hypothesis in self._hypotheses for cause in hypothesis.causes()]
            if unread or self.byte_faults.found:
                # That code is left for bytes which nothing explains.
                groups = [each for each in groups if each.code != "no-frames"]
            self._verdict = verdict_on(causes, groups, self._last_frame, self._conversation.hang())
            if self._original_cause is not None:
                self._verdict = original_cause.verdict(
                    self._original_cause, verdict_on((), groups, self._last_frame).groups
                )
        return self._verdict

    def _causes_of_unread_traffic(self) -> list[Cause]:
        """If the protocol is another, nothing that was found under this one counts."""
        if choice := self.wrong_choice:
            return [
                Cause(
                    code="wrong-protocol",
                    certainty=PROVEN,
                    headline=choice.headline,
                    evidence=(choice.evidence,),
                    advice=choice.advice,
                    frames=(1,),
                )
            ]
        # A known protocol with a fault comes first.
        return [] if self.byte_faults.causes() else list(self._unknown.causes())

    @property
    def framing(self) -> str | None:
        """The SPEC that was worked out for unknown traffic."""
        cause = self.verdict().cause
        return self._unknown.spec if cause and cause is self._unknown.cause else None

    def notice(self) -> str | None:
        """The headline, for whoever watches rows. That a capture is of one side only is no news to them."""
        cause = self.verdict().cause
        return str(cause) if cause and (cause.severity, cause.certainty) != (NOTE, UNEXPLAINED) else None

    def _count(self, frame: Frame) -> None:
        before, current = self._counted.get(frame.number, ()), frame.findings
        if frame.damage == "bad-checksum" and frame.message and may_hold_secrets(frame.message):
            current = tuple(_BAD_CHECKSUM if each.code == "bad-checksum" else each for each in current)
        for finding in before:
            if finding not in current:
                self.groups.withdraw(frame.number, finding)
        for finding in current:
            if finding not in before:
                self.groups.add(frame.number, finding, frame.time)
        self._counted[frame.number] = current
        if len(self._counted) > 2 * MOST_AMENDABLE:
            self._counted = dict(list(self._counted.items())[-MOST_AMENDABLE:])
