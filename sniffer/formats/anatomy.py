"""Takes a line of free text apart into its time, its bytes and what stands around them.

The line is cleared of what is surely not data: comments, times, dates, counts and offsets. The
bytes are the one run of hex that is left. A line that leaves doubt raises `Unreadable`.
"""

import html
import re
from typing import NamedTuple

from sniffer.formats.dialect import Dialect
from sniffer.formats.hexlog import LATEST_TIME
from sniffer.formats.markers import first_marker
from sniffer.formats.proof import Habits
from sniffer.formats.spellings import Run, literal_bytes, runs_in, shows
from sniffer.formats.stamps import MONTHS, STAMP, Clock

# Times, directions and labels are looked for only this far from the bytes or the start of a line.
LONGEST_PREFIX = 300
# Stands in for what was cleared, so that no run of hex reaches across it.
CLEARED = "~"

LOOKS_LIKE_DATA = re.compile(
    r"(?i)(?:\b(?:0x)?[0-9a-f]{1,3}\b[ ,;:-]{1,2}){3}[0-9a-f]{1,3}\b|\\x[0-9a-f]"
    r"|(?:^|[<>]|\b[tr]x)\W{0,4}(?=[a-f]{0,20}\d)[0-9a-f]{7}\w*\W*$"
)

# Full-width forms, and the dashes, quotes, spaces and times signs that word processors put in.
_LOOK_ALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u2013\u2014\u2212\u2018\u2019\u201c\u201d\u00a0\u202f\u3000\u200b\0\x1a\u00d7", "---''\"\"      x"
)
_ENTITY = re.compile(r"&(?:[lg]t|nbsp|quot);")
_COLOUR = re.compile(r"\x1b\[[\d;]{0,20}[A-Za-z]")
# "#12:" in front of the bytes numbers a frame, and 16#FF is how PLCs spell a byte.
_COMMENT = re.compile(
    r"(?<!\b16)#(?!\d+\b[^#]{0,40}[:<>] ?\w\w \w\w\b)|(?<!:)//|^(?:;|-- |rem )| ; [g-z]", re.I
)
_COMMENT_OR_CAST = re.compile(r"/\*.{0,200}?\*/|\((?:byte|char|uint8_t)\)")
_LITERAL_START = re.compile(r"""\bb['"]|['"](?=[^'"]{0,80}\\x[0-9a-fA-F]{2})""")
_LITERAL = re.compile(r"""b?(['"])((?:\\.|(?!\1)[^\\])*+)\1(?:, ?(?=b['"])|[\s+]*)""")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_DATE = (
    r"(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d|\d\d?[/.]\d\d?[/.]\d\d"
    rf"|\d\d[-/]\d\d(?= ~)|\d{{8}}(?=[ T]~)|\d\d?[ -]{_MONTH}[ -]\d{{4}}|{_MONTH} +\d\d?(?:,? \d{{4}}|(?= ~))"
)
_NOT_DATA = re.compile(
    rf"(?<![\w.-])(?:{_DATE}|\d+(?:\.\d+){{3}}(?::\d+)?)(?![\w-]|\.\w)"
    r"|^(?:\d\d \d\d 20\d\d|20\d\d \d\d \d\d)$|(?<=~ )20[0-3]\d\b(?=[:\]]|$| \w\w\b)"
    r"|^\[?20\d\d[01]\d[0-3]\d[ T_-]?[0-2]\d[0-5]\d[0-5]\d(?:\.\d+)?\b(?=\W+\w)"
    r"|(?<![\w:])[0-5]?\d:[0-5]\d(?:\.\d+)?(?!:?\w)"
    r"|\b(?:len|length|size|count|pid|fd(?==))(?: ?[=:] ?| )(?:0x[0-9a-f]+|\d+)\b|(?<!\b16)#\d+\b"
    r"|(?<![\w.])\d+(?:\.\d+)? ?(?:bytes?|ms|us|µs|baud|bps|[mk]hz)\b"
    r"|(?<!\W\w\w[\])] )(?<!\W\w\w[\])])[\[(] *\d{1,6} *[\])](?!,? ?[\[(]\w\w[\])])(?=.)"
    r"|(?<=\b[tr]x)(?: ?\d+(?=: )|/\d+)|(?<=\bbyte )\d+(?=:| =)",
    re.I,
)
_SECONDS = re.compile(
    # In "1234,05 FF 01" the comma parts two cells.
    r"^[\s\"\[]*(?!\d+,\d\d [0-9a-f]{2}\b)(-?\d+,\d+(?:e[-+]\d+)?)(?=[\"\];\t ])"
    r"|(?<![\w.])(-?\d+\.\d+(?:e[-+]\d+)?)s?(?![\w.])"
    r"|^[\"\[]?(\d+(?=[\s,;\"\]]*[<>?])|1\d{9}(?:\d{3})?(?=[\s,;\"\]]+\S)"
    r"|(?:[1-9]\d{2,11}|\d(?= .*\b0\w\b))(?=(?:\s+[0-9a-f]{2}\b){3}))",
    re.I,
)
_OFFSET = re.compile(
    r"(?:^|(?<=[g-z~>:\]] )|(?<=[g-z~>:\]]  ))(?:0x)?0[0-9a-f]{2,6}0h?(?::|  |\t| - )(?= *[0-9a-f]{2})"
    r"|\b0x[0-9a-f]{8}(?::|  )(?= *[0-9a-f]{2}\b)"
    r"|^0[0-9a-f]{2,6}0(?=(?: [0-9a-f]{2}\b){16})|^0000(?=(?: [0-9a-f]{2}\b){4})",
    re.I,
)
_NUMBERING = re.compile(r"^\d+[.):](?= .*\w)")
_WIDE_GAP = re.compile(r"(?<=\w\w) ?(?:\s*+\| ?|\s\s++|\t)")
_ASIDE = re.compile(r"\([^()]*[g-wyz][^()]*\)\W{0,3}$", re.I)
# People set a frame's parts off: [02] 00 08 FF 66 80 (73 50), or 05 FF 01 00 CRC: 5D B2.
_SET_OFF = re.compile(r"[\[(<][0-9a-f]{2}[ \])>]|\b(?:crc|bcc|checksum)", re.I)
_SECTIONS = re.compile(
    r"(?<![\w:.])(?:(?:[\[(<] ?)?\b[0-9a-f]{2}\b(?![:.]\w)(?: ?[\])>])?[ |,+-]{0,3}"
    r"(?:(?:crc(?:16)?|bcc|checksum) ?[:=]? ?)?){4,}+",
    re.I,
)
_SEVERAL_SET_OFF = re.compile(r"(?:[\[(<:=]|crc) ?\w\w \w\w\b", re.I)
_WIDENED = re.compile(r"(?:00)++[0-9a-f]{2}|(?:00)+", re.I)
_BROKEN_BYTE = r"(?:[0-9A-F]\w|\w[0-9A-F]|\d\w\w|[0-9A-F]{3}|[0-9A-Fa-f]|[a-f]\w|0x\w*|[xX?]{2})"
_BROKEN_BEFORE = re.compile(rf"(?<![\w.=/])(?!RD|PC|C1){_BROKEN_BYTE}(?:, ?|[ -])$")
_BROKEN_AFTER = re.compile(
    rf"[ ,;:-]{{0,2}}(?:(?!(?:at|as|by) ){_BROKEN_BYTE}(?![\w.])|\.\.\.|…|\\x|[0-9A-Fa-f]*\d[0-9A-Fa-f]*\b)"
)


