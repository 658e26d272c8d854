"""Folds repeated polling, so that a night of it is as long as one round.

    RF reset, Inventory: no tag, RF reset, Inventory: no tag, RF reset, Inventory: a tag

becomes the first two steps, which know their `cycle`, and the last two.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Final

from sniffer.outputs.diff.steps import Step, Tally

# Enough for a host that sets the reader up for each of four standards in turn, and polls.
LONGEST_CYCLE: Final = 24
# A host may have many reasons to do other work twice, such as a read. It counts as polling from this often.
ROUNDS_OF_WORK: Final = 3


def folded(steps: Iterable[Step], tally: Tally) -> Iterator[Step]:
    held: list[Step] = []
    identities: list[Hashable] = []
    most_held = ROUNDS_OF_WORK * LONGEST_CYCLE
    for step in steps:
        held.append(step)
        identities.append(hash(step.identity))
        while surplus := _fold(held, identities):
            tally.folded += sum(each.frame.kind == "request" for each in held[-surplus:])
            del held[-surplus:], identities[-surplus:]
        if len(held) > most_held:
            del identities[0]
            yield held.pop(0)
    yield from held


def _fold(held: list[Step], identities: list[Hashable]) -> int:
    """Marks the cycle that the latest step completes again. Returns how many steps only repeat it."""
    if identities[-1] not in identities[-1 - LONGEST_CYCLE : -1]:
        return 0
    for size in range(1, min(LONGEST_CYCLE, len(held) // 2) + 1):
        if identities[-1] != identities[-1 - size] or identities[-size:] != identities[-2 * size : -size]:
            continue
        earlier = held[-2 * size : -size]
        is_known = all(len(step.cycle) >= size for step in earlier)
        only_polls = is_idle(earlier) or all(step.is_poll for step in earlier)
        rounds = 2 if is_known or only_polls else ROUNDS_OF_WORK
        if identities[-rounds * size :] != identities[-size:] * rounds or not _is_polling(earlier):
            continue
        _mark_as_cycle(held[-rounds * size :][:size])
        return (rounds - 1) * size
    return 0


def _mark_as_cycle(steps: Sequence[Step]) -> None:
    cycle = tuple(replace(step, cycle=(), is_repeated=True) for step in steps)
    for step in steps:
        step.cycle, step.is_repeated = cycle, True


def _is_polling(steps: Sequence[Step]) -> bool:
    """A repeated write is never folded: one more or less is a difference."""
    return not any(step.changes_tag for step in steps)


def is_idle(steps: Sequence[Step]) -> bool:
    """Whether these steps look for tags and find none."""
    polls = [step for step in steps if step.is_poll]
    return bool(polls) and all(step.is_idle for step in polls)
