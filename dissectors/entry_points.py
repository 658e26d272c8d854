"""Finds the entry points of installed packages.

Importing `importlib.metadata` takes a tenth of the time that a damaged frame does, and most installations
have no entry point for it to find. A look into the packages' own lists settles that first.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


def entry_points_of(group: str) -> "list[EntryPoint]":
    if not _may_be_announced(group):
        return []
    from importlib.metadata import entry_points

    return sorted(entry_points(group=group), key=lambda each: (each.name, each.value))


def _may_be_announced(group: str) -> bool:
    """False only if all packages lie in plain folders, and none of them mentions the group."""
    if any(each is not PathFinder and hasattr(each, "find_distributions") for each in sys.meta_path):
        return True
    try:
        return any(group.encode() in text for folder in sys.path for text in _lists_in(folder or os.curdir))
    except OSError:
        return True


def _lists_in(folder: str) -> Iterator[bytes]:
    """Raises OSError for an archive."""
    for name in os.listdir(folder) if Path(folder).exists() else ():  # noqa: PTH208 (a Path for each is slow)
        if name.lower().endswith((".dist-info", "egg-info")):
            with suppress(FileNotFoundError, NotADirectoryError):
                yield Path(folder, name, "entry_points.txt").read_bytes()
