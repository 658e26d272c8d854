"""What only several frames together can tell: configuration, chained APDUs and the selected tag."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Final

from dissectors.core.layout import Layout, Mark
from dissectors.core.message import Message, Part
from dissectors.core.protocol import Protocol
from dissectors.core.roles import Role, Trait
from dissectors.core.tracker import Tracker
from dissectors.feig import chaining, control, proximity, sam, scan
from dissectors.feig.block_table import BLOCK_SIZE
from dissectors.feig.settings import Settings

TRACKER_LAYOUTS: Final = [chaining.WHOLE_COMMAND, chaining.WHOLE_RESPONSE, *scan.LAYOUTS]

_SAM_COMMANDS: Final = frozenset(command.name for command in sam.COMMANDS)
_TYPE_2_UID_SIZE: Final = 7
# The bytes of a Type 2 tag's pages whose bits can be set but never cleared.
_ONE_TIME_BYTES: Final = {2: slice(2, 4), 3: slice(0, 4)}
_IRREVERSIBLE: Final[Layout] = [Mark(Trait.IRREVERSIBLE)]


class FeigTracker(Tracker):
    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self._settings = Settings()
        self._card = chaining.Link()
        self._sams: defaultdict[bytes, chaining.Link] = defaultdict(chaining.Link)
        self._selected_uid = b""

    def observe(self, message: Message) -> Message:
        request = message if message.kind == "request" else message.request
        name = message.command.name if message.command else None
        if name == proximity.TCL.name:
            return self._card.observe(message)
        if request is None:
            return message
        if name in _SAM_COMMANDS:
            return self._sams[request.body[2:3]].observe(message)
        if Trait.SELECTS in message.traits and message is request:
            self._selected_uid = message.first_with(Role.UID) or b""
        elif Trait.WRITES in message.traits and self._sets_one_time_bits(message):
            return message.extended(Part(_IRREVERSIBLE))
        elif message.succeeded and message.fits and request.fits:
            self._configure(request, message)
        return message

    def find_events(self, data: bytes) -> Iterable[tuple[int, Message]]:
        return scan.find_scans(self.protocol, self._settings, data)

    def _sets_one_time_bits(self, write: Message) -> bool:
        pages = enumerate(write.all_with(Role.BLOCK_DATA), write.first_with(Role.BLOCK) or 0)
        return len(self._selected_uid) == _TYPE_2_UID_SIZE and any(
            any(data[_ONE_TIME_BYTES[page]]) for page, data in pages if page in _ONE_TIME_BYTES
        )

    def _configure(self, request: Message, reply: Message) -> None:
        settings, parameters = self._settings, request.body[2:]
        match request.command:
            case control.READ_CONFIGURATION if len(reply.body[3:]) == BLOCK_SIZE:
                settings.read(parameters[0], reply.body[3:])
            case control.WRITE_CONFIGURATION if len(parameters[1:]) == BLOCK_SIZE:
                settings.write(parameters[0], parameters[1:])
            case control.SAVE_CONFIGURATION:
                settings.save(parameters[0])
            case control.SET_DEFAULT_CONFIGURATION:
                settings.set_default(parameters[0])
            case control.CPU_RESET:
                self._restart()
            case control.SYSTEM_RESET if parameters[0] == control.CONTROLLER_RESET:
                self._restart()
        self.pause_before_request = settings.pause

    def _restart(self) -> None:
        self._settings.reset()
        self.line = self._settings.line or self.line
