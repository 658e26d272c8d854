"""Makes causes of explanations, and tells rows what their bytes were meant to be."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from dissectors.core.framing import Sender
from dissectors.core.roles import Role
from dissectors.core.text import counted, spaced_hex
from sniffer.capture import HOST, READER
from sniffer.cards.secret_fields import may_hold_secrets
from sniffer.diagnosis.byte_faults.explanations import Explanation
from sniffer.diagnosis.byte_faults.fault import Mended
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream
from sniffer.diagnosis.byte_faults.misbuilt import Misbuilt
from sniffer.diagnosis.byte_faults.sample import Stream, is_suspect
from sniffer.diagnosis.cause import LIKELY, PROVEN, Cause, frame_list

# More would not fit a row or a sentence.
MOST_NAMED: Final = 3
LONGEST_EXAMPLE: Final = 32

_NOUNS: Final[dict[Sender, tuple[str, str]]] = {
    "host": ("request", "requests"),
    "reader": ("reply", "replies"),
}
_SINGULAR: Final = {"are": "is", "have": "has", "carry": "carries"}


def causes_of(explanations: Iterable[Explanation], *, whole: bool) -> Iterator[Cause]:
    """One cause for each fault, on however many sides. `whole` says that the sample is all the capture."""
    alike: dict[tuple[str, str], list[Explanation]] = {}
    for each in explanations:
        alike.setdefault((each.fault.deed, each.protocol.name), []).append(each)
    for group in alike.values():
        yield _cause(group, whole)


def _cause(group: Sequence[Explanation], whole: bool) -> Cause:
    fault, protocol = group[0].fault, group[0].protocol
    hit = sum((each.senders for each in group), Counter[Sender]())
    readings = [reading for each in group for _, reading in each.untouched()]
    good = Counter(each.sender for each in readings if each.message.kind != "control")
    mended = [frame for each in group for frame in each.mended]
    numbers = sorted({number for each in group for number in _numbers(each)})
    verb, _, rest = fault.deed.partition(" ")
    if len(mended) == 1:
        verb, rest = _SINGULAR.get(verb, f"{verb}s"), rest.replace("after them", "after it")
    subjects = [_subject(sender, hit[sender], good[sender], whole) for sender in _NOUNS if hit[sender]]
    subject = " and ".join(subjects)
    names = list(dict.fromkeys(filter(None, map(_name, mended))))
    evidence = [
        f"It shows in {frame_list(numbers)}.",
        f"With the fault undone, the bytes make {counted(len(mended), 'frame')} of the {protocol.title}"
        f" (-p {protocol.name})"
        + (f": {', '.join(names[:MOST_NAMED])}{', ...' * (len(names) > MOST_NAMED)}." if names else "."),
    ]
    untouched = [each.message.raw for each in readings]
    if untouched and not any(fault.touches(frame, protocol) for frame in untouched):
        evidence.append(
            f"That side's good frames hold no byte that it would change ({len(untouched)} were tested)."
        )
    advice = fault.cure(HOST if hit[HOST] else READER)
    example = next((each for each in mended if _can_be_shown(each) and each.reading.sender != READER), None)
    if example and hit[HOST]:
        frame = spaced_hex(_as_sent(example))
        # A rule is followed by its example. A setting is not, so there the example needs a sentence.
        is_rule = isinstance(fault, Misbuilt)
        advice = (
            f"{advice[:-1]}: {frame}."
            if is_rule
            else f"{advice} The line should carry {frame} for {_name(example)}."
        )
    return Cause(
        code=fault.code,
        certainty=PROVEN if any(each.proven for each in group) else LIKELY,
        headline=f"{subject[0].upper()}{subject[1:]} {verb} {rest}.",
        evidence=tuple(evidence),
        advice=advice,
        frames=tuple(numbers),
        protocol=protocol.name,
    )


def _subject(sender: Sender, hit: int, good: int, whole: bool) -> str:
    one, many = _NOUNS[sender]
    tested = "" if whole else "tested "
    if good:
        return f"{hit} of {hit + good} {tested}{many}"
    return f"the {one}" if hit == 1 else f"both {tested}{many}" if hit == 2 else f"all {hit} {tested}{many}"


def _numbers(explanation: Explanation) -> Iterator[int]:
    stream = explanation.stream
    for each in explanation.mended:
        yield from (stream.records[index].number for index in stream.indexes_of(each.start, each.end))


def _name(mended: Mended) -> str:
    message = mended.reading.message
    if not mended.exact:
        return ""
    return message.command.name if message.command else message.status.name if message.status else ""


def _can_be_shown(mended: Mended) -> bool:
    """Causes and summaries go into redacted exports, and the card's model never sees these frames."""
    message = mended.reading.message
    harmless = not may_hold_secrets(message) and not message.all_with(Role.BLOCK_DATA) and not message.uids
    understood = mended.exact and message.kind == "request" and message.fits
    return understood and harmless and len(message.raw) <= LONGEST_EXAMPLE


def _as_sent(mended: Mended) -> bytes:
    """The frame with its preamble and postamble."""
    message = mended.reading.message
    framing = message.protocol.framing
    return framing.wrap(message.body) if framing.preamble or framing.postamble else message.raw


def mark_rows(explanation: Explanation, stream: Stream) -> None:
    """Tell each damaged record of the stream what the explanation makes of it."""
    fault, meant = explanation.fault, dict[int, list[str]]()
    for mended in fault.mend(FramedStream(explanation.protocol, stream.direction, stream.data)):
        first, *rest = stream.indexes_of(mended.start, mended.end)
        name = _name(mended) or f"a frame of the {explanation.protocol.title}"
        whole = f"{name} ({spaced_hex(_as_sent(mended))})" if _can_be_shown(mended) else name
        meant.setdefault(first, []).append(whole)
        for index in rest:
            meant[index] = [f"nothing, after {name}" if fault.code == "extra-bytes" else f"more of {name}"]
    for index, texts in meant.items():
        if is_suspect(record := stream.records[index]) and record.is_as_sent:
            more = f" and {len(texts) - MOST_NAMED} more" if len(texts) > MOST_NAMED else ""
            doubt = "" if explanation.proven else "probably "
            record.meant = f"[{fault.code}: {doubt}meant as {', '.join(texts[:MOST_NAMED])}{more}]"
