"""Pairs the steps of two captures, in time that is in proportion to their length.

While the captures agree, they are walked in step. Where they part, the nearest place at which they agree
again is looked for, and the steps before it are paired at the least cost.
"""

from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Final, NamedTuple

from sniffer.outputs.diff.packed_queue import PackedQueue
from sniffer.outputs.diff.polling import LONGEST_CYCLE
from sniffer.outputs.diff.steps import Step

# So many equal steps in a row show that the captures agree again.
AGREEMENT: Final = 3
# How far ahead that is looked for. It bounds the memory, and how much later one capture may begin.
FARTHEST: Final = 20_000
# Where both captures have more steps before they agree, these are paired so many at a time.
BLOCK: Final = 24

# Costs. Only their order matters: an idle poll is rather left alone than paired with one that finds a
# tag, and different commands are paired only where each would otherwise be alone.
_SAME_KEY, _POLLING_ALONE, _SAME_REQUEST, _SAME_SUMMARY = 1, 2, 5, 6
_SAME_COMMAND, _ALONE, _OTHER_COMMAND = 9, 10, 19
_NEVER: Final = 2 * _ALONE + 1

Pair = tuple[Step | None, Step | None]
# How many steps it takes of the first capture and of the second.
_Move = tuple[int, int]
_BOTH, _FIRST, _SECOND = (1, 1), (1, 0), (0, 1)


class _Likeness(NamedTuple):
    """All that the alignment needs of a step. The numbers are hashes, which keeps it small."""

    identity: int
    key: int
    request: int
    summary: int
    command: str | None
    is_polling: bool
    is_idle: bool


def _likeness(step: Step) -> _Likeness:
    hashes = hash(step.identity), hash(step.key), hash(step.request), hash(step.frame.summary)
    return _Likeness(*hashes, step.frame.command, step.is_poll or step.is_repeated, step.is_idle)


class Side:
    """One capture's steps, around the place that the alignment has reached.

    `at` and `ahead` are for the next few steps. Of those far ahead, only the likeness is at hand.
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self._source = iter(steps)
        self._waiting: PackedQueue[Step] = PackedQueue()
        self._likenesses: deque[_Likeness] = deque()
        self.behind: deque[Step] = deque(maxlen=LONGEST_CYCLE)

    def reach(self, most: int) -> int:
        """Reads ahead, and returns how many of so many steps there are."""
        for step in islice(self._source, max(0, most - len(self._likenesses))):
            self._waiting.append(step)
            self._likenesses.append(_likeness(step))
        return min(most, len(self._likenesses))

    def at(self, distance: int) -> Step | None:
        return self._waiting[distance] if self.reach(distance + 1) > distance else None

    def ahead(self, most: int) -> list[Step]:
        return [self._waiting[distance] for distance in range(self.reach(most))]

    def likenesses(self, most: int) -> list[_Likeness]:
        return list(islice(self._likenesses, 0, self.reach(most)))

    def keys_at(self, distance: int) -> int:
        """A hash of the keys of the AGREEMENT steps from there on, or of as many as there are."""
        return hash(
            tuple(self._likenesses[at].key for at in range(distance, self.reach(distance + AGREEMENT)))
        )

    def advance(self) -> None:
        self.behind.append(self._waiting.popleft())
        self._likenesses.popleft()


def aligned(first: Side, second: Side) -> Iterator[Pair]:
    """While a pair is out, the sides stand just before it."""
    while True:
        one, other = first.at(0), second.at(0)
        if one is None and other is None:
            return
        agree = one is None or other is None or one.key == other.key
        for move in [_BOTH] if agree else _bridge(first, second):
            pair = first.at(0) if move[0] else None, second.at(0) if move[1] else None
            yield pair
            for side, step in zip((first, second), pair, strict=True):
                if step:
                    side.advance()


def _bridge(first: Side, second: Side) -> Iterator[_Move]:
    ones, others = _distances_to_agreement(first, second)
    while ones or others:
        is_last = min(ones, others) <= BLOCK
        sizes = (ones, others) if is_last else (BLOCK, BLOCK)
        moves = _cheapest(first.likenesses(sizes[0]), second.likenesses(sizes[1]))
        # Towards a block's end, the steps' true partners may lie in the next block.
        for move in moves if is_last else moves[: BLOCK // 2]:
            ones, others = ones - move[0], others - move[1]
            yield move


def _distances_to_agreement(first: Side, second: Side) -> tuple[int, int]:
    """Both captures' ends agree too."""
    seen: tuple[dict[int, int], ...] = ({}, {})
    for distance in range(FARTHEST):
        keys = [side.keys_at(distance) for side in (first, second)]
        for known, each in zip(seen, keys, strict=True):
            known.setdefault(each, distance)
        found = [(seen[0][each], seen[1][each]) for each in keys if each in seen[0] and each in seen[1]]
        if found:
            return min(found, key=sum)
    return first.reach(FARTHEST), second.reach(FARTHEST)


def _cheapest(ones: Sequence[_Likeness], others: Sequence[_Likeness]) -> list[_Move]:
    """The edit distance, worked out from the end, so that of equal choices the earliest pairing wins."""
    alone = [[_POLLING_ALONE if step.is_idle else _ALONE for step in steps] for steps in (ones, others)]
    # There may be BLOCK times FARTHEST costs, and an array holds each in four bytes.
    rest = [array("i", [0]) * (len(others) + 1) for _ in range(len(ones) + 1)]
    for column in reversed(range(len(others))):
        rest[-1][column] = rest[-1][column + 1] + alone[1][column]
    for row in reversed(range(len(ones))):
        here, below = rest[row], rest[row + 1]
        here[-1] = below[-1] + alone[0][row]
        for column in reversed(range(len(others))):
            paired = below[column + 1] + _cost(ones[row], others[column])
            here[column] = min(paired, below[column] + alone[0][row], here[column + 1] + alone[1][column])
    moves: list[_Move] = []
    row = column = 0
    while row < len(ones) and column < len(others):
        if rest[row][column] == rest[row + 1][column + 1] + _cost(ones[row], others[column]):
            moves.append(_BOTH)
        else:
            moves.append(_FIRST if rest[row][column] == rest[row + 1][column] + alone[0][row] else _SECOND)
        row, column = row + moves[-1][0], column + moves[-1][1]
    return moves + [_FIRST] * (len(ones) - row) + [_SECOND] * (len(others) - column)


def _cost(one: _Likeness, other: _Likeness) -> int:
    if one.command != other.command:
        # Bytes that make no command may have been meant as any.
        stay_apart = one.command and other.command and (one.is_polling or other.is_polling)
        return _NEVER if stay_apart else _OTHER_COMMAND
    if one.request == other.request:
        return 0 if one.identity == other.identity else _SAME_KEY if one.key == other.key else _SAME_REQUEST
    return _SAME_SUMMARY if one.summary == other.summary else _SAME_COMMAND
