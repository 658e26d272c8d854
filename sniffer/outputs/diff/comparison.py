"""Walks two aligned captures, and collects their differences in order."""

from collections.abc import Iterable, Sequence
from typing import Final, TypeVar

from dissectors.core.roles import Role, Trait
from sniffer.outputs.diff import wording
from sniffer.outputs.diff.alignment import Side, aligned
from sniffer.outputs.diff.counterparts import Counterparts, stranger
from sniffer.outputs.diff.difference import Difference, Kind
from sniffer.outputs.diff.fields import Change, changes, without_followers
from sniffer.outputs.diff.leftovers import Leftovers
from sniffer.outputs.diff.polling import folded
from sniffer.outputs.diff.result import Result
from sniffer.outputs.diff.steps import Step, Tally, content, steps_of
from sniffer.outputs.diff.timing import Timing
from sniffer.session.frame import Frame

# Further ones are only counted, except the first of each kind.
MOST_DIFFERENCES: Final = 10_000

T = TypeVar("T")


def compare(first: Iterable[Frame], second: Iterable[Frame], names: Sequence[str] = wording.SIDES) -> Result:
    tallies = Tally(names[0]), Tally(names[1])
    sides = [
        Side(folded(steps_of(frames, tally), tally))
        for frames, tally in zip((first, second), tallies, strict=True)
    ]
    return _Comparison(sides, Result(tallies)).run()


