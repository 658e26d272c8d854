"""What a frame for a card means only after the frames before it. Vendors' trackers share this.

> AF              DESFire: the second frame of the command that was answered with AF
> A0 04, > data   the sixteen bytes are block 4
> 93 70 88 …, > 95 70 …   the parts of two cascade levels are one UID
"""

from typing import Final

from dissectors.core.layout import Layout
from dissectors.core.roles import Role
from dissectors.core.tracker import Message
from dissectors.standards import block_chains, desfire, desfire_commands, iso14443, mifare_commands
from dissectors.standards.iso14443 import cascade
from dissectors.standards.iso14443.air import CASCADE_LEVELS, UID_PART
from dissectors.standards.mifare_commands import ADDRESS, COMPATIBILITY_WRITE, OTHER_BYTES, WRITTEN_BLOCK

_CONTINUATION: Final[Layout] = [desfire_commands.CONTINUED, desfire_commands.FRAME_NUMBER]
_WRITTEN_ADDRESS: Final[Layout] = [ADDRESS]
_WHOLE_UID: Final[Layout] = [iso14443.uid()]
LAYOUTS: Final = [_CONTINUATION, _WRITTEN_ADDRESS, WRITTEN_BLOCK, _WHOLE_UID, *block_chains.LAYOUTS]

_BLOCK_SIZE: Final = 16
_ALL_BITS: Final = 0x70
_HIGHEST_FRAME_NUMBER: Final = 0xFF


def announces_write(request: Message) -> bool:
    """Whether it is the first step of a write, which names the block and changes nothing."""
    values = request.values
    return values.get(mifare_commands.COMMAND) == COMPATIBILITY_WRITE and "mifare.data" not in values


class CardDialogue:
    """Follows the commands that one reader passes to its card. Other frames go through unchanged."""

    def __init__(self) -> None:
        # The DESFire command that awaits an Additional Frame, and that frame's number.
        self._unfinished: bytes | None = None
        # The block whose data comes next.
        self._written: int | None = None
        self._uid_start = b""
        self._chains = block_chains.BlockChains()

    def observe(self, message: Message) -> Message:
        # A reply with blocks of memory is complete, and asks for nothing more.
        if not message.fits or (message.request and message.first_with(Role.BLOCK_DATA)):
            return message
        message = self._chains.observe(message)
        if message.kind == "request":
            return self._request(message)
        if message.request and message.values.get(desfire_commands.STATUS) == desfire.ADDITIONAL_FRAME:
            self._note_unfinished(message.request)
        return message

    def _note_unfinished(self, request: Message) -> None:
        values = request.values
        code = values.get(desfire_commands.COMMAND, values.get(mifare_commands.COMMAND))
        code = values.get(desfire_commands.CONTINUED.name, code)
        if code is not None and code != desfire.ADDITIONAL_FRAME:
            number = values.get(desfire_commands.FRAME_NUMBER.name, 1) + 1
            self._unfinished = bytes([code, min(number, _HIGHEST_FRAME_NUMBER)])

    def _request(self, request: Message) -> Message:
        values = request.values
        unfinished, written, self._unfinished, self._written = self._unfinished, self._written, None, None
        code = values.get(mifare_commands.COMMAND)
        if unfinished and values.get(desfire_commands.COMMAND) == desfire.ADDITIONAL_FRAME:
            at = request.span_of(desfire_commands.COMMAND).start
            return request.extended(request.part(_CONTINUATION, at, at + 1, unfinished))
        if announces_write(request):
            self._written = values.get(ADDRESS.name)
        elif code is None and written is not None and values.get(OTHER_BYTES.name) == _BLOCK_SIZE:
            at = request.span_of(OTHER_BYTES.name).start
            address = request.part(_WRITTEN_ADDRESS, at, at, bytes([written]))
            return request.extended(address, request.part(WRITTEN_BLOCK, at, at + _BLOCK_SIZE))
        elif code in CASCADE_LEVELS and values.get("iso14443.a.valid_bits") == _ALL_BITS:
            return self._select(request, CASCADE_LEVELS[code]) if UID_PART.name in values else request
        return request

    def _select(self, request: Message, level: int) -> Message:
        span = request.span_of(UID_PART.name)
        self._uid_start, uid = cascade.joined(self._uid_start, level, request.body[span]) or (b"", None)
        return request.extended(request.part(_WHOLE_UID, span.start, span.stop, uid)) if uid else request
