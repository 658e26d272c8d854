"""Hex as people type it and as programs log it: which lines are data, and who sent them."""

import re
from typing import NamedTuple

from sniffer.capture import UNKNOWN, Chunk, Direction
from sniffer.formats.anatomy import LONGEST_PREFIX, LOOKS_LIKE_DATA, Anatomy, Parts, Unreadable, is_torn
from sniffer.formats.dialect import Dialect
from sniffer.formats.log import Log
from sniffer.formats.markers import direction_of, trailing_direction
from sniffer.formats.proof import is_framed
from sniffer.formats.shapes import Shapes
from sniffer.formats.spellings import Run, runs_in
from sniffer.formats.stamps import Clock
from sniffer.formats.turns import turns_of

# Fewer bytes than any frame has are, within a sentence, more likely a number.
SHORTEST_FRAME = 4

_WORD = re.compile(r"[^\W\d_]{2,}")
_INTRODUCTION = re.compile(r"[:=<>\[({,;\"'→←~\t][\s~]*$|(?i:\b[tr]x)\s*$")
_DIRECTED_LINE = re.compile(r"(?im)(?:\b(?:[tr]x|send|sent|recv|received)\b|^[\d. ]*[<>]|=>)\W*[0-9a-f]{2}")
# A value that a program picked out of a frame is not traffic.
_VALUE_LABEL = re.compile(
    r"(?i)\b(?:uid|id|key|crc|checksum|mac|number|version|atqa|sak|ats|address|commit|status|code"
    r"|(?<!from )(?<!to )(?:tag|card))\W*$"
)
# Nor is a frame that was only hoped for, or that is quoted to explain another.
_NOT_SEEN = re.compile(r"(?i)\b(?:expect(?:ed|ing)?|should be|instead of)\b[^\d,.;]*$")
_QUOTED = re.compile(r"(?i)\b(?:to|for|of|not)\W*$")
_COUNT_LABEL = re.compile(
    r"(?i)(?:\bbytes (?:sent|received|read|written|to \w+)"
    r"|(?:\b|_)(?:len|length|size|count|returned|available))\W*$|read\($"
)
_DATE_LIKE = re.compile(r"(?:19|20)\d\d(?:[01]\d[0-3]\d(?:[ -]?\d{6})?)?|\d\d-\d\d-\d\d")
# A short read, or the end of a long frame, that would by itself be a time or a date.
_TAIL = re.compile(r"(?<![\w:-])\d\d([:-])\d\d(?:\1\d\d)?\s*$", re.A)
_HEX_WORD = re.compile(
    r"(?i)abed|accede|aced|babe|bade|bead|beaded|bedded|beef|beefed|cafe|cede|dead|deaf|decade|deed"
    r"|deface|efface|facade|face|fade|feed"
)
# A direction and a few characters that were meant to be bytes.
_STUMP = re.compile(r"(?i)\W*(?:[tr]x\W+)?(?=\w?\d)\w{1,3}(?: \w{1,2})*\W*")


class Reading(NamedTuple):
    """What a line holds. Its time and direction also hold for the lines that continue it."""

    time: float | None = None
    direction: Direction = UNKNOWN
    data: bytes = b""
    # The line is a heading for the bytes below it.
    announces: bool = False