class Unreadable(Exception):
    """The line looks like data, but its bytes are in doubt."""


class Parts(NamedTuple):
    time: float | None
    prefix: str
    data: bytes = b""
    suffix: str = ""
    # How the bytes were spelled, unless they were a string literal.
    run: Run | None = None


class Anatomy:
    """Holds what the lines of one file have in common."""

    def __init__(self, head: list[str], clock: Clock, dialect: Dialect) -> None:
        self._dialect = dialect
        self._habits = Habits()
        self._clock = clock
        text = "\n".join(line[:LONGEST_PREFIX].partition("#")[0] for line in head[:200])
        # The Arduino serial monitor puts an arrow after every time, whoever sent the line.
        self._arrow_ends_stamp = not re.search(r"\d <-", text)

    def parts(self, line: str) -> Parts:
        text = _normalised(line).strip()
        parts = self._parts(text)
        if not parts.run or len(text) > 10 * LONGEST_PREFIX or not _SET_OFF.search(text):
            return parts
        for found in _SECTIONS.finditer(text.partition("#")[0]):
            pairs = " ".join(re.findall(r"\b\w\w\b", found[0]))
            if parts.data not in (joined := bytes.fromhex(pairs)):
                continue
            # One number in brackets may be a count, but several are bytes.
            if len(joined) - len(parts.data) > 1 and _SEVERAL_SET_OFF.search(found[0]):
                self._habits.note("sections")
            if self._habits.explains("sections", parts.data, joined):
                return self._parts(f"{text[: found.start()]}{pairs} {text[found.end() :]}")
        return parts

    def _parts(self, text: str) -> Parts:
        comment = _COMMENT.search(text)
        end = comment.start() if comment else len(text)
        literal = _LITERAL_START.search(text, 0, min(end + 100, LONGEST_PREFIX))
        if literal and literal.start() < end and not _in_text_column(text, literal.start()):
            return Parts(*self._cleared(text[: literal.start()]), _literals(text, literal.start()))

        text = _COMMENT_OR_CAST.sub(" ", _without_text_column(text)[:end])
        time, text = self._cleared(text)
        aside = _ASIDE.search(text, max(0, len(text) - LONGEST_PREFIX))
        if aside and LOOKS_LIKE_DATA.search(text, 0, aside.start()):
            text = text[: aside.start()]
        text = self._dialect.padded(text)
        run = _main_run(text)
        if run is None:
            return Parts(time, text)
        run = self._as_meant(run, text[: run.start])
        return Parts(time, text[: run.start], run.data(), text[run.end :], run)

    def _as_meant(self, run: Run, prefix: str) -> Run:
        """Without a count in front, and without the zeros of a wider integer type."""
        if run.size < 10 and prefix.endswith(f" {run.size} "):
            self._habits.note("count")
        first, *rest = run.groups
        if len(first) == 2 and first == f"{run.size - 1:02}" and not run.marked:
            habit, meant = "count", run._replace(groups=rest)
        elif rest and all(map(_WIDENED.fullmatch, run.groups)):
            habit, meant = "wide", run._replace(groups=[group[-2:] for group in run.groups])
        else:
            return run
        return meant if self._habits.explains(habit, run.data(), meant.data()) else run

    def _cleared(self, text: str) -> tuple[float | None, str]:
        """The time, and the text without anything that is known not to be data."""
        text, rest = text[:LONGEST_PREFIX], text[LONGEST_PREFIX:]
        time = None
        if stamp := STAMP.search(text):
            time = self._clock.seconds(stamp)
            after = text[stamp.end() :]
            if self._arrow_ends_stamp:
                after = after.removeprefix(" ->")
            text = text[: stamp.start()] + CLEARED + STAMP.sub(CLEARED, after)
        text = _NOT_DATA.sub(CLEARED, text)
        if number := _SECONDS.search(text):
            digits = number[number.lastindex or 0]
            # Two pairs with a comma between them are bytes, unless a direction follows.
            if not re.fullmatch(r"\d\d,\d\d", digits) or first_marker(text[number.end() :]) is not None:
                if time is None and not LOOKS_LIKE_DATA.search(text, 0, number.start()):
                    time = _as_seconds(digits)
                text = text[: number.start()] + CLEARED + text[number.end() :]
        return time, _NUMBERING.sub(CLEARED, _OFFSET.sub(CLEARED, text, count=1)) + rest


