"""Cuts a line into its time, one run of hex, and the text before and after that run."""

import re
from typing import NamedTuple

from sniffer.capture import LATEST_TIME
from sniffer.formats.pasted.dialect import Dialect
from sniffer.formats.text.directions import LONGEST_PREFIX, first_marker
from sniffer.formats.text.dump_rows import LOOKS_LIKE_DATA, without_text_column
from sniffer.formats.text.escapes import literal_bytes
from sniffer.formats.text.normalising import LITERAL_START
from sniffer.formats.text.spellings import SHORTEST_FRAME, Form, Run, any_of, runs_in
from sniffer.formats.text.times import MONTHS, STAMP, Clock

# Takes the place of a token that is not bytes, so that no run of hex reaches across it.
BLANK = "~"

_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_DATE = (
    r"(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d|\d\d?[/.]\d\d?[/.]\d\d"
    rf"|\d\d[-/]\d\d(?= ~)|\d{{8}}(?=[ T]~)|\d\d?[ -]{_MONTH}[ -]\d{{4}}|{_MONTH} +\d\d?(?:,? \d{{4}}|(?= ~))"
)
# In each example, {} stands for bytes. The time of day is blanked first, so a ~ in a pattern means it.
_NUMBERS = (
    Form(
        "date, IP address",
        "15.01.2026 {}",
        rf"(?<![\w.-])(?:{_DATE}|\d+(?:\.\d+){{3}}(?::\d+)?)(?![\w-]|\.\w)",
    ),
    Form("date with spaces", "15 01 2026\n{}", r"^(?:\d\d \d\d 20\d\d|20\d\d \d\d \d\d)$"),
    Form("year", "Jan 15 10:15:00 2026 {}", r"(?<=~ )20[0-3]\d\b(?=[:\]]|$| \w\w\b)"),
    Form(
        "date and time in digits",
        "20260115 101500 {}",
        r"^\[?20\d\d[01]\d[0-3]\d[ T_-]?[0-2]\d[0-5]\d[0-5]\d(?:\.\d+)?\b(?=\W+\w)",
    ),
    Form("hour and minute", "10:15 {}", r"(?<![\w:])[0-5]?\d:[0-5]\d(?:\.\d+)?(?!:?\w)"),
    Form(
        "named number",
        "len=12 {}",
        r"\b(?:len|length|size|count|pid|fd(?==))(?: ?[=:] ?| )(?:0x[0-9a-f]+|\d+)\b",
    ),
    Form("number in JSON", '"level":20,"msg":"{}"', r'(?<=":) ?\d+(?=[,}])'),
    Form("frame number", "TX #10: {}", r"(?<!\b16)#\d+\b"),
    Form("quantity", "{} 12 ms", r"(?<![\w.])\d+(?:\.\d+)? ?(?:bytes?|ms|us|µs|baud|bps|[mk]hz)\b"),
    Form(
        "count in brackets",
        "RX[12] {}",
        r"(?<!\W\w\w[\])] )(?<!\W\w\w[\])])[\[(] *\d{1,6} *[\])](?!,? ?[\[(]\w\w[\])])(?=.)",
    ),
    Form("count after TX or RX", "TX 12: {}", r"(?<=\b[tr]x)(?: ?\d+(?=: )|/\d+)"),
    Form("index", "byte 12 = {}", r"(?<=\bbyte )\d+(?=:| =)"),
)
_SECONDS = (
    Form(
        "seconds with a comma",
        "10,25 > {}",
        r"^[\s\"\[]*(?!\d+,\d\d [0-9a-f]{2}\b)(-?\d+,\d+(?:e[-+]\d+)?)(?=[\"\];\t ])",
    ),
    Form("seconds", "[12.50] {}", r"(?<![\w.])(-?\d+\.\d+(?:e[-+]\d+)?)s?(?![\w.])"),
    Form(
        "Unix time, seconds by an arrow",
        "12;>;{}",
        r"^[\"\[]?(\d+(?=[\s,;\"\]]*[<>?])|1\d{9}(?:\d{3})?(?=[\s,;\"\]]+\S))",
    ),
    Form("whole seconds", "1000 {}", r"^[\"\[]?([1-9]\d{2,11}|\d(?= .*\b0\w\b))(?=(?:\s+[0-9a-f]{2}\b){3})"),
)
_OFFSETS = (
    Form(
        "offset",
        "0010: {}",
        r"(?:^|(?<=[g-z~>:\]] )|(?<=[g-z~>:\]]  ))(?:0x)?0[0-9a-f]{2,6}0h?(?::|  |\t| - )(?= *[0-9a-f]{2})",
    ),
    Form("address", "0x3ffb4280: {}", r"\b0x[0-9a-f]{8}(?::|  )(?= *[0-9a-f]{2}\b)"),
    Form(
        "bare offset", "0000 {}", r"^0[0-9a-f]{2,6}0(?=(?: [0-9a-f]{2}\b){16})|^0000(?=(?: [0-9a-f]{2}\b){4})"
    ),
)
_LIST_NUMBER = Form("list number", "12) {}", r"^\d+[.):](?= .*\w)")
NOT_BYTES = (*_NUMBERS, *_SECONDS, *_OFFSETS, _LIST_NUMBER)
_NUMBER, _SECOND, _OFFSET, _NUMBERING = (
    any_of(*forms) for forms in (_NUMBERS, _SECONDS, _OFFSETS, [_LIST_NUMBER])
)

