"""The causes behind a side that sends only garbage: a wrong rate, polarity or parity."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Final, NamedTuple

from dissectors.core.line import Line
from dissectors.core.protocol import Protocol
from dissectors.core.text import counted
from sniffer.capture import HOST, READER, UNKNOWN, Direction
from sniffer.diagnosis.byte_faults import garbage
from sniffer.diagnosis.byte_faults.garbage import Misreading, standard_rate
from sniffer.diagnosis.byte_faults.sample import (
    MOST_SUSPECT_BYTES,
    Stream,
    holds,
    is_good,
    is_plainly_a_frame,
    is_suspect,
)
from sniffer.diagnosis.byte_faults.uart import Receiver
from sniffer.diagnosis.cause import LIKELY, PROVEN, Cause, frame_list
from sniffer.session.frame import Frame

# From a side that also sends good frames, less garbage than this is a damaged frame or two.
_SHORTEST_SPELL: Final = 24
# A receiver that is far too fast reads a 00 for each falling edge, and the shortest frame has about so many.
_FEWEST_EDGES: Final = 10
# What a receiver can read that is twice too fast.
_FEW_VALUES: Final = 16
# The share of frames whose inferred direction may be wrong.
_MISTAKEN: Final = 0.15

_INVERTED_ADVICE: Final = (
    "Exchange A and B on RS-485. Between RS-232 and TTL levels, use a converter and not a plain wire."
    " In a logic analyzer, set the channel to inverted."
)
_PARITY_ADVICE: Final = "Set the host, the reader and the tap to the same parity."


class Spell(NamedTuple):
    """The longest run of records in which a side sent no good frame."""

    side: Direction
    records: Sequence[Frame]
    # Whether that side sent no good frame at all.
    is_all: bool

    @property
    def data(self) -> bytes:
        return b"".join(record.raw for record in self.records)[:MOST_SUSPECT_BYTES]


def spell_in(stream: Stream) -> Spell | None:
    heard = Counter(each.direction for each in stream.records if is_good(each) and each.kind != "control")
    if stream.direction == UNKNOWN and heard and min(heard[HOST], heard[READER]) <= _MISTAKEN * heard.total():
        # The garbage between one side's good frames is the other side's.
        records = [record for record in stream.records if not holds(record)]
        spell = Spell(HOST if heard[HOST] < heard[READER] else READER, records, True)
        return spell if any(map(is_suspect, records)) else None
    runs = [list(run) for good, run in groupby(stream.records, holds) if not good]
    spells = [
        Spell(stream.direction, run, len(run) == len(stream.records))
        for run in runs
        if any(map(is_suspect, run))
    ]
    longest = max(spells, key=lambda each: len(each.data), default=None)
    return longest if longest and (longest.is_all or len(longest.data) >= _SHORTEST_SPELL) else None


def plainly_too_fast(spell: Spell, *, any_good: bool) -> Misreading | None:
    """The quick test, for garbage with too few values to be frames. `any_good` is about the whole capture."""
    if any(spell.data):
        return garbage.too_fast(spell.data, most_values=_FEW_VALUES)
    # One endless run of zeros is a line that is held low. Bursts of them, or zeros in reply, are frames.
    sizes, times = [len(each.raw) for each in spell.records], {each.time for each in spell.records}
    in_bursts = len(sizes) > 1 and (len(times) > 1 or None in times)
    if sum(sizes) >= _FEWEST_EDGES and 1 < max(sizes) < MOST_SUSPECT_BYTES and (in_bursts or any_good):
        return Misreading(Receiver(garbage.ONLY_ZEROS), garbage.LIKELY_BITS, values=1)
    return None


def misreading_of(spell: Spell, protocols: Iterable[Protocol], line: Line | None) -> Misreading | None:
    if found := garbage.too_fast(spell.data):
        return found
    if all(map(is_plainly_a_frame, spell.records)):
        return None
    found = garbage.misread_common_frames(spell.data, protocols, line.baud if line else None)
    # On a side that also sends good frames, noise is the likelier story.
    return found if found and (spell.is_all or found.bits >= garbage.PROOF_BITS) else None


def causes_of(
    found: Iterable[tuple[Spell, Misreading]], line: Line | None, protocol: Protocol | None
) -> Iterator[Cause]:
    """One cause for the sides that are misread alike."""
    alike: dict[tuple[float, bool], list[tuple[Spell, Misreading]]] = {}
    for spell, misreading in found:
        alike.setdefault((misreading.receiver.speed, misreading.receiver.inverted), []).append(
            (spell, misreading)
        )
    for group in alike.values():
        yield _cause(group, line, group[0][1].protocol or protocol)


def _cause(group: Sequence[tuple[Spell, Misreading]], line: Line | None, protocol: Protocol | None) -> Cause:
    receiver = group[0][1].receiver
    sides = {spell.side for spell, _ in group}
    sender = f"the {sides.pop()}" if sides in ({HOST}, {READER}) else "the line"
    if receiver.inverted:
        code, headline, advice = "inverted-line", f"The signal of {sender} is upside down.", _INVERTED_ADVICE
    elif receiver.speed == 1:
        headline = f"The port expects a parity bit, but {sender} has none."
        code, advice = "wrong-parity", _PARITY_ADVICE
    else:
        code = "wrong-baud"
        headline, advice = _about_the_rate(sender, receiver.speed, line, protocol)
    # Where good frames came first, the line was changed, and the conversation may show by whom.
    proven = any(spell.is_all and each.bits >= garbage.PROOF_BITS for spell, each in group)
    return Cause(
        code=code,
        certainty=PROVEN if proven else LIKELY,
        headline=headline,
        evidence=tuple(_evidence(*each) for each in group),
        advice=advice,
        protocol=protocol.name if protocol else None,
        frames=tuple(sorted(record.number for spell, _ in group for record in spell.records)),
    )


def _about_the_rate(
    sender: str, speed: float, line: Line | None, protocol: Protocol | None
) -> tuple[str, str]:
    same = "Host, reader and tap must all have the same rate."
    if speed == garbage.ONLY_ZEROS:
        limit = f", which has {line.baud // speed:.0f} baud or less" if line else ""
        return (
            f"The port is set at least ten times as fast as {sender}{limit}.",
            f"Try a much lower rate, such as 9600 baud. {same} If that is not it, look for a line held low.",
        )
    if line and (rate := standard_rate(line.baud / speed)):
        return f"The port is set to {line.baud} baud, but {sender} has {rate}.", f"Try {rate} baud. {same}"
    if speed > 1:
        headline = f"The port is set {speed:g} times as fast as {sender}."
        advice = f"Divide the port's baud rate by {speed:g}."
    else:
        whole, part = (1 / speed).as_integer_ratio()
        headline = f"The port is set to {part}/{whole} of the rate of {sender}."
        advice = f"Multiply the port's baud rate by {1 / speed:g}."
    if protocol and (rate := standard_rate(protocol.line.baud * speed)):
        advice += f" If {sender} has the usual {protocol.line.baud} baud, the port has {rate}."
    return headline, f"{advice} {same}"


def _evidence(spell: Spell, misreading: Misreading) -> str:
    where = frame_list([record.number for record in spell.records])
    size = counted(len(spell.data), "byte")
    if misreading.protocol:
        frames = f"the common frames of the {misreading.protocol.title} (-p {misreading.protocol.name})"
        return f"Of {size} in {where}, {misreading.matched} are what such a port makes of {frames}."
    values = counted(misreading.values, "value")
    return f"The {size} in {where} have only {values}, from the few that such a port can read at all."
