"""Quicker ways to find and check frames, for envelopes that end in their checksum."""

import re
from binascii import crc_hqx
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import filterfalse
from typing import Final, NamedTuple

from dissectors.core import checksums
from dissectors.core.framing import Control, Envelope, Form, Framing
from dissectors.engine.fastpath import SWITCH

# A line has few different heads.
MOST_HEADS: Final = 1024
# A poll and its reply, with each of 256 sequence numbers, and room for what comes between.
MOST_FRAMES: Final = 2048
# Working out a framing tries many of them, and drops most.
MOST_FRAMINGS: Final = 64


class Probe(NamedTuple):
    """A form with its `find` and `holds`, or with quicker functions that do the same."""

    form: Form
    find: Callable[[bytes, int], int]
    holds: Callable[[bytes], bool]


def probes(framing: Framing) -> Sequence[Sequence[Probe]]:
    """`Framing.forms_by_first_byte` as probes."""
    return _probes(framing, SWITCH.on)


@lru_cache(MOST_FRAMINGS)
def _probes(framing: Framing, quick: bool) -> Sequence[Sequence[Probe]]:
    found = {
        form: Probe(form, _finder(form), _checker(form))
        if quick and isinstance(form, Envelope)
        else Probe(form, form.find, form.holds)
        for form in framing.forms
    }
    return [[found[form] for form in forms] for forms in framing.forms_by_first_byte]


def _finder(envelope: Envelope) -> Callable[[bytes, int], int]:
    size_for, head_size = lru_cache(MOST_HEADS)(envelope.find), envelope.head_size
    return lambda data, start: size_for(data[start : start + head_size])


def _checker(envelope: Envelope) -> Callable[[bytes], bool]:
    checksum, start = envelope.checksum, envelope.checked_from
    if envelope.end:
        return envelope.holds
    # Over good bytes and their checksum, the first three give zero.
    if checksum is checksums.CRC16_MCRF4XX:
        mirrored = checksums.MIRRORED
        if not start:
            return lambda frame: not crc_hqx(frame.translate(mirrored), 0xFFFF)
    if checksum is checksums.LRC:
        xor = checksum.compute
        return lambda frame: not xor(frame[start:])
    if checksum.compute is checksums.NEGATED_SUM.compute:
        return lambda frame: not sum(frame[start:]) & 0xFF
    if checksum is checksums.CRC16_CCITT_FALSE:
        return lambda frame: crc_hqx(frame[start:-2], 0xFFFF) == frame[-2] | frame[-1] << 8
    return envelope.holds


def _is_simple(framing: Framing) -> bool:
    """Whether a frame's first byte tells where its body stands."""
    simple = all(isinstance(form, Envelope) and len(form.sync) <= 1 for form in framing.forms)
    return simple and not (framing.preamble or framing.postamble)


def body_spans(framing: Framing) -> Sequence[slice | None]:
    """By a frame's first byte: the slice that is its body, or None if `body_finder` must be asked."""
    return [
        slice(form.body_offset, -form.tail_size or None)
        if _is_simple(framing) and isinstance(form := framing.form_of(bytes([byte])), Envelope)
        else None
        for byte in range(256)
    ]


