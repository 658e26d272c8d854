"""Our hex log: `[seconds] [>|<|?] bytes [# comment]`.

Lines in just that form are read here, quickly. All others go to the lenient reader in `pasted`.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Final

from dissectors.core.findings import Finding
from dissectors.core.text import spaced_hex
from sniffer.capture import (
    ANONYMIZED,
    BLANKED,
    HOST,
    LATEST_TIME,
    ORIGINAL_CAUSE,
    READER,
    REPLY_NOT_EXPORTED,
    UNKNOWN,
    Chunk,
    Direction,
    Gap,
    Noted,
)
from sniffer.formats.pasted.uids import LONGEST_UID, is_picked_from
from sniffer.formats.text.log import Log

if TYPE_CHECKING:
    from sniffer.formats.pasted.dialect import Dialect

ARROWS: Final[dict[Direction, str]] = {HOST: ">", READER: "<", UNKNOWN: "?"}
GAP_PREFIX, END_PREFIX = "# capture-gap ", "# capture-end "
# A comment that says how to frame the log.
FRAMING_PREFIX = "# --framing "
# Shorter hex without spaces may be a word or a date.
SHORTEST_UNBROKEN = 8
# Prose is refused after this many lines without a byte, however long the file is.
MOST_LINES_BEFORE_DATA = 50_000

# What an export notes at the end of a comment. Without the first, a request would seem unanswered.
_MARKS: Final = (REPLY_NOT_EXPORTED, BLANKED, ANONYMIZED)
_CAUSE_MARK: Final = f" [{ORIGINAL_CAUSE.code}: "
_END: Final = re.compile(END_PREFIX + r"(-?[0-9]{1,10}(?:\.[0-9]{1,30})?)")
_JUDGED_LINES = 200
# With the separators and quotes that a spreadsheet puts between the parts.
_OUR_LINE = re.compile(r'(?:-?\d++(?:[.,]\d++)?[\s,;"]++)?(?P<arrow>[<>?])?(?:[\s,;"]*+[0-9A-Fa-f]{1,2}+)++')
_TWO_BYTES = re.compile(r"[0-9A-Fa-f]{2}\W{0,3}(?:0?x)?[0-9A-Fa-f]{2}")


def hex_line(time: float | None, direction: Direction, data: bytes, comment: str = "") -> str:
    """One line, with its line end, that reads back as the same chunk."""
    # Without a time or an arrow, a line would continue the one above.
    arrow = "" if direction == UNKNOWN and time is not None else ARROWS[direction]
    line = " ".join(filter(None, (_seconds(time), arrow, spaced_hex(data))))
    return f"{line}  # {_one_line(comment)}\n" if comment else f"{line}\n"


def codes_comment(findings: Iterable[Finding]) -> str:
    """The end of a line's comment. The marks among the findings read back."""
    return "".join(
        f"{_CAUSE_MARK}{each.message}]" if each.code == ORIGINAL_CAUSE.code else f" [{each.code}]"
        for each in findings
    )


def gap_line(time: float | None, direction: Direction, cause: str) -> str:
    """A comment line, with its line end, that reads back as a gap."""
    place = f"{_seconds(time)} {ARROWS[direction]}".lstrip()
    return f"{GAP_PREFIX}{place} {_one_line(cause)}\n"


def end_line(time: float) -> str:
    """A comment line that reads back as the time at which the capture stopped."""
    return f"{END_PREFIX}{_seconds(time)}\n"


def _seconds(time: float | None) -> str:
    if time is None:
        return ""
    texts = (f"{time:.{digits}f}" for digits in range(6, 26))
    return next((text for text in texts if float(text) == time), f"{time:.9f}")


