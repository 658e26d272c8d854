"""The two files of an NFC Forum Type 4 tag: the capability container, and the message after its length."""

from dataclasses import field
from typing import Final, NamedTuple

from dissectors.core.declaration import state
from dissectors.engine.message import Part
from dissectors.standards.contents import containers
from sniffer.bounds import drop_oldest
from sniffer.cards.contents import wifi
from sniffer.cards.contents.descriptions import Contents, Line, words_for
from sniffer.cards.contents.known_bytes import KnownBytes
from sniffer.cards.contents.ndef_message import Ndef, NdefMessage, open_ended

_NOTHING: Final = KnownBytes(b"", b"")
# Places in the container, and its size up to the end of the NDEF file's entry.
_FILE_KIND, _FILE_ID = 7, 9
_CONTAINER_SIZE, _EXTENDED_CONTAINER_SIZE = 15, 17
# Hosts move a message in far fewer pieces, and a tag holds few messages with a credential.
_MOST_PIECES: Final = 64
# Of the reads and writes that held a credential. A message has a few, so this only bounds the memory.
_MOST_SECRET_PIECES: Final = 1024


class FileAccess(NamedTuple):
    is_container: bool
    offset: int
    data: bytes

    @property
    def span(self) -> range:
        return range(self.offset, self.offset + len(self.data))


@state(slots=True)
class NdefFiles:
    container: KnownBytes = _NOTHING
    message: KnownBytes = _NOTHING
    # The latest frame that showed some of the message.
    number: int | None = None
    # The latest reads and writes of the message, each with whether it was a write.
    _pieces: dict[FileAccess, bool] = field(default_factory=dict)
    # The credentials in a piece, which stay secret when another message takes its place.
    _credentials: dict[FileAccess, frozenset[int]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.container.data) + len(self.message.data)

    @property
    def message_file_id(self) -> bytes | None:
        return self.container.get(_FILE_ID, 2)

    def store(self, access: FileAccess, number: int, *, writing: bool) -> int:
        """Returns by how much the files have grown."""
        before, files = self.size, self._with(access)
        self.container, self.message = files.container, files.message
        if not access.is_container:
            self.number = number
            self._pieces.pop(access, None)
            self._pieces[access] = writing
            drop_oldest(self._pieces, _MOST_PIECES)
            self._note_credentials(access, writing=writing)
        return self.size - before

    def _note_credentials(self, latest: FileAccess, *, writing: bool) -> None:
        """The latest piece may show that an earlier one held a credential."""
        credentials = self._found_credentials()
        for piece, written in self._pieces.items() if credentials else ():
            # Ahead of a write still lies what it is about to overwrite, which is no part of the new message.
            is_old = writing and not written and piece.offset >= latest.span.stop
            if not is_old and self.message.get(piece.offset, len(piece.data)) == piece.data:
                found = {at - piece.offset for at in credentials.intersection(piece.span)}
                if found:
                    self._credentials[piece] = self.credentials_in(piece) | found
        drop_oldest(self._credentials, _MOST_SECRET_PIECES)

    def credentials_in(self, access: FileAccess) -> frozenset[int]:
        """The offsets in the data that any frame so far has shown to be part of a credential."""
        return self._credentials.get(access, frozenset())

    def contents(self) -> Contents:
        container, message = self._whole_container(), self._message()
        lines = (Line("Capability container", words_for(containers.TYPE_4, container)),) if container else ()
        if not self.message.data:
            return Contents(lines)
        ndef = message.summary() if message else Ndef(problem="The NDEF file's length was not read.")
        return Contents(lines, ndef._replace(number=self.number))

    def secrets(self, access: FileAccess) -> list[int]:
        """The offsets in the data of all but the length, the records' headers and their harmless payloads."""
        files = self._with(access)
        if access.is_container:
            # Other files may have that number where the application is in doubt.
            container = files.container.get(0, 1)
            return [] if container in (None, b"\0") else list(range(len(access.data)))
        secret, end = files._found_credentials(), files._message_so_far().unread_rest().start
        return [
            at - access.offset for at in access.span if at in secret or (at >= end and files.message.data[at])
        ]

    def parts(self, access: FileAccess, offset: int, length: int, *, writing: bool) -> list[Part]:
        """For the frame that has the data at `offset`, if that completes the container or the message."""
        files = self._with(access)
        if access.is_container:
            container = files._whole_container()
            is_due = container and len(container) - 1 in access.span
            return [Part(containers.TYPE_4_FILE, offset, length, container)] if is_due else []
        message = files._message()
        if message is None or not message.is_complete:
            return []
        sets_length = (
            writing
            and access.offset == 0
            and self.message.get(0, self._length_size) == bytes(self._length_size)
        )
        return message.parts(offset, length) if sets_length or message.span[-1] in access.span else []

    def _with(self, access: FileAccess) -> "NdefFiles":
        if access.is_container:
            return NdefFiles(self.container.updated(access.offset, access.data), self.message)
        return NdefFiles(self.container, self.message.updated(access.offset, access.data))

    def _found_credentials(self) -> set[int]:
        return self._message_so_far().credentials().union(*wifi.stray_keys(self.message))

    def _message_so_far(self) -> NdefMessage:
        """Careful writers set the length last."""
        message = self._message()
        return message if message and message.span else open_ended(self.message, self._length_size)

    @property
    def _is_extended(self) -> bool:
        return self.container.get(_FILE_KIND, 1) == bytes([containers.EXTENDED_FILE])

    @property
    def _length_size(self) -> int:
        return 4 if self._is_extended else 2

    def _whole_container(self) -> bytes | None:
        return self.container.get(0, _EXTENDED_CONTAINER_SIZE if self._is_extended else _CONTAINER_SIZE)

    def _message(self) -> NdefMessage | None:
        start = self._length_size
        length = self.message.get(0, start)
        return NdefMessage(self.message, range(start, start + int.from_bytes(length))) if length else None
