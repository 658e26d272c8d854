"""rfid-sniffer diff"""

from collections.abc import Iterator
from enum import StrEnum
from itertools import chain, islice
from typing import TYPE_CHECKING, Annotated, Final

from typer import Argument, Option

from sniffer.cli import options
from sniffer.errors import SnifferError, UsageError

if TYPE_CHECKING:
    from sniffer.session.frame import Frame

ALIKE, DIFFERENT = 0, 1
# A capture's protocol is taken from so many of its first records. Long frames take much memory, and fewer do.
OPENING_RECORDS: Final = 4096
OPENING_DECODED_BYTES: Final = 65_536


class DiffFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def diff(
    first: Annotated[str, Argument(metavar="FIRST", help="The capture that works, in any format.")],
    second: Annotated[str, Argument(metavar="SECOND", help="The capture to compare with it.")],
    input_format: options.InputFormatOption = None,
    stream: options.StreamOption = None,
    protocol: options.ProtocolOption = None,
    framing: options.FramingOption = None,
    swap: options.SwapOption = False,
    diff_format: Annotated[DiffFormat, Option("-T", "--format", help="How differences are printed.")] = (
        DiffFormat.TEXT
    ),
    everything: Annotated[bool, Option("--all", help="List each difference on a row of its own.")] = False,
) -> int:
    """Compare a capture that works with one that does not.

    The exit status is 0 if they are alike, 1 if they differ, and 2 on trouble.
    """
    from sniffer.cli.source import open_source, read_frames
    from sniffer.outputs.diff.as_json import json_pieces
    from sniffer.outputs.diff.as_text import diff_lines
    from sniffer.outputs.diff.comparison import compare
    from sniffer.session.protocol_choice import chosen_protocol

    def read(name: str, protocol: str | None) -> _Input:
        capture = open_source([name], input_format=input_format, stream=stream)
        return _Input(name, read_frames(capture, protocol, swap))

    protocol = chosen_protocol(protocol, framing)
    if first == second == "-":
        raise UsageError("Only one of the two captures can come from standard input.")
    try:
        one, other = read(first, protocol), read(second, protocol)
        # Traffic that is too broken to be recognised is most likely meant to be the other's protocol.
        if one.protocol and not other.protocol and second != "-":
            other = read(second, one.protocol)
        elif other.protocol and not one.protocol and first != "-":
            one = read(first, other.protocol)
        _refuse_mismatch(one, other)
        result = compare(one.frames, other.frames, (first, second))
    except SnifferError as error:
        # Status 1 would say that the captures differ.
        raise UsageError(str(error)) from error
    except OSError as error:
        raise UsageError(f"{error.filename or 'Reading'} failed: {error.strerror or error}.") from error
    is_json = diff_format is DiffFormat.JSON
    for piece in json_pieces(result) if is_json else diff_lines(result, everything=everything):
        print(piece)
    return DIFFERENT if result.differences else ALIKE


class _Input:
    def __init__(self, name: str, frames: Iterator["Frame"]) -> None:
        opening = _opening(frames)
        if not opening:
            raise UsageError(f"{name} holds no traffic.")
        # An iterator lets go of its list at the end, where `chain` would hold on to it.
        self.name, self.frames = name, chain(iter(opening), frames)
        self.tables = next((frame.message.protocol for frame in reversed(opening) if frame.message), None)
        self.has_frames = any(frame.framed for frame in opening)
        self.protocol = self.tables and self.tables.name


def _opening(frames: Iterator["Frame"]) -> list["Frame"]:
    opening, decoded = [], 0
    for frame in islice(frames, OPENING_RECORDS):
        opening.append(frame)
        decoded += len(frame.raw) if frame.message else 0
        if decoded >= OPENING_DECODED_BYTES:
            break
    return opening


def _refuse_mismatch(one: _Input, other: _Input) -> None:
    if not (one.has_frames or other.has_frames or one.tables or other.tables):
        raise UsageError(
            f"Neither capture has a frame of a known protocol. See: rfid-sniffer report {one.name}"
        )
    if one.tables and other.tables:
        names = [{each.name, each.gives_way_to} - {None} for each in (one.tables, other.tables)]
        if names[0].isdisjoint(names[1]):
            raise UsageError(
                f"{one.name} is {one.protocol} and {other.name} is {other.protocol}. "
                "Compare captures of one protocol, or name it with -p."
            )