def _one_line(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def is_hex_log(head: list[str]) -> bool:
    """Whether the first lines are plainly ours, so that no other format has to be tried."""
    for line in head[:_JUDGED_LINES]:
        words = line.partition("#")[0].split()
        if words and words[0].replace(".", "", 1).isdecimal() and "." in words[0]:
            del words[0]
        if words and words[0] in ARROWS.values():
            del words[0]
        if any(len(word) != 2 or word.strip("0123456789abcdefABCDEF") for word in words):
            return False
    return True


def has_our_comments(head: list[str]) -> bool:
    """Whether the file is a hex log, if a retouched one, so that "#" begins a comment whatever follows."""
    bodies = [body for line in head if (body := line.partition("#")[0].strip(' \t",;'))][:_JUDGED_LINES]
    ours = list(filter(None, map(_OUR_LINE.fullmatch, bodies)))
    if arrows := sum(bool(found["arrow"]) for found in ours):
        others = [body for body in bodies if not _OUR_LINE.fullmatch(body) and _TWO_BYTES.search(body)]
        return arrows >= len(others)
    # Rows of bare bytes may also continue another program's lines, such as "##>> 07 FF".
    return len(ours) * 2 > len(bodies) and not any(re.match(r"#+[^#\s].*\w\w \w\w", line) for line in head)


def read(log: Log) -> Iterator[Chunk]:
    # This loop sets the speed of most runs, so it calls no function of ours for a well-formed line.
    from_hex, new = bytes.fromhex, tuple.__new__
    lenient = None
    time: float | None = None
    direction: Direction = UNKNOWN
    side: Direction
    announced = False  # The line above gave a time or a direction but no bytes.
    marked = b""  # The last bytes, if their own line gave their direction.
    ours = has_our_comments(log.head)
    stated = (line.removeprefix(FRAMING_PREFIX) for line in log.head if line.startswith(FRAMING_PREFIX))
    log.capture.framing = next(stated, None)
    dialect = None if is_hex_log(log.head) else _dialect_of(log, ours)

    for number, line in enumerate(_in_hex(log, dialect), 1):
        body, mark = line, None
        if "#" in line:
            body, mark = line.partition("#")[0].rstrip(), _marks_of(line) if line[-1] == "]" else None
        stamp, arrow, digits = body.partition("> ")
        side = HOST
        if not arrow:
            stamp, arrow, digits = body.partition("< ")
            side = READER
            if not arrow:
                stamp, _, digits = body.partition(" ") if "." in body else ("", "", body)
                side = UNKNOWN
        try:
            data = from_hex(digits)
            seconds = float(stamp) if stamp else None
        except ValueError:
            pass
        else:
            size = len(data)
            if (
                size
                and (len(digits) >= 3 * size - 1 or len(digits) == 2 * size >= 2 * SHORTEST_UNBROKEN)
                and (seconds is None or -LATEST_TIME < seconds < LATEST_TIME)
                and (arrow or stamp or not marked or not _may_be_value(data, digits, marked, ours))
            ):
                if announced:
                    time = seconds if stamp else time
                    direction = side if arrow else direction
                    announced = False
                elif arrow or stamp:
                    time, direction = seconds, side
                marked = data if arrow else b""
                yield new(Chunk, (time, direction, data, mark))
                continue

        if number > MOST_LINES_BEFORE_DATA and not log.started:
            raise log.refusal(
                f"is not recognised: its first {MOST_LINES_BEFORE_DATA:,} lines hold no hex bytes. "
                "Cut them off, or name the format with --input-format."
            )
        if not body or body.isspace():
            if gap := _gap(line):
                yield gap
            elif end := _END.fullmatch(line.rstrip()):
                log.capture.end = float(end[1])
            elif "#" not in line and not announced:
                time, direction = None, UNKNOWN
            if gap or ours or "#" not in line:
                continue
        if exact := _unknown_side(body):
            time, direction, announced = None, UNKNOWN, False
            yield Chunk(None, UNKNOWN, exact, mark)
            continue
        if lenient is None:
            from sniffer.formats.pasted.reader import PastedHex

            lenient = PastedHex(log, dialect or _dialect_of(log, ours))
        log.number = number
        for reading in lenient.read(line, time, direction, announced, marked):
            time, direction, data, announced, is_marked = reading
            if data:
                marked = data if is_marked else b""
                yield Chunk(time, direction, data)


def _marks_of(line: str) -> Noted | None:
    line, has_cause, cause = line.partition(_CAUSE_MARK)
    marks = [ORIGINAL_CAUSE._replace(message=cause[:-1])] if has_cause else []
    for mark in reversed(_MARKS):
        if line.endswith(ending := f" [{mark.code}]"):
            line, marks = line.removesuffix(ending), [mark, *marks]
    return Noted(marks[0], tuple(marks[1:])) if marks else None


def _may_be_value(data: bytes, digits: str, above: bytes, ours: bool) -> bool:
    """Whether a bare line may be a UID, a count or a hash that a program printed below a frame."""
    if ours:
        return is_picked_from(data, above)
    return len(data) <= LONGEST_UID or " " not in digits


def _dialect_of(log: Log, ours: bool) -> "Dialect":
    # Imported here, so that a plain hex log does not wait for its patterns to compile.
    from sniffer.formats.pasted.dialect import Dialect

    return Dialect(log, ours)


def _in_hex(log: Log, dialect: "Dialect | None") -> Iterator[str]:
    if dialect is None or not dialect.needs_respelling:
        return log.lines
    if dialect.base == 10:
        log.warn(f"{log.capture.name} has numbers above 99 and no hex digits, so it is read as decimal.")
    return map(dialect.respelled, log.lines)


def _unknown_side(body: str) -> bytes | None:
    try:
        return bytes.fromhex(body[2:]) if body.startswith("? ") else None
    except ValueError:
        return None


def _gap(line: str) -> Chunk | None:
    if not line.startswith(GAP_PREFIX):
        return None
    time = None
    word, _, rest = line.removeprefix(GAP_PREFIX).partition(" ")
    if len(word) < 40 and word.removeprefix("-").replace(".", "", 1).isdecimal():
        time = float(word)
        word, _, rest = rest.partition(" ")
    return next((Chunk(time, side, b"", Gap(rest)) for side, arrow in ARROWS.items() if arrow == word), None)
