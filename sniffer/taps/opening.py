"""Opens a device or a pyserial URL, and explains why one will not open."""

import errno
import os
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

import serial

from dissectors.core.line import Line
from sniffer.errors import SnifferError, UsageError
from sniffer.taps import tcp
from sniffer.taps.adapters import holders, is_pty, is_rfc2217, is_url
from sniffer.taps.channel import READ_SIZE, REPLAY_WINDOW, Channel, PlayedOut
from sniffer.taps.rfc2217 import Rfc2217Port
from sniffer.taps.tap import POLL, write_what_fits

_PARITIES: Final = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_WINDOWS_BUFFER = 1 << 20
# How pyserial words Windows' ERROR_TIMEOUT, with which Wine ends a read that found no byte.
_TIMED_OUT = ", 1460))"
_LIST_PORTS = "`rfid-sniffer ports` lists the adapters."


class SerialChannel:
    """Any port that pyserial has opened."""

    def __init__(self, port: serial.Serial | Rfc2217Port) -> None:
        self._port = port

    def read(self, timeout: float) -> bytes:
        # The port's own time-out stays fixed: changing it would negotiate all settings anew.
        try:
            first = self._port.read(1) if timeout or self._port.in_waiting else b""
        except serial.SerialException as error:
            if not str(error).endswith(_TIMED_OUT):
                raise
            return b""
        with suppress(OSError):  # The next read reports it, and the first byte is not lost.
            if first and (waiting := self._port.in_waiting):
                return first + self._port.read(waiting)
        return first

    def write(self, data: bytes) -> int:
        self._port.write(data)
        return len(data)

    def configure(self, line: Line) -> None:
        with _as_os_errors():
            self._port.flush()  # Bytes that were sent before the change go out at the old rate.
            self._port.apply_settings({"baudrate": line.baud, "parity": _parity(self._port.port or "", line)})

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()


class DeviceChannel(SerialChannel):
    """A POSIX device, read and written with fewer system calls than pyserial takes."""

    def __init__(self, port: serial.Serial) -> None:
        super().__init__(port)
        self._descriptor = port.fileno()
        self._is_replay = os.get_terminal_size(self._descriptor) == REPLAY_WINDOW

    def read(self, timeout: float) -> bytes:
        try:
            return self._read(timeout)
        except OSError as error:
            if self._is_replay:
                raise PlayedOut from error
            raise

    def _read(self, timeout: float) -> bytes:
        with suppress(BlockingIOError):
            if select.select([self._descriptor], [], [], timeout)[0]:
                if data := os.read(self._descriptor, READ_SIZE):
                    return data
                raise OSError(errno.ENODEV, "it was unplugged, or another program reads it")
        return b""

    def write(self, data: bytes) -> int:
        return write_what_fits(self._descriptor, data)


class Rfc2217Channel(SerialChannel):
    def __init__(self, port: Rfc2217Port) -> None:
        super().__init__(port)
        self._take = port.take

    def read(self, timeout: float) -> bytes:
        return self._take(timeout)


class _KeepsInput(serial.Serial):
    """pyserial empties a port on opening it. What waits in a pty is traffic, not noise at a wrong rate."""

    def _reset_input_buffer(self) -> None:
        pass


def open_channel(name: str, line: Line | None, *, passive: bool) -> Channel:
    """Raises OSError, which `refusal` puts into words."""
    if name.lower().startswith("socket://"):
        # pyserial's own handler throws away what a server sends on connecting, and reads byte by byte.
        address = name.partition("://")[2].partition("?")[0].rstrip("/")
        return tcp.connect(tcp.parse_address(address, "socket://"))
    if not is_url(name) and os.name == "posix":
        _check_device(name)
    port = Rfc2217Port(name, passive=passive) if is_rfc2217(name) else _unopened(name, passive=passive)
    if passive:
        # Either line may key an RS-485 driver or reset a board.
        port.dtr = port.rts = False
    with _as_os_errors():
        if line:
            port.baudrate, port.parity = line.baud, _parity(name, line)
        port.open()
    if isinstance(port, Rfc2217Port):
        return Rfc2217Channel(port)
    _tune(port)
    return DeviceChannel(port) if os.name == "posix" and not is_url(name) else SerialChannel(port)


