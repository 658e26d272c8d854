"""A pty whose other end some program opens as its serial port. POSIX only."""

import errno
import fcntl
import os
import select
import struct
import sys
import termios
import tty
from contextlib import suppress
from typing import Final

from sniffer.errors import SnifferError
from sniffer.taps.channel import READ_SIZE, REPLAY_WINDOW
from sniffer.taps.tap import write_what_fits

_RATES: Final = {
    getattr(termios, name): int(name[1:]) for name in dir(termios) if name[0] == "B" and name[1:].isdecimal()
}
_CODES = {rate: code for code, rate in _RATES.items()}
_CONTROL_FLAGS, _SPEEDS = 2, slice(4, 6)
_TCGETS2, _TERMIOS2 = 0x802C542A, struct.Struct("40xI")
_INT = struct.Struct("i")


def refuses_repeated_parity() -> bool:
    """Whether this system fails a request for parity that changes nothing else, as Debian's C library does.

    The library compares the pty's settings before and after the call, and Linux drops the parity in
    between. Nothing of ours runs during that call, so `Pty.allow_parity` can help only between two calls.
    """
    master, terminal = os.openpty()
    try:
        settings = termios.tcgetattr(terminal)
        settings[_CONTROL_FLAGS] |= termios.PARENB
        termios.tcsetattr(terminal, termios.TCSANOW, settings)
    except termios.error:
        return True
    finally:
        os.close(terminal)
        os.close(master)
    return False


class Pty:
    """Programs may open and close `name` any number of times."""

    def __init__(self, baud: int | None = None) -> None:
        try:
            self._master, terminal = os.openpty()
        except OSError as error:
            raise SnifferError(f"Cannot make a pty: {error.strerror}. Close some terminals.") from error
        self.name = os.ttyname(terminal)
        tty.setraw(terminal)
        if baud in _CODES:
            settings = termios.tcgetattr(terminal)
            settings[_SPEEDS] = [_CODES[baud]] * 2
            termios.tcsetattr(terminal, termios.TCSANOW, settings)
        os.set_blocking(self._master, False)
        # Packet mode also wakes us when a program empties the port, as most do once they have set it up.
        fcntl.ioctl(self._master, termios.TIOCPKT, _INT.pack(1))
        self._terminal: int | None = terminal
        if sys.platform == "linux":
            # With nobody at the other end the master is always "ready", so only changes are waited for.
            # Other systems need that end kept open, and then cannot tell who else has it.
            os.close(terminal)
            self._terminal = None
            self._changes = select.epoll()
            self._changes.register(self._master, select.EPOLLIN | select.EPOLLET)

    @property
    def attached(self) -> bool | None:
        """Whether a program has the other end open. None where the system does not tell."""
        if self._terminal is not None:
            return None
        watch = select.poll()
        watch.register(self._master, select.POLLHUP)
        return not watch.poll(0)

    @property
    def baud(self) -> int:
        """The rate that the program has set. 0 asks a modem to hang up."""
        if sys.platform == "linux":
            with suppress(OSError):  # This form also knows the rates that have no constant.
                return int(_TERMIOS2.unpack(fcntl.ioctl(self._master, _TCGETS2, bytes(_TERMIOS2.size)))[0])
        code = termios.tcgetattr(self._master)[_SPEEDS][1]
        return _RATES.get(code) or int(code)

    def unread(self) -> int:
        """How many of the written bytes wait at the other end."""
        with suppress(OSError):
            terminal = os.open(self.name, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
            try:
                select.select([terminal], [], [], 0)  # Makes Linux deliver what is still on its way.
                return int(_INT.unpack(fcntl.ioctl(terminal, termios.FIONREAD, bytes(_INT.size)))[0])
            finally:
                os.close(terminal)
        return 0

    def read(self, timeout: float) -> bytes:
        if data := self._read():
            return data
        if sys.platform == "linux":
            self._changes.poll(timeout)
        else:
            select.select([self._master], [], [], timeout)
        return self._read()

    def write(self, data: bytes) -> int:
        return write_what_fits(self._master, data)

    def allow_parity(self) -> None:
        """Lets the program's next request for parity succeed.

        Every program sets CLOCAL, which means nothing to a pty. Once it is cleared, the request changes that.
        This ioctl changes that flag alone, and so cannot undo settings that are being made meanwhile.
        """
        if sys.platform == "linux":
            off = _INT.pack(0)
            if fcntl.ioctl(self._master, termios.TIOCGSOFTCAR, off) != off:
                fcntl.ioctl(self._master, termios.TIOCSSOFTCAR, off)

    def mark_as_replay(self) -> None:
        termios.tcsetwinsize(self._master, REPLAY_WINDOW)

    def close(self) -> None:
        if sys.platform == "linux":
            self._changes.close()
        if self._terminal is not None:
            os.close(self._terminal)
        os.close(self._master)

    def _read(self) -> bytes:
        """Each packet begins with a status byte. One that only reports an event has no data."""
        try:
            while len(packet := os.read(self._master, READ_SIZE)) == 1:
                self.allow_parity()
            return packet[1:]
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EIO):  # Nothing to read, or nobody there.
                raise
            return b""
