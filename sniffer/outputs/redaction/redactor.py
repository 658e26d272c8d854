"""Runs a redaction over a capture.

    frames = redactor.studied(frames)       # all of them, before any filter
    shared = redactor.rewritten(frames)

The model of the cards runs ahead of the rewriting, because a chip may be identified after it was written to,
and an NDEF record may be known for a credential only when its header follows.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from itertools import islice
from typing import Final

from dissectors.core.roles import Role
from dissectors.engine.message import Message
from sniffer.bounds import drop_oldest
from sniffer.capture import ANONYMIZED
from sniffer.cards.fastpath.tags import new_tags
from sniffer.cards.secret_fields import may_hold_secrets
from sniffer.cards.visit import Visit
from sniffer.diagnosis.diagnosis import Diagnosis
from sniffer.diagnosis.original_cause import as_note
from sniffer.outputs.redaction.account import Account
from sniffer.outputs.redaction.anonymity import Anonymity
from sniffer.outputs.redaction.blanking import Blanker
from sniffer.outputs.redaction.chained_apdus import Chains
from sniffer.outputs.redaction.exposure import Exposed, Reason, crcs_in, exposed_in, is_misfit, payload_of
from sniffer.outputs.redaction.harmless_damage import Harmless
from sniffer.outputs.redaction.pseudonyms import Pseudonyms
from sniffer.session.frame import Frame
from sniffer.session.stored import stored_with

# In records. Writing and reading back the largest Type 2 tag page by page takes a quarter of this.
LOOK_AHEAD: Final = 4096
# A filter holds frames back beyond the look-ahead, and their visits must last until they are rewritten.
_MOST_VISITS: Final = 2 * LOOK_AHEAD
# Frames that are diagnosed in one call. It is small beside the look-ahead.
_BATCH: Final = 128


class Redactor:
    def __init__(self, diagnosis: Diagnosis | None = None, *, anonymize: bool = False) -> None:
        """`diagnosis` is that of the frames' analyzer. Without it, they are diagnosed here."""
        self._pseudonyms = Pseudonyms() if anonymize else None
        self._tags = new_tags(recent_only=True, on_visits=self._note_visits)
        self._visits: dict[int, Sequence[Visit]] = {}
        self._chains = Chains(keeps_ndef=not anonymize)
        self._studied = 0
        self._harmless = Harmless()
        self._blanker = Blanker(self._reworded)
        self._account = Account()
        self._before, self._after = diagnosis or Diagnosis(), Diagnosis()
        self._diagnoses = diagnosis is None
        self._evidence_blanked = self._after_blanked = self._in_step = False

    def studied(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """The same frames, each once the model has seen those that follow it."""
        held: deque[Frame] = deque()
        for batch in _batches(frames):
            self._study(batch)
            if self._diagnoses:
                self._before.add(batch)
            held += batch
            while len(held) > LOOK_AHEAD:
                yield held.popleft()
        yield from held

    def rewritten(self, frames: Iterable[Frame], *, whole: bool) -> Iterator[Frame]:
        """Of a `whole` capture, the last record carries the cause if the rest no longer shows it."""
        # The latest record with bytes, and the gaps after it.
        last: list[Frame] = []
        for batch in _batches(map(self, frames)):
            self._after.add(batch)
            for frame in batch:
                if frame.raw:
                    yield from last
                    last = []
                last.append(frame)
        if whole and last and last[0].raw:
            self._store_cause(last[0])
        yield from last

    def __call__(self, frame: Frame) -> Frame:
        """One frame, after all before it."""
        if frame.number > self._studied:
            self._study([frame])
        message, visits = frame.message, self._visits.pop(frame.number, ())
        if frame.is_overhead and not (message and may_hold_secrets(message)):
            return frame
        if message is None or message.damage:
            shared = self._unreadable(frame)
            self._in_step = False
        else:
            shared = self._readable(frame, message, visits)
            self._in_step, self._after_blanked = self._in_step or message.kind != "request", False
        if message and shared.message:
            self._account.kept(message, shared.message)
        return shared

    def account(self) -> list[str]:
        """What was removed and what was kept, as lines."""
        return list(self._account.lines(self._pseudonyms.count if self._pseudonyms else None))

    def _study(self, frames: Sequence[Frame]) -> None:
        self._studied = frames[-1].number
        for frame in frames:
            self._tags.follow([frame])
            self._chains.follow(frame, self._visits.get(frame.number, ()))
            if self._pseudonyms and frame.message and not frame.message.damage:
                for uid in frame.message.all_with(Role.UID):
                    self._pseudonyms.add(uid)

    def _note_visits(self, frame: Frame, visits: Sequence[Visit]) -> None:
        self._visits[frame.number] = visits
        drop_oldest(self._visits, _MOST_VISITS)

    def _readable(self, frame: Frame, message: Message, visits: Sequence[Visit]) -> Frame:
        if message.framed and (
            is_misfit(message) or (self._pseudonyms and message.command and not message.fits)
        ):
            return self._blanked_whole(frame, message, "misfit")
        in_step = self._in_step or message.kind != "request" or any(visit.run for visit in visits)
        exposed = exposed_in(message, visits, unpaired=_is_unpaired(frame, message), in_step=in_step)
        for offset in self._chains.harmless(frame.number):
            if exposed.get(offset) == "opaque":
                del exposed[offset]
        replaced: dict[int, int] = {}
        if self._pseudonyms:
            replaced = Anonymity(message, self._pseudonyms, exposed).replaced
        if not (exposed or replaced):
            self._harmless.add(frame)
            return self._blanker.unchanged(frame)
        self._account.removed(exposed)
        if self._pseudonyms and any(visit.run or visit.file for visit in visits):
            frame = copy(frame)
            frame.stored = stored_with((ANONYMIZED,))
        return self._blanker.blanked(frame, exposed, replaced | dict.fromkeys(crcs_in(message), 0))

    def _unreadable(self, frame: Frame) -> Frame:
        if frame.is_gap:
            return self._blanker.as_junk(frame)
        if not frame.is_blanked and self._harmless.holds(frame, after_blanked=self._after_blanked):
            self._account.damaged_kept += 1
            return self._blanker.unchanged(frame)
        if frame.message:
            return self._blanked_whole(frame, frame.message, "damaged")
        self._note_blanked(dict.fromkeys(range(len(frame.raw)), "junk"))
        return self._blanker.as_junk(frame)

    def _blanked_whole(self, frame: Frame, message: Message, reason: Reason) -> Frame:
        payload = payload_of(message)
        self._note_blanked(dict.fromkeys(payload, reason))
        return self._blanker.blanked_whole(frame, payload)

    def _note_blanked(self, exposed: Exposed) -> None:
        self._account.removed(exposed)
        self._evidence_blanked = self._after_blanked = True

    def _store_cause(self, frame: Frame) -> None:
        before, after = (each.verdict().cause for each in (self._before, self._after))
        same = (before and (before.code, before.certainty)) == (after and (after.code, after.certainty))
        if self._evidence_blanked or not same:
            # Of two marks with one code, the later one counts.
            marks = frame.stored.marks if frame.stored else ()
            frame.stored = stored_with((*marks, as_note(before, self._reworded)))
            self._account.cause_stored = before is not None

    def _reworded(self, text: str) -> str:
        return self._pseudonyms.in_text(text) if self._pseudonyms else text


def _is_unpaired(frame: Frame, message: Message) -> bool:
    """Only the request tells whether a reply's bytes are plain data or, say, a sector trailer."""
    request = message.request
    return message.kind == "response" and (
        request is None or bool(request.damage) or not request.fits or frame.uncertain
    )


def _batches(frames: Iterable[Frame]) -> Iterator[list[Frame]]:
    frames = iter(frames)
    while batch := list(islice(frames, _BATCH)):
        yield batch