def _unopened(name: str, *, passive: bool) -> serial.Serial:
    if passive and is_pty(name):
        port = _KeepsInput(timeout=POLL, exclusive=True)
        port.port = name
        return port
    try:
        return serial.serial_for_url(name, do_not_open=True, timeout=POLL, exclusive=True)
    except ValueError as error:
        raise UsageError(f"{name} is not a port: {error}. Use a device, socket:// or rfc2217://.") from error


def _check_device(name: str) -> None:
    if not stat.S_ISCHR(Path(name).stat().st_mode):
        raise OSError(errno.ENOTTY, "not a serial port")
    # Linux lets two programs open one port, and gives each byte to only one of them.
    # A pty is exempt, since whoever made it usually keeps it open without reading.
    if not is_pty(name) and any(holders(name)):
        raise OSError(errno.EBUSY, "busy")


def _parity(name: str, line: Line) -> str:
    """A pty has no parity, and some systems refuse a request for it."""
    return _PARITIES["none" if is_pty(name) else line.parity]


def _tune(port: serial.Serial) -> None:
    """Asks for low latency and a large buffer. Many drivers offer neither."""
    for method, argument in (("set_low_latency_mode", True), ("set_buffer_size", _WINDOWS_BUFFER)):
        with suppress(AttributeError, NotImplementedError, OSError, ValueError):
            getattr(port, method)(argument)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """pyserial lets ValueError, termios.error and others through when a driver refuses a setting."""
    try:
        yield
    except OSError:
        raise
    except Exception as error:
        raise OSError(errno.EINVAL, str(error.args[-1] if error.args else error)) from error


def reason(error: BaseException) -> str:
    """The system's own words, without those that pyserial wraps around them."""
    if isinstance(error, serial.SerialException) and isinstance(error.__context__, OSError):
        return reason(error.__context__)
    return getattr(error, "strerror", None) or str(error)


def refusal(name: str, error: OSError) -> SnifferError:
    if is_url(name):
        return SnifferError(
            f"Cannot open {name}: {reason(error)}.\n"
            "Check the address, and that the server is up and has no other client."
        )
    # On Windows pyserial keeps only the text of the error, and a port in use is "access denied".
    text = str(error)
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        cause, cure = "no such port", f"Check that the adapter is plugged in. {_LIST_PORTS}"
    elif error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        cause = f"it is busy, in use by {', '.join(holders(name)) or 'another program'}"
        cure = "Close that program. If it is the host, run it through --bridge, or tap with a spare adapter."
    elif error.errno in (errno.EACCES, errno.EPERM):
        cause, cure = "permission denied", _permission_cure(name)
    elif error.errno == errno.ENOTTY or "Could not configure" in text:
        cause, cure = "it is not a serial port", f"{_LIST_PORTS} `rfid-sniffer decode` reads files."
    elif error.errno == errno.EINVAL:
        cause, cure = f"it refuses the line settings ({reason(error)})", "Check --baud and --parity."
    else:
        cause, cure = reason(error), f"Plug the adapter in again. {_LIST_PORTS}"
    return SnifferError(f"Cannot open {name}: {cause}.\n{cure}")


def _permission_cure(name: str) -> str:
    if sys.platform != "win32":
        with suppress(OSError, KeyError):
            port = Path(name)
            if port.stat().st_gid and port.stat().st_mode & stat.S_IRGRP:
                return f"Join its group with `sudo usermod -aG {port.group()} $USER`, then log in again."
    return "Give your user read and write access to it; on Linux that is usually the group dialout."
