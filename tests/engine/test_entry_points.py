"""The look that spares importing `importlib.metadata` misses no package that it would find."""

import shutil
import sys
from importlib.metadata import PathDistribution
from types import SimpleNamespace

import pytest

from dissectors import registry
from dissectors.entry_points import entry_points_of
from tests.vendors import write_package

ENTRIES = {"second": "b:PROTOCOL", "first": "a:PROTOCOL"}


def in_folder(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)


def in_working_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", ["", *sys.path])


def as_egg_info(folder, monkeypatch):
    next(folder.iterdir()).rename(folder / "invented_readers.egg-info")
    monkeypatch.syspath_prepend(folder)


def in_archive(folder, monkeypatch):
    monkeypatch.syspath_prepend(shutil.make_archive(folder.with_name("readers"), "zip", folder))


def behind_own_finder(folder, monkeypatch):
    found = [PathDistribution(next(folder.iterdir()))]
    finder = SimpleNamespace(find_spec=lambda *_: None, find_distributions=lambda _: found)
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, finder])


@pytest.mark.parametrize(
    "install", [in_folder, in_working_folder, as_egg_info, in_archive, behind_own_finder]
)
def test_a_package_is_found(install, tmp_path, monkeypatch):
    write_package(tmp_path / "packages", ENTRIES)
    assert entry_points_of(registry.ENTRY_POINT_GROUP) == []
    install(tmp_path / "packages", monkeypatch)
    assert [each.name for each in entry_points_of(registry.ENTRY_POINT_GROUP)] == ["first", "second"]
