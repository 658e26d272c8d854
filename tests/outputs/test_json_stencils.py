"""A stencil gives the text of the frame's own tree, whichever of its bytes differ."""

import random

import pytest

from benchmarks import traffic
from dissectors import registry
from dissectors.engine.message import Message, decode_reply, decode_request
from sniffer.outputs import json_stencils
from sniffer.outputs.json_fields import fields_json


def changed(message, chance):
    """The message with one bit or byte of its body changed, and with the same parts."""
    body, protocol = bytearray(message.body), message.protocol
    body[chance.randrange(len(body))] ^= chance.choice([1 << chance.randrange(8), chance.randrange(1, 256)])
    raw = protocol.framing.form_of(message.raw).rewrap(message.raw, bytes(body))
    is_request = message.kind == "request"
    other = decode_request(protocol, raw) if is_request else decode_reply(protocol, raw, message.request)
    return other.extended(*message.parts) if message.parts and other.command is message.command else other


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_stencils_give_what_the_trees_do(name, monkeypatch):
    monkeypatch.setattr(json_stencils, "MISSES_BEFORE_FIRST_CUT", 2)
    monkeypatch.setattr(json_stencils, "MOST_MISSES_BEFORE_CUT", 2)
    chance, tree, built = random.Random(name), Message.tree, []
    monkeypatch.setattr(Message, "tree", lambda message, *more: built.append(message) or tree(message, *more))
    messages = {each.raw: each for pair in traffic.healthy_exchanges(name) for each in pair}
    from_stencils = 0
    for message in messages.values():
        for each in (message, *(changed(message, chance) for _ in range(12))):
            expected = fields_json(each.fields())
            built.clear()
            assert json_stencils.tree_json(each) == expected, each
            from_stencils += each not in built and each.raw != message.raw
    assert from_stencils > len(messages)
