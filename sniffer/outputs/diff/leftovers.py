"""Judges a step that has no partner. Often one host has merely polled longer than the other."""

from collections.abc import Hashable, Sequence
from itertools import takewhile
from typing import Final

from sniffer.outputs.diff.alignment import Side
from sniffer.outputs.diff.polling import LONGEST_CYCLE, is_idle
from sniffer.outputs.diff.steps import Step

# Hosts poll in a handful of ways. The bound is for traffic that is no such thing.
MOST_WAYS_TO_POLL: Final = 1024


class Leftovers:
    """For the steps of `own` that `other` lacks."""

    def __init__(self, own: Side, other: Side) -> None:
        self._own, self._other = own, other
        self._ways_to_poll: set[Hashable] = set()

    def note_other(self, step: Step) -> None:
        if _looks_for_tags(step) and len(self._ways_to_poll) < MOST_WAYS_TO_POLL:
            self._ways_to_poll.add(step.request)

    def is_polling(self, step: Step) -> bool:
        """Whether the other host polls in the same way, only not as often."""
        if any(each.key == step.key for each in self._near(step)):
            return True
        if self._repeats_lead_in():
            return True
        idle = self._idle_round(step)
        if not idle or self._idle_variation(step):
            return False
        around = [*self._other.behind, *self._other.ahead(LONGEST_CYCLE)]
        if step.request in self._ways_to_poll or any(
            each.request == step.request and _looks_for_tags(each) for each in around
        ):
            return True
        # The other host has found a tag in its first round, and so never shows the rest of it.
        following = self._other.ahead(len(idle))
        for place, each in enumerate(following):
            if each.request not in _requests(idle) or (each.is_idle and not (step.is_poll or step.cycle)):
                break
            if each.is_poll and not each.is_idle:
                return step.is_poll or bool(step.cycle) or step.request in _requests(following[:place])
        return False

    def counterpart(self, step: Step) -> Step | None:
        """The other host's polling step that this one is a variation of."""
        if variation := self._idle_variation(step):
            return variation
        near = [each for each in self._near(step) if each.frame.command == step.frame.command]
        same = next((each for each in near if each.request == step.request), None)
        if same is None:
            return next((each for each in near if each.is_repeated or step.is_repeated), None)
        # A poll with another result. If both hosts go on alike from here, it is rather a step of its own.
        mine, theirs = self._own.at(1), self._other.at(0)
        return None if mine and theirs and mine.request == theirs.request else same

    def skipped_before(self, step: Step) -> Step | None:
        """A step of the other host's cycle that this host has left out, in this round."""
        cycle = self._other.behind[-1].cycle if self._other.behind else ()
        if not self._own.behind or is_idle(cycle):
            return None
        if any(each.frame.number == self._own.behind[-1].frame.number for each in step.cycle):
            return None
        keys, before = [each.key for each in cycle], self._own.behind[-1].key
        if before == step.key or keys.count(before) != 1 or step.key not in keys:
            return None
        due = cycle[(keys.index(before) + 1) % len(cycle)]
        return None if due.key == step.key or due.is_idle else due

    def _idle_variation(self, step: Step) -> Step | None:
        """The other host's idle poll at this place, if it has the same command with other values only."""
        near = self._near(step) if step.is_idle else []
        if step.request in _requests(near):
            return None
        return next(
            (each for each in near if each.is_idle and each.frame.command == step.frame.command), None
        )

    def _near(self, step: Step) -> list[Step]:
        """The other host's steps at this place that are polling, or would be if they were repeated."""
        behind, reach = list(self._other.behind), len(step.cycle) or step.is_poll
        near = [*behind[::-1][:reach], *self._other.ahead(reach)] if reach else []
        for distance, each in [*enumerate(reversed(behind)), *enumerate(self._other.ahead(1))]:
            # A last round may be incomplete, and stand between the cycle and this place.
            if distance < len(each.cycle) and _within(behind[len(behind) - distance :], each.cycle):
                near += each.cycle
        return near

    def _repeats_lead_in(self) -> bool:
        """Whether the steps between an idle poll and the next poll only repeat the other host's last ones."""
        behind, ahead = [*self._own.behind][::-1], self._own.ahead(LONGEST_CYCLE)
        since, until = _up_to_poll(behind), _up_to_poll(ahead)
        if len(since) == len(behind) or len(until) == len(ahead) or not behind[len(since)].is_idle:
            return False
        between = [*reversed(since), *until]
        return bool(until) and _requests(between) == _requests([*self._other.behind][-len(between) :])

    def _idle_round(self, step: Step) -> Sequence[Step]:
        """The idle round that the step is in: its cycle, or else the steps up to the next idle poll."""
        if step.cycle:
            return step.cycle if is_idle(step.cycle) else ()
        steps = self._own.ahead(LONGEST_CYCLE)
        poll = len(_up_to_poll(steps))
        return steps[: poll + 1] if poll < len(steps) and steps[poll].is_idle else ()


def _looks_for_tags(step: Step) -> bool:
    return step.is_poll or is_idle(step.cycle)


def _requests(steps: Sequence[Step]) -> list[Hashable]:
    return [step.request for step in steps]


def _within(steps: Sequence[Step], cycle: Sequence[Step]) -> bool:
    return set(_requests(steps)) <= set(_requests(cycle))


def _up_to_poll(steps: Sequence[Step]) -> list[Step]:
    return list(takewhile(lambda step: not step.is_poll, steps))
