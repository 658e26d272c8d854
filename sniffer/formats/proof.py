"""Where a line can be read in two ways, a frame's checksum tells which was meant."""

from functools import lru_cache

from sniffer.capture import UNKNOWN, Chunk

# Longer data takes long to check, and is not what people annotate.
LONGEST_CHECKED = 2048


@lru_cache(maxsize=256)
def _all_framed(data: bytes) -> bool:
    from sniffer.session.detection import framed_bytes

    return framed_bytes([Chunk(None, UNKNOWN, data)]) == len(data)


def is_framed(data: bytes) -> bool:
    """Whether the bytes are whole frames with good checksums, and nothing else."""
    return 0 < len(data) <= LONGEST_CHECKED and _all_framed(data)


class Habits:
    """What one line has proved holds for the rest of the file, and so for its damaged frames too."""

    def __init__(self) -> None:
        self._known: set[str] = set()

    def note(self, habit: str) -> None:
        self._known.add(habit)

    def explains(self, habit: str, plain: bytes, meant: bytes) -> bool:
        """Whether to take `meant`, which the line holds if the file has this habit, for `plain`."""
        if plain == meant or is_framed(plain):
            return False
        if habit not in self._known and is_framed(meant):
            self.note(habit)
        return habit in self._known