class PastedHex:
    """Reads the lines of one file that are not in the hex log's own form."""

    def __init__(self, log: Log, dialect: Dialect) -> None:
        self._log = log
        clock = Clock()
        self._anatomy = Anatomy(log.head, clock, dialect)
        self._dialect = dialect
        self._shapes = Shapes(clock)
        self._has_directions = any(_DIRECTED_LINE.search(line[:LONGEST_PREFIX]) for line in log.head)
        self._last_run: Run | None = None
        self._last_run_line = 0

    def read(self, line: str, time: float | None, direction: Direction, announced: bool) -> list[Reading]:
        """`time` and `direction` are those of the line above, and `announced` says that it was a heading."""
        if (known := self._shapes.read(line)) and not (announced and known.direction == UNKNOWN):
            time = time if announced and known.time is None else known.time
            return [Reading(time, known.direction, known.data)]
        readings = [Reading(time, direction, announces=announced)]
        for turn in turns_of(line):
            above = readings[-1]
            try:
                readings.append(self._read(turn, above))
            except Unreadable:
                if frames := _frames_in(turn):
                    readings += frames
                    continue
                self._log.skip(turn)
                readings.append(Reading(above.time, direction_of(turn[:LONGEST_PREFIX]) or above.direction))
        return readings[1:]

    def _read(self, line: str, above: Reading) -> Reading:
        if (tail := _TAIL.search(line)) and self._is_bytes(line[: tail.start()], tail[1], above):
            line = line[: tail.start()] + tail[0].replace(tail[1], " ")
        parts = self._anatomy.parts(line)
        direction = direction_of(parts.prefix[-LONGEST_PREFIX:]) or trailing_direction(parts.suffix)
        if parts.run and not self._is_data(parts, parts.run, direction, above):
            return _heading(parts.prefix + parts.run.text + parts.suffix, parts.time, above)
        if not parts.data:
            return _heading(parts.prefix, parts.time, above)
        if parts.run and is_torn(parts, parts.run):
            raise Unreadable

        self._last_run, self._last_run_line = parts.run, self._log.number
        bare = direction is None and parts.time is None and not _WORD.search(parts.prefix)
        if direction or (parts.time is not None and not above.announces):
            chunk = Chunk(parts.time, direction or UNKNOWN, parts.data)
            self._shapes.learn(line, parts.run and parts.run.text, chunk)
        if above.announces or bare:
            time = above.time if parts.time is None else parts.time
            return Reading(time, direction or above.direction, parts.data)
        return Reading(parts.time, direction or UNKNOWN, parts.data)

    def _is_bytes(self, prefix: str, joint: str, above: Reading) -> bool:
        """Whether digits with this joint, at the end of a line, are bytes and not a time or a date."""
        prefix = prefix[-LONGEST_PREFIX:]
        expected = self._dialect.joins(prefix, joint)
        if not prefix.strip():
            return self._continues(joint) or (expected and above.announces and above.direction != UNKNOWN)
        return expected and bool(direction_of(prefix)) and not re.search(r"\d{4},? $|\d[/.-]\d\d,? $", prefix)

    def _continues(self, separator: str) -> bool:
        """Whether the line above was a full row of bytes with this separator."""
        run = self._last_run
        return bool(
            run
            and self._log.number == self._last_run_line + 1
            and run.size >= 8
            and run.text == separator.join(run.groups)
        )

    def _is_data(self, parts: Parts, run: Run, direction: Direction | None, above: Reading) -> bool:
        """Tells bytes from the words and numbers of a sentence."""
        in_mail_header = parts.prefix in ("Sent: ", "Received: ") and "-" in run.text
        if not run.marked and self._may_be_text(run, None if in_mail_header else direction):
            return False
        remark = _WORD.search(parts.suffix)
        introduced = _INTRODUCTION.search(parts.prefix[-20:])
        decimal = not run.marked and "".join(run.groups).isdecimal()
        if decimal and parts.prefix.endswith("+"):  # A telephone number.
            return False
        label = parts.prefix[-40:]
        if len(run.groups) == 1 and run.size <= 2 and _COUNT_LABEL.search(label):
            return False
        last_word = "".join(_WORD.findall(label)[-1:])
        if run.size == 1 and not remark and last_word in self._dialect.byte_labels:
            return True
        # "TX Get UID:" names a command, which only the checksum tells from a value.
        is_value = _NOT_SEEN.search(label) or (
            _VALUE_LABEL.search(label) and not (direction and is_framed(parts.data))
        )
        if direction and not is_value:
            if run.size >= SHORTEST_FRAME or (
                not remark and (introduced or last_word in self._dialect.labels)
            ):
                return True
            return not decimal and run.in_pairs and (run.size == 3 or not remark)
        long_enough = run.size >= SHORTEST_FRAME and (run.in_pairs or not decimal)
        if not _WORD.search(parts.prefix):
            return long_enough or not remark
        if not long_enough or not (run.in_pairs or introduced or (direction and is_value)):
            return False
        if is_value or (self._has_directions and not above.announces):
            raise Unreadable
        return True

    def _may_be_text(self, run: Run, direction: Direction | None) -> bool:
        """Whether the run is a word or a date."""
        words = [group for group in run.groups if _HEX_WORD.fullmatch(group)]
        others = [group for group in run.groups if group not in words]
        if words and len(others) > 1 and all(len(group) == 2 for group in others):
            raise Unreadable
        if (words and all(len(group) == 2 for group in others)) or run.text in ("Be", "Ad"):
            if self._continues(""):
                raise Unreadable
            return True
        return not direction and bool(_DATE_LIKE.fullmatch(run.text)) and not self._continues("")


def _frames_in(sentence: str) -> list[Reading]:
    """The frames of "I send … and get …" or "… -> …", if their checksums leave no doubt."""
    text = sentence.partition("#")[0]
    readings = []
    end = 0
    for run in runs_in(text):
        if run.size < SHORTEST_FRAME:
            continue
        lead = text[end : run.start][-LONGEST_PREFIX:]
        if _NOT_SEEN.search(lead) or _QUOTED.search(lead) or not is_framed(run.data()):
            return []
        # Between two frames, an arrow only leads from one to the other.
        direction = direction_of(lead) if _WORD.search(lead) or not end else None
        readings.append(Reading(None, direction or UNKNOWN, run.data()))
        end = run.end
    return readings if len(readings) > 1 else []


def _heading(text: str, time: float | None, above: Reading) -> Reading:
    """What a line without bytes means for the lines below it."""
    found = LOOKS_LIKE_DATA.search(text)
    if found and re.search(r"\d", found[0]) and not _DATE_LIKE.fullmatch(found[0].strip()):
        raise Unreadable
    text = text[:LONGEST_PREFIX]
    words = len(_WORD.findall(text))
    direction = direction_of(text)
    if direction and _STUMP.fullmatch(text):
        raise Unreadable
    if direction and (words <= 2 or text.rstrip().endswith((":", "TX", "RX"))):
        return Reading(above.time if time is None and above.announces else time, direction, announces=True)
    if words:
        return Reading()
    # Brackets and rules say nothing, and a time alone is a heading.
    return above if time is None else Reading(time, announces=True)
