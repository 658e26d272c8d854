"""A symbolic link to our pty, which is removed at the end and never takes the place of anyone's file.

A pty's number is soon given out again, so a link alone does not show whether it is stale. A claim file
beside it does: it names the link's target, and is locked for as long as its maker lives.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sniffer.errors import SnifferError

_LONGEST_TARGET = 4096


@contextmanager
def linked(link: Path, target: str) -> Iterator[None]:
    with _claimed(link) as claim:
        try:
            if _points_to(link, os.fsdecode(os.read(claim, _LONGEST_TARGET))):
                link.unlink()
            os.ftruncate(claim, 0)
            os.pwrite(claim, os.fsencode(target), 0)
            link.symlink_to(target)
        except OSError as error:
            raise _refusal(link, error) from error
        try:
            yield
        finally:
            if _points_to(link, target):
                link.unlink(missing_ok=True)


@contextmanager
def _claimed(link: Path) -> Iterator[int]:
    path = link.parent / f".{link.name}.rfid-sniffer"
    try:
        claim = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    except OSError as error:
        raise _refusal(link, error) from error
    try:
        fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(claim)
        raise _refusal(link, error) from error
    try:
        yield claim
    finally:
        with suppress(OSError):
            path.unlink()
        os.close(claim)


def _points_to(link: Path, target: str) -> bool:
    return link.is_symlink() and str(link.readlink()) == target


def _refusal(link: Path, error: OSError) -> SnifferError:
    if isinstance(error, BlockingIOError):
        return SnifferError(f"{link} is in use by another rfid-sniffer. Stop that, or choose another path.")
    if isinstance(error, FileExistsError):
        return SnifferError(f"{link} exists and is not a link of ours. Remove it, or choose another path.")
    return SnifferError(
        f"Cannot make the link {link}: {error.strerror}. Choose a folder that you can write to."
    )