class _Comparison:
    def __init__(self, sides: Sequence[Side], result: Result) -> None:
        self._sides, self._result = sides, result
        self._leftovers = Leftovers(sides[0], sides[1]), Leftovers(sides[1], sides[0])
        self._tags, self._timing = Counterparts(), Timing()
        self._kinds: set[Kind] = set()
        self._last_variation: object = None
        # The changes in the latest request, which its reply may only repeat.
        self._asked: set[object] = set()

    def run(self) -> Result:
        in_step = False
        for one, other in aligned(*self._sides):
            if one and other:
                self._compare(one, other)
                self._timing.compare(one, other, in_step=in_step)
            for side, (step, partner) in enumerate(((one, other), (other, one))):
                if step:
                    self._leftovers[1 - side].note_other(step)
                if step and not partner:
                    self._judge_alone(step, side)
            in_step = bool(one and other and _end_alike(one, other))
        self._result.gaps = self._timing.gaps
        return self._result

    def _add(self, difference: Difference) -> None:
        if len(self._result.differences) < MOST_DIFFERENCES or difference.kind not in self._kinds:
            self._result.add(difference)
        else:
            self._result.omitted += 1
        self._kinds.add(difference.kind)

    def _judge_alone(self, step: Step, side: int) -> None:
        leftovers = self._leftovers[side]
        if leftovers.is_polling(step):
            if skipped := leftovers.skipped_before(step):
                self._add_alone(skipped, 1 - side)
            if step.mishap:
                summary = wording.mishap(step, side)
                self._add(Difference(Kind.OUTCOME, _on(side, step), _on(side, step.mishap), summary))
        elif counterpart := leftovers.counterpart(step):
            # A variation shows from both sides, and again in each stretch of polling.
            one, other = (counterpart, step) if side else (step, counterpart)
            if (one.key, other.key) != self._last_variation:
                self._compare(one, other)
            self._last_variation = one.key, other.key
        else:
            self._add_alone(step, side)

    def _add_alone(self, step: Step, side: int) -> None:
        lacking = self._sides[1 - side]
        between = lacking.behind[-1] if lacking.behind else None, lacking.at(0)
        kind = (
            Kind.OUTCOME if not step.by_host else Kind.START if between[1] and not between[0] else Kind.HOST
        )
        steps, frames = _on(side, step), _on(side, step.frame)
        self._add(Difference(kind, steps, frames, wording.alone(step, side), between=between))

    def _compare(self, one: Step, other: Step) -> None:
        steps, frames = (one, other), (one.frame, other.frame)
        kind = Kind.HOST if one.by_host else Kind.DATA
        is_decoded = one.frame.message and other.frame.message
        if content(one.frame) != content(other.frame) and (
            one.frame.command != other.frame.command or not is_decoded
        ):
            self._add(Difference(kind, steps, frames, wording.replaced(*frames)))
            return
        if one.frame.damage != other.frame.damage:
            self._add(Difference(kind, steps, frames, wording.damaged(*frames)))
        elif found := self._changes(one, other, *frames):
            self._add(Difference(kind, steps, frames, wording.changed(other.frame, found), found))
        elif content(one.frame) == content(other.frame) and (unknown := stranger(one, other)):
            self._add(Difference(kind, steps, frames, wording.unreported(other.frame, *unknown)))
        self._compare_surroundings(one, other)
        self._compare_replies(one, other)

    def _compare_surroundings(self, one: Step, other: Step) -> None:
        for side, (step, partner) in enumerate(((one, other), (other, one))):
            extras = [step.appendage] if not partner.appendage else []
            # Many logs leave a wake-up out, so it counts only where the other's reader stays silent.
            extras += [step.wake_up] if step.reply and partner.is_unanswered and not partner.wake_up else []
            for extra in filter(None, extras):
                frames = (extra, other.frame) if side == 0 else (one.frame, extra)
                self._add(Difference(Kind.HOST, (one, other), frames, wording.beside(step, extra, side)))

    def _compare_replies(self, one: Step, other: Step) -> None:
        steps = one, other
        frames = one.reply or one.frame, other.reply or other.frame
        if one.reply and other.reply:
            for replies in zip(one.replies, other.replies, strict=False):
                self._compare_reply(one, other, *replies)
            if len(one.replies) != len(other.replies) and not one.is_poll:
                self._add(Difference(Kind.OUTCOME, steps, frames, wording.other_replies(one, other)))
        elif (one.reply or other.reply) and (one.is_unanswered or other.is_unanswered):
            self._add(Difference(Kind.OUTCOME, steps, frames, wording.answered(one, other)))
            return
        if (one.mishap is None) != (other.mishap is None) and one.frame.damage == other.frame.damage:
            side, frames = int(one.mishap is None), (one.mishap or one.frame, other.mishap or other.frame)
            self._add(Difference(Kind.OUTCOME, steps, frames, wording.mishap(steps[side], side)))

    def _compare_reply(self, one: Step, other: Step, first: Frame, second: Frame) -> None:
        steps, frames = (one, other), (first, second)
        if first.damage != second.damage:
            self._add(Difference(Kind.OUTCOME, steps, frames, wording.damaged(*frames)))
            return
        if not (first.message and second.message) and content(first) != content(second):
            self._add(Difference(Kind.DATA, steps, frames, wording.replaced(*frames)))
            return
        found = self._changes(one, other, first, second)
        if not found:
            return
        if _outcome_of(first) != _outcome_of(second) or one.is_idle != other.is_idle:
            self._add(Difference(Kind.OUTCOME, steps, frames, wording.answered(one, other), found))
        elif self._tags.differ and (first.card or first.uids or one.is_poll):
            self._result.other_tag_replies += 1
        else:
            self._add(Difference(Kind.DATA, steps, frames, wording.changed(second, found), found))

    def _changes(self, one: Step, other: Step, first: Frame, second: Frame) -> list[Change]:
        """Those that another tag does not explain. That tag is a difference of its own, once."""
        by_host = first.kind == "request"
        self._asked = set() if by_host else self._asked
        if content(first) == content(second):
            for uid in first.message.all_with(Role.UID) if first.message and not by_host else ():
                self._tags.note(uid, uid)
            return []
        found = changes(first, second)
        kept = [each for each in found if not self._tags.explains(each, one, other, by_host=by_host)]
        if self._tags.first_pair and Kind.TAG not in self._kinds:
            uids = [each for each in found if each.is_uid and each not in kept]
            summary = wording.other_tag(*self._tags.first_pair)
            self._add(Difference(Kind.TAG, (one, other), (first, second), summary, uids))
        if by_host:
            self._asked = {each.signature for each in kept}
            return without_followers(kept, found)
        return [each for each in without_followers(kept, found) if each.signature not in self._asked]


def _on(side: int, item: T) -> tuple[T | None, T | None]:
    return (None, item) if side else (item, None)


def _end_alike(one: Step, other: Step) -> bool:
    """Whether the pauses after these two steps are measured from the same thing."""
    return one.key == other.key and bool(one.reply) == bool(other.reply) and not (one.cycle or other.cycle)


def _outcome_of(reply: Frame) -> object:
    message = reply.message
    if message is None:
        return None
    return reply.status, Trait.REFUSED in message.traits, message.all_with(Role.ERROR_CODE), len(reply.uids)
