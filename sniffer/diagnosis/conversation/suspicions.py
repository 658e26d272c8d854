"""Suspected faults, with the failures that bear each out.

A tag that does not answer has most often just been taken away. So a suspicion that rests on a tag's silence
becomes a cause only when the same tag was found anew and was silent again, and never once it has answered.
Where the field was empty in between, the tag may have been taken away twice, so it takes one time more.
As many different cards that all fall silent on the same key count as one that does so each time.
"""

from collections.abc import Hashable, Iterator
from dataclasses import field, replace
from typing import Final, NamedTuple

from dissectors.core.declaration import state
from dissectors.core.findings import NOTE
from dissectors.core.text import counted
from sniffer.diagnosis.cause import LIKELY, Cause, frame_list
from sniffer.diagnosis.groups import MOST_OCCURRENCES

# Each is one fault with one tag or sector. A host that has more has the same fault with them all.
MOST_SUSPICIONS: Final = 64
CONFIRMING_FINDS: Final = 2


class Subject(NamedTuple):
    """What a suspicion is about. A success with the same subject disproves it."""

    # A tag's UID, or a reader's address.
    owner: Hashable
    # Such as a sector, or a command.
    part: Hashable
    # Key A or B. None if a success with either disproves it.
    key_type: int | None = None

    def is_disproved_by(self, success: "Subject") -> bool:
        return self in (success, success._replace(key_type=None))


class Suspicion(NamedTuple):
    """What one failure points to. The cause's `frames` are those that led up to it."""

    cause: Cause
    subject: Subject | None = None
    # Where it rests on a tag's silence: the frame in which that tag was last found.
    silent_after: int | None = None
    # The latest frame in which a search found no tag.
    absent_in: int = 0


@state()
class _Record:
    cause: Cause
    subject: Subject | None
    confirmed: bool = False
    failures: list[int] = field(default_factory=list)
    count: int = 0
    finds: list[int] = field(default_factory=list)
    tag_left: bool = False
    # Whether the same thing has since worked on another tag.
    works_elsewhere: bool = False


class Suspicions:
    def __init__(self) -> None:
        self._records: dict[tuple[str, Subject | None], _Record] = {}
        # The keys that were refused before one was accepted, and the first frame that accepts one.
        self._tries: list[int] = []
        self._try_count = self._accepted_in = 0
        self.disprovable = False

    def add(self, suspicion: Suspicion, failure: int) -> None:
        key = suspicion.cause.code, suspicion.subject
        if key not in self._records and not self._make_room():
            return
        record = self._records.setdefault(key, _Record(suspicion.cause, suspicion.subject))
        record.tag_left |= bool(record.finds) and suspicion.absent_in > record.finds[0]
        needed = CONFIRMING_FINDS + record.tag_left
        record.count += 1
        if len(record.failures) < MOST_OCCURRENCES:
            record.failures.append(failure)
        if suspicion.silent_after is not None and not record.confirmed:
            record.finds += {suspicion.silent_after}.difference(record.finds)
        record.confirmed |= suspicion.silent_after is None or len(record.finds) >= needed
        self.disprovable |= suspicion.subject is not None
        if record.cause.code == "wrong-key" and not record.confirmed:
            self._confirm_across_cards(record.cause.headline)

    def _confirm_across_cards(self, headline: str) -> None:
        alike = [each for each in self._records.values() if each.cause.headline == headline]
        if sum(not each.works_elsewhere for each in alike) > CONFIRMING_FINDS:
            for each in alike:
                each.confirmed |= not each.works_elsewhere

    def disprove(self, subject: Subject, success: int) -> None:
        for key, record in list(self._records.items()):
            if record.subject and record.subject.is_disproved_by(subject):
                del self._records[key]
                # Where the card was only silent, no finding needs an excuse.
                if record.cause.code == "wrong-key" and not record.finds:
                    self._tries += record.failures[: MOST_OCCURRENCES - len(self._tries)]
                    self._try_count += record.count
                    self._accepted_in = self._accepted_in or success
            elif record.subject and record.subject.part == subject.part:
                record.works_elsewhere = True
        self.disprovable = any(each.subject is not None for each in self._records.values())

    def causes(self) -> Iterator[Cause]:
        """One for each code, in the words of its first failure."""
        by_code: dict[str, list[_Record]] = {}
        for record in self._records.values():
            if record.confirmed:
                by_code.setdefault(record.cause.code, []).append(record)
        for first, *others in by_code.values():
            failures = sorted(number for each in (first, *others) for number in each.failures)
            count = sum(each.count for each in (first, *others))
            evidence = [f"This makes {counted(count, 'command')} fail: {frame_list(failures, count)}."]
            if again := frame_list(first.finds[1:]):
                evidence.append(f"The tag is found anew in {again}, and then fails in the same way.")
            frames = sorted({*first.cause.frames, *failures[:MOST_OCCURRENCES]})
            yield replace(
                first.cause, evidence=(*first.cause.evidence, *evidence), frames=tuple(frames), count=count
            )

        if self._tries:
            yield self._key_search()

    def _key_search(self) -> Cause:
        refusals = frame_list(sorted(self._tries), self._try_count)
        return Cause(
            code="key-search",
            certainty=LIKELY,
            headline="The host tries keys or passwords until one is accepted.",
            evidence=(f"One is refused in {refusals}, and one is accepted in frame {self._accepted_in}.",),
            advice="That is no fault if it is meant to search. If not, begin with the one that is accepted.",
            frames=tuple(sorted(self._tries)),
            count=self._try_count,
            severity=NOTE,
        )

    def _make_room(self) -> bool:
        if len(self._records) >= MOST_SUSPICIONS:
            unconfirmed = next((key for key, each in self._records.items() if not each.confirmed), None)
            if unconfirmed is None:
                return False
            del self._records[unconfirmed]
        return True