def is_torn(parts: Parts, run: Run) -> bool:
    """Whether something beside the run looks like more of the same bytes."""
    # A count may stand on either side.
    before = re.sub(rf"(?:^|(?<=\W)){run.size}[ ,;-]+$|^\d+[,;] ?$", "", parts.prefix[-LONGEST_PREFIX:])
    after = re.sub(rf"^[,;] ?{run.size}\b", CLEARED, parts.suffix[:LONGEST_PREFIX])
    return bool(
        _BROKEN_BEFORE.search(before)
        or _BROKEN_AFTER.match(after)
        or any(_is_rival(other) for other in runs_in(parts.suffix))
        or any(_is_rival(other) for other in runs_in(before))
        or (run.marked and run.size == 1 and any(other.marked for other in runs_in(before)))
    )


def _is_rival(run: Run) -> bool:
    return len(run.groups) >= 3 and run.in_pairs and not "".join(run.groups).isalpha()


def _main_run(text: str) -> Run | None:
    runs = list(runs_in(text))
    if len(runs) > 1 and (marker := first_marker(text[:LONGEST_PREFIX])) is not None:
        # Process ids and counters stand in front of the direction.
        runs = [run for run in runs if run.start > marker or _is_rival(run)] or runs
    return max(runs, key=lambda run: (run.size, run.start), default=None)


def _normalised(line: str) -> str:
    if ("&" in line or "#$" in line) and not _LITERAL_START.search(line):
        # Web pages escape the arrows, and Pascal spells a byte #$05.
        line = _ENTITY.sub(lambda entity: html.unescape(entity[0]), line).replace("#$", " $")
    if line.isascii() and line.isprintable():
        return line
    return _COLOUR.sub("", line).translate(_LOOK_ALIKES)


def _as_seconds(digits: str) -> float | None:
    number = float(digits.replace(",", "."))
    return next((time for time in (number, number / 1000) if abs(time) < LATEST_TIME), None)


def _literals(text: str, position: int) -> bytes:
    data = bytearray()
    try:
        while literal := _LITERAL.match(text, position):
            data += literal_bytes(literal[2])
            position = literal.end()
    except ValueError:
        raise Unreadable from None
    if _LITERAL_START.search(text[position:].partition("#")[0]):
        raise Unreadable
    return bytes(data)


def _in_text_column(text: str, position: int) -> bool:
    return len(_without_text_column(text)) <= position


def _without_text_column(text: str) -> str:
    """A dump's text column may itself look like hex, so it is known by showing the bytes before it."""
    if len(text) > LONGEST_PREFIX:
        return text
    for gap in _WIDE_GAP.finditer(text):
        column = text[gap.end() :].removesuffix("|") if "|" in gap[0] else text[gap.end() :]
        pairs = text[: gap.start()].replace("-", " ").split()[-len(column) :]
        try:
            data = bytes.fromhex(" ".join(pairs))
        except ValueError:
            continue
        if column and shows(column, data):
            return text[: gap.start()]
    return text
