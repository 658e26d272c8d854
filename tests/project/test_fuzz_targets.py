"""The fuzzer is run by hand, so nothing else would notice a target that the code has left behind."""

from pathlib import Path

import pytest

from fuzz.plan import PLAN

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", PLAN)
def test_a_target_takes_its_first_seed_and_watches_modules_that_exist(name):
    target, seeds = PLAN[name].load(name)
    target(next(iter(seeds)))
    target(b"")
    for start in PLAN[name].watched:
        assert any(ROOT.glob(start.replace(".", "/") + "*")), start