# Two uses of # begin no comment: the frame number in "#12: 05 FF", and the byte 16#FF of PLCs.
COMMENT = re.compile(
    r"(?<!\b16)#(?!\d+\b[^#]{0,40}[:<>] ?\w\w \w\w\b)|(?<!:)//|^(?:;|-- |rem )| ; [g-z]", re.I
)
_C_COMMENT_OR_CAST = re.compile(r"/\*.{0,200}?\*/|\((?:byte|char|uint8_t)\)")
_CLOSING_REMARK = re.compile(r"\([^()]*[g-wyz][^()]*\)\W{0,3}$", re.I)
_LITERAL = re.compile(r"""b?(['"])((?:\\.|(?!\1)[^\\])*+)\1(?:, ?(?=b['"])|[\s+]*)""")


class Unreadable(Exception):
    """The line looks like data, but its bytes are in doubt."""


class Tokens(NamedTuple):
    time: float | None
    before: str
    data: bytes = b""
    after: str = ""
    # How the bytes were spelled, unless they were a string literal.
    run: Run | None = None
    # Whether a dump's text column showed the same bytes.
    is_dumped: bool = False


def tokenize(text: str, dialect: Dialect, clock: Clock) -> Tokens:
    end = comment.start() if (comment := COMMENT.search(text)) else len(text)
    literal = LITERAL_START.search(text, 0, min(end + 100, LONGEST_PREFIX))
    if literal and literal.start() < min(end, len(without_text_column(text))):
        return Tokens(*blanked(text[: literal.start()], dialect, clock), _literals(text, literal.start()))

    row = without_text_column(text)
    is_dumped = row != text and text.endswith("|")
    time, text = blanked(_C_COMMENT_OR_CAST.sub(" ", row[:end]), dialect, clock)
    remark = _CLOSING_REMARK.search(text, max(0, len(text) - LONGEST_PREFIX))
    if remark and LOOKS_LIKE_DATA.search(text, 0, remark.start()):
        text = text[: remark.start()]
    text = dialect.padded(text)
    if run := _longest_run(text):
        return Tokens(time, text[: run.start], run.data(), text[run.end :], run, is_dumped)
    return Tokens(time, text)


def blanked(line: str, dialect: Dialect, clock: Clock) -> tuple[float | None, str]:
    """The line's time, and the line with a blank for that and for each of `NOT_BYTES`."""
    text, time = line[:LONGEST_PREFIX], None
    if stamp := STAMP.search(text):
        time = clock.seconds(stamp)
        after = text[stamp.end() :].removeprefix(" ->" if dialect.arrow_ends_time else "")
        text = text[: stamp.start()] + BLANK + STAMP.sub(BLANK, after)
    text = _NUMBER.sub(BLANK, text)
    if number := _SECOND.search(text):
        digits, after = number[number.lastindex or 0], text[number.end() :]
        # "10,25" is two bytes, unless a direction follows.
        if not re.fullmatch(r"\d\d,\d\d", digits) or first_marker(after) is not None:
            if time is None and not LOOKS_LIKE_DATA.search(text, 0, number.start()):
                value = float(digits.replace(",", "."))
                time = next((each for each in (value, value / 1000) if abs(each) < LATEST_TIME), None)
            text = text[: number.start()] + BLANK + after
    return time, _NUMBERING.sub(BLANK, _OFFSET.sub(BLANK, text, count=1)) + line[LONGEST_PREFIX:]


def _longest_run(text: str) -> Run | None:
    runs = list(runs_in(text))
    if len(runs) > 1 and (marker := first_marker(text[:LONGEST_PREFIX])) is not None:
        # Process ids and counters stand in front of the direction.
        runs = [run for run in runs if run.start > marker or run.is_row] or runs
    if sum(run.size >= SHORTEST_FRAME for run in runs) > 1:
        runs = [run for run in runs if not run.is_mac_address] or runs
    return max(runs, key=lambda run: (run.size, run.start), default=None)


def with_literals_in_hex(text: str) -> str:
    if not (literal := LITERAL_START.search(text, 0, LONGEST_PREFIX)):
        return text
    try:
        return text[: literal.start()] + _literals(text, literal.start()).hex(" ")
    except Unreadable:
        return text


def _literals(text: str, position: int) -> bytes:
    data = bytearray()
    try:
        while literal := _LITERAL.match(text, position):
            data += literal_bytes(literal[2])
            position = literal.end()
    except ValueError:
        raise Unreadable from None
    if LITERAL_START.search(text[position:].partition("#")[0]):
        raise Unreadable
    return bytes(data)
