"""Runs all tests on a sample."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from dissectors import registry
from dissectors.core.line import Line
from dissectors.core.protocol import Protocol
from sniffer.capture import HOST, READER
from sniffer.diagnosis.byte_faults import line_settings, wording
from sniffer.diagnosis.byte_faults.explanations import LEAST_TILED, Explanation, explanations_of
from sniffer.diagnosis.byte_faults.printed import printed_frames
from sniffer.diagnosis.byte_faults.sample import (
    Sample,
    Stream,
    holds,
    is_good,
    lacks_only_checksum,
    suspect_streams,
)
from sniffer.diagnosis.cause import Cause
from sniffer.session.frame import Frame
from sniffer.session.matching import message_of


class Result(NamedTuple):
    causes: Sequence[Cause]
    # Tells the records of a batch what they were meant to be. None if nothing can be undone.
    mark: Callable[[Sequence[Frame]], None] | None


def examine(sample: Sample, line: Line | None, *, whole: bool) -> Result:
    protocol = sample.protocol
    if protocol and (protocol.spec or protocol is not registry.load(protocol.name)):
        # A SPEC has no commands to test a cure by, and a log of bare bodies does not show the line's bytes.
        return Result((), None)
    explanations: list[Explanation] = []
    printed: list[Cause] = []
    misreadings, any_good = [], any(map(is_good, sample.records))
    # Requests show their protocol best, which then is settled for the replies too.
    streams = sorted(suspect_streams(sample.records), key=lambda each: each.direction != HOST)
    for stream in streams:
        protocols = [protocol] if protocol else _possible_protocols(stream)
        spell = line_settings.spell_in(stream)
        misreading = line_settings.plainly_too_fast(spell, any_good=any_good) if spell else None
        found = [] if misreading else explanations_of(stream, protocols, established=protocol is not None)
        if not any(each.proven for each in found) and (cause := printed_frames(stream, protocols)):
            printed.append(cause)
            continue
        # Garbage can pass for frames where only their lengths and statuses speak for them.
        if spell and not misreading and not any(each.is_firm for each in found):
            misreading = line_settings.misreading_of(spell, protocols, line)
        if spell and misreading:
            misreadings.append((spell, misreading))
        else:
            explanations += [each for each in found if not (protocol and _may_be_short_read(each))]
            protocol = next((each.protocol for each in found if each.proven), protocol)
    if protocol is None:
        explanations = _unless_foreign(explanations, streams)
    causes = [
        *printed,
        *wording.causes_of(explanations, whole=whole),
        *line_settings.causes_of(misreadings, line, protocol),
    ]
    return Result(causes, partial(_mark, explanations) if explanations else None)


def _possible_protocols(stream: Stream) -> list[Protocol]:
    """Frames that are whole but for their checksums are of a protocol whose frames begin as they do."""
    if not all(map(lacks_only_checksum, stream.records)):
        return registry.load_all()
    syncs = {message_of(each).protocol.framing.form_of(each.raw).sync for each in stream.records}
    return [
        registry.load(name)
        for name in registry.names()
        if any(form.sync in syncs for form in registry.framing_of(name).envelopes)
    ]


def _unless_foreign(explanations: list[Explanation], streams: Sequence[Stream]) -> list[Explanation]:
    """If one side is merely shaped like a protocol, and the other not even that, the device is another."""
    explained = {each.stream for each in explanations}
    unread = [each for each in streams if each not in explained and not any(map(holds, each.records))]
    if sum(len(each.data) for each in unread) > (1 - LEAST_TILED) * sum(len(each.data) for each in streams):
        return [each for each in explanations if each.fault.shows_protocol or each.framed.is_marked]
    return explanations


def _may_be_short_read(explanation: Explanation) -> bool:
    """Where the host may be the one who ends each reply, the reader is not blamed for it."""
    return (
        explanation.fault.like_short_read
        and explanation.stream.direction == READER
        and bool(explanation.protocol.framing.buses)
    )


def _mark(explanations: Sequence[Explanation], records: Sequence[Frame]) -> None:
    for stream in suspect_streams(records):
        for explanation in explanations:
            if explanation.stream.direction == stream.direction:
                wording.mark_rows(explanation, stream)
