"""What the decoder went by as it built a frame's tree. Another frame has the same tree if these agree."""

from dissectors.core import expressions as ex
from dissectors.engine.decoder import Cursor
from dissectors.engine.message import Message


class Guard:
    """A decision that looked ahead at bytes, and so can be taken again on another frame."""

    def __init__(self, cursor: Cursor, operand: ex.Operand, frame_size: int) -> None:
        self._cursor, self._operand = _Replay(cursor), operand
        self._outcome = self._cursor.known(operand)
        # The bits of the frame that it looked at, as a number.
        self.bits = 0
        for offset, length in self._cursor.peeked or ():
            self.bits |= (1 << 8 * length) - 1 << 8 * (frame_size - offset - length)
        self._cursor.peeked = None

    def holds(self, raw: bytes) -> bool:
        self._cursor.move_to(raw)
        return self._cursor.known(self._operand) == self._outcome


class _Replay(Cursor):
    """A cursor as it stood at one moment."""

    def __init__(self, cursor: Cursor) -> None:
        super().__init__(cursor.result, cursor.data, cursor.origin, cursor.mirrored)
        self.values, self.position, self.index = dict(cursor.values), cursor.position, cursor.index
        self.peeked: list[tuple[int, int]] | None = []

    def move_to(self, raw: bytes) -> None:
        self.data = raw[self.origin : self.origin + len(self.data)][:: -1 if self.mirrored else 1]

    def peek(self, ahead: ex.Peek) -> int:
        start = self.position + ahead.offset
        if self.peeked is not None and start + ahead.size <= len(self.data):
            self.peeked.append(self.span(start, ahead.size))
        return super().peek(ahead)


class Decisions:
    def __init__(self, message: Message) -> None:
        self._frame_size = len(message.raw)
        self.guards: list[Guard] = []
        # The fields whose values counted.
        self.names: set[str] = set()
        self.fields = message.tree(self._note).fields

    def _note(self, cursor: Cursor, operand: ex.Operand) -> None:
        if isinstance(operand, int):
            return
        references = ex.references(ex.expression(operand))
        self.names.update(each.name for each in references if not each.in_request)
        if (guard := Guard(cursor, operand, self._frame_size)).bits:
            self.guards.append(guard)
