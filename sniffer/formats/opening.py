"""Makes a `Capture` of a file, a pipe or pasted text."""

import codecs
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

from sniffer.capture import HOST, READER, UNKNOWN, Capture, Chunk, Direction
from sniffer.errors import SnifferError, UsageError
from sniffer.formats import hexlog, logs
from sniffer.formats.compression import packer_of, unpacked
from sniffer.formats.detection import is_pcap, is_reader_text, tool_and_margin, without_margin
from sniffer.formats.judge import NO_PROTOCOLS, Judge
from sniffer.formats.not_captures import check_for_prose, other_kind_of_file, refuse_web_page
from sniffer.formats.series import expanded, join_series
from sniffer.formats.sides import merge_sides
from sniffer.formats.source import BLOCK_SIZE, Source, check_file, open_source
from sniffer.formats.text.encodings import is_text, lines_of, wide_encoding
from sniffer.formats.text.log import Log
from sniffer.formats.text.normalising import without_colours

PCAP_FORMATS = ("pcap", "pcap-ftdi", "pcap-plain")
FORMAT_NAMES = ("hex", "raw", *PCAP_FORMATS, *sorted(logs.SIGNATURES))

_HEAD_LINES = 1000
# Windows editors and PowerShell write a byte order mark even into an empty file.
_EMPTY = (b"", codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def open_capture(
    path: str | Path,
    *,
    input_format: str | None = None,
    stream: str | None = None,
    judge: Judge = NO_PROTOCOLS,
) -> Capture:
    """Opens a file, or standard input for "-". The chunks are read as they are asked for."""
    if input_format is not None and input_format not in FORMAT_NAMES:
        raise UsageError(f"Unknown input format {input_format!r}. Choose from: {', '.join(FORMAT_NAMES)}.")
    capture = Capture(iter(()))
    source = open_source(path)
    capture.name, capture.progress = source.name, source.progress
    try:
        if packer := packer_of(source.head):
            source = unpacked(source, packer)
        if source.head in _EMPTY:
            raise SnifferError(f"{source.name} is empty. Check that the capture was saved.")
        _read(source, capture, judge, input_format, stream)
    except BaseException:
        source.close()
        raise
    return capture


def open_series(
    names: Sequence[str],
    *,
    input_format: str | None = None,
    stream: str | None = None,
    judge: Judge = NO_PROTOCOLS,
) -> Capture:
    """Opens one or more files as one capture. The names may have wildcards."""
    names = expanded(names)
    if names.count("-") > 1:
        raise UsageError("Standard input can be read only once. Give - once.")
    # A mistyped name is better told now than after the files before it.
    for name in names[1:]:
        check_file(name)
    return join_series(names, partial(open_capture, input_format=input_format, stream=stream, judge=judge))


def open_sides(
    host: Path | Sequence[str] | None,
    reader: Path | Sequence[str] | None,
    *,
    input_format: str | None = None,
    stream: str | None = None,
    judge: Judge = NO_PROTOCOLS,
) -> Capture:
    """Opens one file or series per direction. Either may be left out."""
    if host is None and reader is None:
        raise UsageError("Name a file with --host, --reader or both.")
    given: dict[Direction, Path | Sequence[str] | None] = {HOST: host, READER: reader}
    sides = {side: [str(each)] if isinstance(each, Path) else each for side, each in given.items() if each}
    if sum("-" in names for names in sides.values()) > 1:
        raise UsageError("Standard input can be only one of --host and --reader.")
    return merge_sides(
        {
            side: open_series(names, input_format=input_format, stream=stream, judge=judge)
            for side, names in sides.items()
        }
    )


def capture_from_hex(text: str, *, judge: Judge = NO_PROTOCOLS) -> Capture:
    """Pasted bytes, in any of the forms that a text file may have."""
    capture = Capture(iter(()), name="--hex", format="hex")
    lines = text.strip("\r\n").splitlines()
    if text.strip().isalnum():
        # The user said that this is hex, so even "face" is two bytes.
        try:
            capture.chunks = iter([Chunk(None, UNKNOWN, bytes.fromhex(text))])
        except ValueError:
            pass
        else:
            return capture
    name, margin = tool_and_margin(lines[:_HEAD_LINES])
    log = Log(iter(lines), lines[:_HEAD_LINES], capture, judge)
    _read_log(log, name or "hex", margin, 'Give pairs of hex digits, such as "05 FF 01 00 5D B2".')
    return capture


def _read(
    source: Source, capture: Capture, judge: Judge, input_format: str | None, stream: str | None
) -> None:
    head = source.head
    if input_format in PCAP_FORMATS or (input_format is None and is_pcap(head)):
        from sniffer.formats.pcap.reading import read_pcap

        capture.format = "pcap"
        read_pcap(source.as_file(), capture, judge, stream=stream, format_hint=input_format)
        return
    if input_format is None and (kind := other_kind_of_file(head)):
        raise SnifferError(f"{source.name} is {kind}")

    if input_format != "raw" and (input_format or not is_reader_text(head, judge)):
        encoding = wide_encoding(head)
        head_lines = list(islice(lines_of([head], encoding, source.name), _HEAD_LINES))
        if not input_format:
            refuse_web_page(head_lines, capture)
        detected, margin = tool_and_margin(head_lines)
        # A tool's text column may hold control characters, so its signature outweighs them.
        if name := input_format or detected or ("hex" if is_text(head) else None):
            lines = lines_of(source.blocks(), encoding, source.name)
            advice = (
                "Check the file, or name its format with --input-format (raw takes the bytes as they are)."
            )
            if name == "hex" and not input_format:
                check_for_prose(head_lines, capture)
            log = Log(lines, head_lines, capture, judge, stream, source.live)
            _read_log(log, name, margin if name == detected else "", advice)
            return
    capture.format = "raw"
    capture.chunks = (Chunk(None, UNKNOWN, block) for block in source.blocks())
    _note_unused(stream, capture)


def _read_log(log: Log, name: str, margin: str, advice: str) -> None:
    """Reads up to the first chunk, so that a file without any is refused now."""
    log.capture.format = name
    if name != "hex":
        log.head, log.lines = list(map(without_colours, log.head)), map(without_colours, log.lines)
    if margin:
        log.head = [without_margin(line, margin) for line in log.head]
        log.lines = (without_margin(line, margin) for line in log.lines)
    chunks = hexlog.read(log) if name == "hex" else logs.reader(name)(log)
    first = next(chunks, None)
    if first is None:
        advice = log.advice or (name == "hex" and logs.advice_on_level(log.head)) or advice
        if skipped := log.skipped():
            raise SnifferError(f"No bytes found. {skipped}" + ("" if log.cure else f"\n{advice}"))
        if name == "hex":
            raise log.refusal(f"is not recognised: it is text, but holds no hex bytes. {advice}")
        raise log.refusal(f"holds no data when read as {name}. {advice}")
    log.started = True
    log.capture.chunks = chain(_in_blocks(chain([first], chunks)), _warn_of_skipped(log))
    _note_unused(log.stream, log.capture)


def _in_blocks(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """One line may hold a whole capture. All frames of a chunk are in memory at once, so it is divided."""
    for chunk in chunks:
        if len(chunk.data) <= BLOCK_SIZE or chunk.mark:
            yield chunk
        else:
            starts = range(0, len(chunk.data), BLOCK_SIZE)
            yield from (chunk._replace(data=chunk.data[at : at + BLOCK_SIZE]) for at in starts)


def _warn_of_skipped(log: Log) -> Iterator[Chunk]:
    if skipped := log.skipped():
        log.warn(skipped)
    yield from ()


def _note_unused(stream: str | None, capture: Capture) -> None:
    if stream not in (None, "1"):
        capture.warnings.append(f"{capture.name} has only one stream, so --stream is ignored.")
