"""Long conversations of every protocol, changed in one place or only in what does not count."""

import random
from functools import cache

import pytest

from benchmarks.traffic import Template, healthy_exchanges, with_senders
from dissectors import registry
from dissectors.core.layout import Int
from dissectors.core.roles import Role, Trait
from dissectors.engine.fields import flatten
from dissectors.engine.message import decode_request
from sniffer.capture import Chunk
from sniffer.outputs.diff.comparison import compare
from sniffer.outputs.diff.steps import finds_no_tag
from tests.conversations import frames_from

pytestmark = pytest.mark.parametrize("name", registry.BUILT_IN)
STEPS, SEEDS = 80, range(2)


@cache
def material(name):
    """The bundled conversation's idle poll, and its other exchanges that leave the reader as it is."""
    pairs = list({request.body[1:]: (request, reply) for request, reply in healthy_exchanges(name)}.values())
    idle = next(pair for pair in healthy_exchanges(name) if finds_no_tag(pair[1]))
    work = [
        (request, reply)
        for request, reply in pairs
        if Trait.INVENTORY not in request.traits
        and not finds_no_tag(reply)
        and "Continuous" not in request.summary
    ]
    return idle, work


def conversation(name, chance):
    """No exchange comes twice within a few steps, so that each change has only one explanation."""
    steps = []
    while len(steps) < STEPS:
        steps.append(chance.choice([pair for pair in material(name)[1] if pair not in steps[-4:]]))
    return steps


def captured(name, steps, chance, most_polls=3):
    """The frames, and each step's request among them. Every tenth step comes after idle polling."""
    raws, places = [], []
    for request, reply, *polls in steps:
        for each in [*material(name)[0]] * (chance.randint(1, most_polls) if polls else 0):
            raws.append(each)
        places.append(len(raws) // 2)
        raws += [request, reply]
    offset, start = registry.load(name).sequence_offset, chance.randrange(256)
    raws = [each.raw if offset is None else numbered(each, start + at // 2) for at, each in enumerate(raws)]
    chunks, time = [], chance.uniform(0, 100)
    for sender, raw in with_senders(raws, name):
        cut, time = chance.randrange(len(raw)), time + chance.uniform(0.004, 0.009)
        chunks += [Chunk(time, sender, part) for part in (raw[:cut], raw[cut:]) if part]
    frames = frames_from(chunks, name)
    requests = [frame.number for frame in frames if frame.kind == "request"]
    return frames, [requests[place] for place in places]


def numbered(message, sequence):
    body = bytearray(message.body)
    body[message.protocol.sequence_offset] = sequence % 256
    return Template(message).form.rewrap(message.raw, bytes(body))


def with_polling(steps):
    return [(*pair, "polls") if at % 10 == 0 else pair for at, pair in enumerate(steps)]


def differences(name, first, second, chance):
    (one, ones), (other, others) = captured(name, first, chance), captured(name, second, chance, 9)
    found = list(compare(one, other).differences)
    return found, [each.numbers for each in found], ones, others


def place_amid(chance):
    return chance.choice([at for at in range(5, STEPS - 5) if at % 10])


@pytest.mark.parametrize("seed", SEEDS)
def test_timing_chunking_sequence_numbers_and_the_amount_of_polling_do_not_count(name, seed):
    chance = random.Random(seed)
    steps = with_polling(conversation(name, chance))
    assert differences(name, steps, steps, chance)[0] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_one_changed_field_is_the_one_difference_between_the_hosts(name, seed):
    chance = random.Random(seed)
    steps = with_polling(conversation(name, chance))
    at, field = chance.choice(
        [
            (at, field)
            for at, (request, *_) in enumerate(steps)
            for field in flatten(request.fields())
            if field.spec.role is Role.BLOCK and isinstance(field.spec, Int) and not field.generated
        ]
    )
    request = steps[at][0]
    body = bytearray(request.body)
    body[request.span_of(field.spec.name).start] ^= 0x20
    changed = decode_request(request.protocol, request.protocol.framing.wrap(bytes(body)))
    second = [*steps[:at], (changed, *steps[at][1:]), *steps[at + 1 :]]
    found, numbers, ones, others = differences(name, steps, second, chance)
    assert numbers[0] == (ones[at], others[at])
    assert found[0].changes == [(field.name, field.value, field.value ^ 0x20)]
    assert len(found) == 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("added", [False, True])
def test_one_dropped_or_added_step_is_the_one_difference(name, seed, added):
    chance = random.Random(seed)
    steps, at = with_polling(conversation(name, chance)), place_amid(chance)
    shorter = steps[:at] + steps[at + 1 :]
    _, numbers, ones, others = differences(name, *((shorter, steps) if added else (steps, shorter)), chance)
    assert numbers == [(None, others[at]) if added else (ones[at], None)]
