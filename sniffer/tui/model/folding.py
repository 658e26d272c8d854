"""Folds repeated polling. The first round stays in the list, and one row stands for all its repeats.

A round is a few frames, since hosts often poll with several commands in turn. A round that has only begun
keeps its rows, so the request of a reply that breaks the run is always on show.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

LONGEST_ROUND: Final = 16
# Folding a single repeat would hide more than it tidies.
FEWEST_REPEATS: Final = 2


@dataclass(slots=True)
class Fold:
    period: int
    repeats: int

    @property
    def size(self) -> int:
        return self.period * self.repeats


class Folding:
    """Maps rows to positions in a growing sequence of frames."""

    def __init__(self) -> None:
        # The position at which each row begins, and the folds by that position.
        self.starts = array("I")
        self.folds: dict[int, Fold] = {}
        self.length = 0
        self._opened: dict[int, Fold] = {}
        self._restart()

    def _restart(self) -> None:
        self._recent: list[int] = []
        self._round: list[int] = []
        self._growing: Fold | None = None

    def row_of(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def extend(self, likenesses: Iterable[int]) -> None:
        """Take the `FrameStore.likeness` of further frames."""
        for likeness in likenesses:
            self.starts.append(self.length)
            self.length += 1
            recent = self._recent
            if self._growing and likeness != self._round[len(recent)]:
                self._growing = None
            seen = likeness in recent
            recent.append(likeness)
            if self._growing:
                if len(recent) == self._growing.period:
                    self._growing.repeats += 1
                    del self.starts[-len(recent) :]
                    recent.clear()
            elif not (seen and self._begin_fold()):
                del recent[: -LONGEST_ROUND * (FEWEST_REPEATS + 1)]

    def _begin_fold(self) -> bool:
        recent, rounds = self._recent, FEWEST_REPEATS + 1
        last = recent[-1]
        for period in range(1, min(LONGEST_ROUND, len(recent) // rounds) + 1):
            if recent[-1 - period] != last or recent[-rounds * period :] != recent[-period:] * rounds:
                continue
            # A round does not part a response from its request.
            if recent[-period] & 1 and not all(each & 1 for each in recent[-period:]):
                continue
            self._round, self._growing = recent[-period:], Fold(period, FEWEST_REPEATS)
            del self.starts[len(self.starts) - self._growing.size + 1 :]
            self.folds[self.starts[-1]] = self._growing
            recent.clear()
            return True
        return False

    def unfold(self, row: int) -> None:
        start = self.starts[row]
        fold = self._opened[start] = self.folds.pop(start)
        self.starts[row : row + 1] = array("I", range(start, start + fold.size))
        if fold is self._growing:
            self._restart()

    @property
    def has_opened(self) -> bool:
        return bool(self._opened)

    def refold(self) -> None:
        """Close the folds that `unfold` opened."""
        for start, fold in self._opened.items():
            row = bisect_left(self.starts, start)
            del self.starts[row + 1 : row + fold.size]
            self.folds[start] = fold
        self._opened.clear()

    def cut(self, position: int) -> None:
        """Forget the frames from this position on, or from the start of the round that it lies in."""
        if position >= self.length:
            return
        self._opened = {start: fold for start, fold in self._opened.items() if start + fold.size <= position}
        row = self.row_of(position)
        self.length = start = self.starts[row]
        if (fold := self.folds.get(start)) and (repeats := (position - start) // fold.period):
            fold.repeats = repeats
            self.length, row = start + fold.size, row + 1
        for each in self.starts[row:]:
            self.folds.pop(each, None)
        del self.starts[row:]
        self._restart()