class _Heads(dict[int, Sequence[tuple[bytes, Envelope, Callable[[bytes], bool]]]]):
    """By the size of a frame with all its padding: each head that it may have, with its form and test."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._envelopes = [
            form for form in framing.forms if isinstance(form, Envelope) and not form.before_length
        ]

    def __missing__(self, size: int) -> Sequence[tuple[bytes, Envelope, Callable[[bytes], bool]]]:
        framing, found = self._framing, []
        inner_size = size - len(framing.preamble + framing.postamble)
        for form in self._envelopes:
            if inner_size - form.overhead in form.body_sizes:
                head = form.head_for(inner_size)
                if _is_sole_reading(framing, form, head):
                    found.append((framing.preamble + head, form, _checker(form)))
        if found:
            self[size] = found
        return found


def _is_sole_reading(framing: Framing, form: Form, head: bytes) -> bool:
    """Whether the framer takes the preamble and this head for the start of that form, and of no other."""

    def may_begin(data: bytes) -> list[Form]:
        forms = framing.forms_by_first_byte[data[0]]
        return [each for each in forms if data.startswith(each.sync) or each.sync.startswith(data)]

    padding = framing.postamble + framing.preamble
    if framing.postamble and not framing.preamble:
        return False
    early = any(may_begin(padding[start:] + head) for start in range(len(padding)))
    return not early and may_begin(head)[:1] == [form]


def body_finder(framing: Framing) -> Callable[[bytes], bytes]:
    """Gives the body of an undamaged frame."""
    heads, before, after = _Heads(framing), len(framing.preamble), len(framing.postamble)

    def body_of(frame: bytes) -> bytes:
        for head, form, _ in heads[len(frame)]:
            if frame.startswith(head):
                return frame[before + form.body_offset : len(frame) - after - form.tail_size]
        return framing.form_of(frame).body_of(frame)

    return body_of


def envelope_test(framing: Framing) -> Callable[[bytes], bool]:
    """True only for an undamaged frame that is its body between a head and a tail. It may miss some."""
    spans, heads = body_spans(framing), _Heads(framing)
    return lambda frame: bool(spans[frame[0]]) or any(frame.startswith(each[0]) for each in heads[len(frame)])


def frames_test(framing: Framing) -> Callable[[Sequence[bytes]], bool]:
    """Tells whether chunks may pass the framer by, because it would make just one frame of each."""
    checked = all(isinstance(form, Envelope) and form.checksum.size for form in framing.envelopes)
    return _GoodChunks(framing).include if SWITCH.on and checked else lambda chunks: False


class _GoodChunks:
    """Polling goes round a few frames, which are checked once."""

    def __init__(self, framing: Framing) -> None:
        self._heads, self._postamble = _Heads(framing), framing.postamble
        self._unpadded = slice(len(framing.preamble), -len(framing.postamble) or None)
        self._controls = {
            framing.preamble + each.pattern + framing.postamble
            for each in framing.controls
            if _is_sole_reading(framing, each, each.pattern)
        }
        self._known = set(self._controls)

    def include(self, chunks: Sequence[bytes]) -> bool:
        if len(self._known) > MOST_FRAMES:
            self._known = set(self._controls)
        known = self._known
        for data in filterfalse(known.__contains__, chunks):
            for head, _, holds in self._heads[len(data)]:
                if data.startswith(head) and data.endswith(self._postamble) and holds(data[self._unpadded]):
                    known.add(data)
                    break
            else:
                return False
        return True


def control_finder(framing: Framing) -> Callable[[bytes], Control | None]:
    """`Framing.control_of`, which remembers the few spellings that a line has."""
    return lru_cache(MOST_FRAMES)(framing.control_of) if SWITCH.on else framing.control_of


def skipper(framing: Framing) -> Callable[[bytes, int, int], int]:
    """A function that moves from a position towards a limit, over bytes at which no good frame begins."""
    return _Skipper(framing).skip if SWITCH.on else lambda buffer, position, limit: min(position, limit)


@lru_cache(MOST_FRAMINGS)
class _Skipper:
    def __init__(self, framing: Framing) -> None:
        self._next_head = re.compile(b"|".join(each.head_pattern for each in framing.forms)).search
        self._longest_head = max(each.head_size for each in framing.forms)
        # By first byte, where that is the whole head: the frame's size, and the test that it must pass.
        self._bare: list[tuple[int, Callable[[bytes], bool]] | None] = [None] * 256
        for byte, candidates in enumerate(_probes(framing, True)):
            for form, find, holds in candidates:
                if isinstance(form, Envelope) and form.head_size == 1 and (size := find(bytes([byte]), 0)):
                    self._bare[byte] = size, holds

    def skip(self, buffer: bytes, position: int, limit: int) -> int:
        # A stuck line repeats itself, so the latest failures are not computed again.
        bare, failed = self._bare, (b"", b"")
        while position < limit:
            if candidate := bare[buffer[position]]:
                size, holds = candidate
                frame = buffer[position : position + size]
                if frame not in failed and (len(frame) < size or holds(frame)):
                    break
                position, failed = position + 1, (frame, failed[0])
                continue
            head = self._next_head(buffer, position, limit + self._longest_head)
            # A head that the buffer's end cuts short matches nothing yet.
            following = min(head.start() if head else limit, len(buffer) - self._longest_head)
            if following <= position:
                break
            position = following
        return min(position, limit)
