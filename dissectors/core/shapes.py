"""The layout of a whole body, for one command and status, with the shortcuts compiled from it."""

from collections.abc import Mapping
from functools import cache
from typing import Final

from dissectors.core.compiler import Compiled, Digest, compile_layout, referenced
from dissectors.core.fields import Value
from dissectors.core.layout import Group, Layout, declared, qualified
from dissectors.core.protocol import OPAQUE_DATA, Command, Protocol
from dissectors.core.summary import is_fact

# Compiling costs as much as decoding some dozens of frames, so it waits until a layout proves common.
USES_BEFORE_COMPILING: Final = 24


class Shape:
    def __init__(self, protocol: Protocol, layout: Layout, replies: Layout = ()) -> None:
        """`replies` are the layouts that may refer to this one's values."""
        self.layout = layout
        self.digest: Compiled = self._count_use
        self._protocol, self._replies = protocol, replies
        self._uses = 0
        self._finders: dict[str, Compiled | None] = {}

    def compile(self) -> None:
        self.digest = compile_layout(self.layout, is_fact, referenced(self._replies, in_request=True))

    def find(self, name: str, body: bytes, request: Mapping[str, int]) -> list[Value] | None:
        """The values of one field in a regular body, or None if only the field tree can tell."""
        if name not in self._finders:
            self._finders[name] = self._finder(name)
        finder = self._finders[name]
        digest = finder(body, request) if finder else None
        return digest and [value for _, value in digest[0]]

    def _finder(self, name: str) -> Compiled | None:
        specs = {spec for spec in declared(self.layout) if qualified(self._protocol.name, spec.name) == name}
        if any(isinstance(spec, Group) for spec in specs):
            return None
        return compile_layout(self.layout, specs.__contains__) if specs else _nothing

    def _count_use(self, body: bytes, request: Mapping[str, int]) -> None:
        self._uses += 1
        if self._uses >= USES_BEFORE_COMPILING:
            self.compile()


def _nothing(body: bytes, request: Mapping[str, int]) -> Digest:
    return [], "", (), (), {}


@cache
def request_shape(protocol: Protocol, command: Command | None) -> Shape:
    layouts = [protocol.reply_header, *(status.data or () for status in protocol.statuses.values())]
    if command:
        layouts += [command.reply, command.error or (), *command.replies.values()]
    payload = command.request if command else protocol.unknown_request
    return Shape(protocol, [*protocol.request_header, *payload], [node for each in layouts for node in each])


@cache
def reply_shape(protocol: Protocol, command: Command | None, status_code: int | None) -> Shape:
    """`status_code` is None for any that the protocol and the command do not know."""
    payload = OPAQUE_DATA if status_code is None else protocol.reply_layout(command, status_code)
    return Shape(protocol, [*protocol.reply_header, *payload])
