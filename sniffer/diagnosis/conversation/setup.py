"""The state that the host has put a reader into, and failures which show it to be in another."""

from typing import Final, NamedTuple

from dissectors.core.declaration import state
from dissectors.core.roles import Trait
from sniffer.diagnosis.cause import LIKELY, Cause
from sniffer.diagnosis.conversation.history import Exchange
from sniffer.diagnosis.conversation.suspicions import Subject, Suspicion
from sniffer.session.frame import Frame

# The frames with these traits change the set-up, or show it.
SET_UP: Final = frozenset(
    {Trait.SETS_MODE, Trait.RESETS, Trait.LOGS_IN, Trait.POLLING_ON, Trait.POLLING_OFF}
    | {Trait.SELF_SELECTION_ON, Trait.SELF_SELECTION_OFF}
)
# A polling cycle that has begun may still report after the reader has confirmed the stop. No reader starts
# up in as few seconds as this.
_LAST_REPORT: Final = 0.5

_RESTART_ADVICE: Final = (
    "Look for a dip in its supply, above all when the RF field comes on, and for a reset by DTR or a"
    " watchdog. Have the host set it up again when this happens."
)


class Setting(NamedTuple):
    on: bool
    # The frame that set it or showed it, and its time.
    number: int
    time: float | None = None


@state()
class Setup:
    """None stands for what is not known."""

    address: int | None = None
    mode: Exchange | None = None
    login: Exchange | None = None
    polling: Setting | None = None
    self_selection: Setting | None = None

    def follow(self, exchange: Exchange) -> None:
        traits = exchange.traits & SET_UP
        if Trait.RESETS in traits:
            self.mode = self.login = self.polling = None
        if not (traits and exchange.succeeded):
            return
        if Trait.SETS_MODE in traits:
            self.mode = exchange
        if Trait.LOGS_IN in traits:
            self.login = exchange
        if Trait.POLLING_ON in traits or Trait.POLLING_OFF in traits:
            self.polling = Setting(Trait.POLLING_ON in traits, exchange.request_number, exchange.frame.time)
        if Trait.SELF_SELECTION_ON in traits or Trait.SELF_SELECTION_OFF in traits:
            self.self_selection = Setting(Trait.SELF_SELECTION_ON in traits, exchange.number)

    def follow_report(self, report: Frame) -> Suspicion | None:
        """Takes a report that only a polling reader sends."""
        before = self.polling
        if before is None:
            self.polling = Setting(True, report.number)
        elif not before.on and before.time is not None and (report.time or 0) - before.time > _LAST_REPORT:
            self.polling = Setting(True, report.number)
            return _restart(
                f"Request {before.number} stopped its polling, yet it polls in frame {report.number}."
            )
        return None

    def suspect(self, failure: Exchange) -> Suspicion | None:
        if failure.has(Trait.LOGIN_MISSING) and self.login:
            login, self.login = self.login, None
            return _restart(
                f"It accepted the login in frame {login.number}, yet asks for one in frame {failure.number}."
            )
        if failure.has(Trait.LOGS_IN) and failure.has(Trait.KEY_REFUSED):
            return _wrong_login(failure)
        if failure.has(Trait.OTHER_MODE):
            return self._in_other_mode(failure)
        polling = self.polling
        if polling and polling.on and failure.has(Trait.NEEDS_FIELD, Trait.FIELD_ON):
            return Suspicion(
                Cause(
                    code="wrong-mode",
                    certainty=LIKELY,
                    headline=f"The host sends {failure.name} while the reader is polling for tags by itself.",
                    evidence=(f"Polling runs from frame {polling.number} on, and nothing stops it.",),
                    advice="It cannot do both. Stop the polling first, and start it again afterwards.",
                    frames=(failure.request_number,),
                )
            )
        return None

    def _in_other_mode(self, failure: Exchange) -> Suspicion | None:
        assert failure.reply.status
        needed = failure.request.command.needs_mode if failure.request.command else None
        said = f'{failure.name} gets "{failure.reply.status.name}" in frame {failure.number}'
        setter = self.mode
        mode = setter.request.command.sets_mode if setter and setter.request.command else None
        if setter and mode == needed:
            return _restart(f"Request {setter.request_number} put it into {mode} mode, yet {said}.")
        if setter and needed:
            # The request has a finding of its own, which says it all.
            return None
        return Suspicion(
            Cause(
                code="wrong-mode",
                certainty=LIKELY,
                headline=f"{failure.name} needs {needed or 'another'} mode, which the reader is not in.",
                evidence=(f"{said}.",),
                advice=failure.reply.status.advice,
                frames=(failure.request_number,),
            )
        )


def login_to(exchange: Exchange) -> Subject:
    """The subject of a suspicion about a reader's password."""
    return Subject(exchange.address, Trait.LOGS_IN)


def _wrong_login(failure: Exchange) -> Suspicion:
    cause = Cause(
        code="wrong-key",
        certainty=LIKELY,
        headline="The reader refuses the password of the login.",
        evidence=(f"{failure.name} in frame {failure.request_number} is the first to fail.",),
        advice="Check the password's value and byte order against the one that is stored in the reader.",
        frames=(failure.request_number,),
    )
    return Suspicion(cause, login_to(failure))


def _restart(evidence: str) -> Suspicion:
    return Suspicion(
        Cause(
            code="reader-restarted",
            certainty=LIKELY,
            headline="The reader has lost the state that the host set, as it does when it restarts.",
            evidence=(f"{evidence} The host sent no reset in between.",),
            advice=_RESTART_ADVICE,
            frames=(),
        )
    )
