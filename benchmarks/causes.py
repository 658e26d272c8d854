"""How often the report's headline names a planted fault, and how often it invents one.

python -m benchmarks.causes [--rounds 2] [--clean 1000] [--kinds wrong-baud inverted-line] [--show]
"""

import argparse
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product

from benchmarks import faults, uneven_uart
from benchmarks.faults import CODES, LONG, PLANTS, PROTOCOLS, SHORT, Case, Plant
from sniffer.capture import HOST, READER
from sniffer.diagnosis.cause import PROVEN, UNEXPLAINED


def cases(
    plant: Plant, rounds: int, protocols: list[str] = PROTOCOLS, first_round: int = 0
) -> Iterator[tuple[str, Case]]:
    """Each has its own seed, which is its name."""
    turns = range(first_round, first_round + rounds)
    for name, side, frames, turn in product(protocols, (HOST, READER), (SHORT, LONG), turns):
        seed = f"{plant.code}, {plant.name}, {name}, {side}, {frames}, {turn}"
        case = faults.planted(plant, name, side, frames, random.Random(seed))
        if case.touched:
            yield seed, case


def outcome(plant: Plant, case: Case) -> str:
    cause = case.cause()
    if cause is None or cause.certainty == UNEXPLAINED:
        return "unknown"
    if cause.code == plant.code:
        return "right"
    return "proven wrong" if cause.certainty == PROVEN else "wrong"


def invented(make: Callable[[str, int, random.Random], Case], count: int) -> Iterator[str]:
    """The seeds for which a planted kind is named anywhere in the report."""
    for turn in range(count):
        seed = f"{make.__name__} {turn}"
        case = make(PROTOCOLS[turn % len(PROTOCOLS)], LONG if turn % 7 < 4 else SHORT, random.Random(seed))
        if named := CODES & {group.code for group in case.diagnosed().diagnosis.verdict().groups}:
            yield f"{seed}: {', '.join(named)}"


def random_bytes(name: str, frames: int, chance: random.Random) -> Case:
    return faults.random_bytes(frames, chance)


def other_protocol(name: str, frames: int, chance: random.Random) -> Case:
    return faults.other_protocol(frames, chance)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2, help="cases for each fault, protocol, side and size")
    parser.add_argument("--clean", type=int, default=1000, help="healthy conversations, and as many noisy")
    parser.add_argument("--foreign", type=int, default=200, help="random captures, and foreign ones")
    parser.add_argument("--first-round", type=int, default=0, help="later rounds have other seeds")
    parser.add_argument("--kinds", nargs="+", choices=sorted(CODES), default=CODES, metavar="CODE")
    parser.add_argument("--uart", choices=uneven_uart.VARIANTS, help="misread lines with the second model")
    parser.add_argument("--show", action="store_true", help="print the seed of each case that is not right")
    arguments, began = parser.parse_args(), time.process_time()
    counts: Counter[tuple[str, bool, str]] = Counter()
    plants = uneven_uart.plants(arguments.uart) if arguments.uart else PLANTS
    for plant in (each for each in plants if each.code in arguments.kinds):
        for seed, case in cases(plant, arguments.rounds, first_round=arguments.first_round):
            result = outcome(plant, case)
            counts.update((code, case.telling > 1, result) for code in (plant.code, "All"))
            if arguments.show and result != "right":
                print(f"{result}, {case.telling} of {case.touched} frames tell: {seed}")
    results = ("right", "unknown", "wrong", "proven wrong")
    for several, title in ((True, "Two frames or more"), (False, "Fewer frames")):
        print(f"\n{title} hold evidence\n\n| Cause | Cases | {' | '.join(map(str.capitalize, results))} |")
        print(f"|---|{'--:|' * (1 + len(results))}")
        for code in [*dict.fromkeys(plant.code for plant in PLANTS), "All"]:
            if total := sum(counts[code, several, each] for each in results):
                shares = (f"{counts[code, several, each] / total:.1%}" for each in results)
                print(f"| {code} | {total} | {' | '.join(shares)} |")
    print()
    for make in (faults.healthy, faults.noisy, random_bytes, other_protocol):
        count = arguments.foreign if make in (random_bytes, other_protocol) else arguments.clean
        named = list(invented(make, count))
        print(f"{make.__name__}: a planted kind is named in {len(named)} of {count}", *named, sep="\n  ")
    print(f"\n{time.process_time() - began:.0f} CPU seconds")


if __name__ == "__main__":
    main()
