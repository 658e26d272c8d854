"""What the tables alone say of a frame's secrets. It takes no model of the card, as `secrecy` does."""

from dissectors.core.roles import HIDDEN_ROLES
from dissectors.engine.message import Message


def may_hold_secrets(message: Message) -> bool:
    return any(spec.role in HIDDEN_ROLES for spec, _ in message.facts)
