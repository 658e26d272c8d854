"""Scores how well a sample reads under one protocol and one assignment of the sides."""

from typing import Final

from dissectors.core.declaration import state
from dissectors.core.protocol import Protocol
from dissectors.engine.message import Message
from dissectors.engine.salvage import has_usual_address
from sniffer.session.detection.sides import Sides
from sniffer.session.dissector import is_clean
from sniffer.session.frame import Frame

# Each byte scores by the record that it is in. Junk and filler score nothing. A good checksum is the unit.
GOOD: Final = 1
# Protocols share framings, so it counts for more that the tables describe the frame, and that it pairs.
CLEAN_BONUS, PAIRED_BONUS = 2, 1
# A sample is believed from this mean score on. The weights of damage stand on either side of it.
CONVINCING: Final = 0.4
# Damage that shows its protocol convinces even alone, so that one pasted frame with a bad CRC is decoded.
# A whole frame shows more than a truncated one, and a known command or status breaks a tie.
TRUNCATED, BAD_CHECKSUM, KNOWN_CODE_BONUS = 0.45, 0.5, 0.1
# Damage that noise could have made does not convince alone.
LIKE_NOISE: Final = 0.3

# So many bytes of head and checksum hold together by chance less than once in 2**24 places.
UNMISTAKABLE_OVERHEAD: Final = 5
# A 16-bit checksum fits noise once in 65,536 places. From this size on, one clean frame may be chance.
LARGE_SAMPLE: Final = 2000
# A healthy sample may still have one frame in ten with a command of later firmware, or a host's mistake.
HEALTHY_SHARE: Final = 0.9
# A log of bare bodies may be that of a faulty host, but most of its lines must still read well.
READABLE_SHARE: Final = 0.6
# A device is another if the tables describe at most one frame in so many, as codes overlap by chance.
FOREIGN_ONE_IN: Final = 3
# Fewer frames than this may all be a host's mistakes, and say little about the device or its wiring.
ENOUGH_FRAMES: Final = 3
# An address and one byte of code: too short for a host's mistake, where the header itself is longer.
HEADLESS_SIZE: Final = 2
# A frame that declares more than this many times the bytes that came is rather a random length byte.
MOST_CUT_OFF: Final = 4


@state()
class Trial:
    protocol: Protocol
    sides: Sides
    size: int = 0
    score: float = 0
    # Frames with a good checksum; those that the tables describe; and replies among these with a request.
    good: int = 0
    clean: int = 0
    pairs: int = 0
    requests: int = 0
    headless: int = 0
    unmistakable: int = 0
    # Clean frames without any framing that begin with their direction byte.
    stated_senders: int = 0
    # The bytes of frames that have a known command or status, and a bad checksum.
    bad_checksum_size: int = 0

    def count(self, frame: Frame) -> None:
        self.size += len(frame.raw)
        message = frame.message
        if message is None or message.kind == "filler":
            return
        if frame.control:
            # It says nothing about the tables or the sides, and garbage may hold its few bytes by chance.
            self.score += GOOD * len(frame.raw)
            return
        if frame.damage or not frame.framed:
            weight = _weight_without_checksum(frame, message)
            self.score += weight * len(frame.raw)
            if frame.damage and weight == BAD_CHECKSUM + KNOWN_CODE_BONUS:
                self.bad_checksum_size += len(frame.raw)
            return
        clean = is_clean(message)
        paired = clean and frame.request is not None and not frame.uncertain
        self.good, self.clean, self.pairs = self.good + 1, self.clean + clean, self.pairs + paired
        self.requests += message.kind == "request"
        self.stated_senders += clean and frame.raw == message.body and self.protocol.direction is not None
        if message.kind == "request" and not clean and len(message.body) <= HEADLESS_SIZE:
            self.headless += 1
        if self.protocol.framing.form_of(frame.raw).overhead >= UNMISTAKABLE_OVERHEAD:
            self.unmistakable += _states_sender(message)
        self.score += (GOOD + CLEAN_BONUS * clean + PAIRED_BONUS * paired) * len(frame.raw)

    @property
    def convincing(self) -> bool:
        """Whether this is more than noise would give."""
        if self.unmistakable or self.score >= CONVINCING * self.size > 0:
            return True
        return self.clean >= (1 if self.size < LARGE_SAMPLE else 2)

    @property
    def healthy(self) -> bool:
        """Whether it reads so well that nothing else needs to be tried."""
        return self.clean > 0 and self.clean >= HEALTHY_SHARE * self.good

    @property
    def lacks_only_checksums(self) -> bool:
        return self.bad_checksum_size == self.size > 0

    @property
    def convincing_without_framing(self) -> bool:
        """With no checksum every line is a good frame, so it takes replies that fit, or direction bytes.

        > 4A 01 00
        < 4B 00       the code of the reply to that
        """
        if self.healthy:
            return self.pairs > 0 or self.stated_senders > 0
        return self.pairs > 1 and self.clean >= READABLE_SHARE * self.good

    @property
    def foreign(self) -> bool:
        """The framing fits, but the commands are those of some other device."""
        if not self.protocol.lookalikes or self.clean * FOREIGN_ONE_IN > self.good:
            return False
        return self.good >= ENOUGH_FRAMES or self.headless > 0


def _weight_without_checksum(frame: Frame, message: Message) -> float:
    """For a damaged frame, and for an unframed report, which has no checksum to vouch for it either."""
    if frame.damage and not _shows_protocol(frame, message):
        return LIKE_NOISE
    if frame.damage == "truncated":
        return TRUNCATED
    return BAD_CHECKSUM + KNOWN_CODE_BONUS * bool(message.command or message.status)


def _shows_protocol(damaged: Frame, message: Message) -> bool:
    """Whether a damaged frame has more of its protocol than noise has now and then."""
    protocol = message.protocol
    form = protocol.framing.form_of(damaged.raw)
    size = form.declared_size(damaged.raw)
    whole = size == len(damaged.raw)
    if form.sync:
        return _states_sender(message) and (
            whole or form.checks_length or bool(message.command or message.status)
        )
    if not whole and size > MOST_CUT_OFF * len(damaged.raw):
        return False
    if message.command:
        return whole or message.fits
    named = whole or bool(protocol.commands_echoed_by(message.body))
    return named and message.status is not None and has_usual_address(message)


def _states_sender(message: Message) -> bool:
    """Whether the direction byte is valid, if there is one. A wrong rate often makes a head by chance."""
    return message.protocol.direction is None or message.protocol.sender_of(message.body) is not None
