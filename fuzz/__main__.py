"""python -m fuzz [CPU_SECONDS] [TARGET ...]

An input that fails is saved as build/fuzz/TARGET-crash-*. Those that reach new code are kept for later runs.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from fuzz.plan import PLAN

FOLDER = Path("build/fuzz")
PACKAGES = ("sniffer", "dissectors")


def _modules_outside(watched: Sequence[str]) -> list[str]:
    """atheris includes only whole packages, but excludes single modules."""
    files = (file for package in PACKAGES for file in Path(package).rglob("*.py"))
    names = (".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files)
    return [name for name in names if not name.startswith(tuple(watched))]


def _limited(name: str, target: Callable[[bytes], None], seconds: float) -> Callable[[bytes], None]:
    """libFuzzer's own limit goes by the clock, which says little on a busy machine."""
    began, runs = time.process_time(), 0

    def run(data: bytes) -> None:
        nonlocal runs
        target(data)
        runs += 1
        if (used := time.process_time() - began) > seconds:
            print(f"{name}: {runs:,} runs in {used:.0f} CPU seconds, and no failure", flush=True)
            os._exit(0)

    return run


def fuzz(name: str, seconds: float) -> None:
    import atheris

    plan = PLAN[name]
    with atheris.instrument_imports(include=PACKAGES, exclude=_modules_outside(plan.watched)):
        target, seeds = plan.load(name)
        corpus = FOLDER / name
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (corpus / f"seed-{number}").write_bytes(seed)
        limits = ["-timeout=30", f"-max_len={plan.longest}", "-verbosity=0"]
        options = [*limits, f"-artifact_prefix={corpus}-", str(corpus)]
        atheris.Setup([sys.argv[0], *options], _limited(name, target, seconds))
        atheris.Fuzz()


seconds, *names = sys.argv[1:] or ["120"]
if len(names) == 1:
    fuzz(names[0], float(seconds))
else:
    # libFuzzer ends its process, so each target needs one of its own.
    sys.exit(max(subprocess.call([sys.executable, "-m", "fuzz", seconds, name]) for name in names or PLAN))
