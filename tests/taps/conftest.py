from contextlib import ExitStack, closing

import pytest

from tests.taps.bench import Line, Running


@pytest.fixture
def new_line():
    """Makes ptys that stand for an adapter and the line behind it."""
    pytest.importorskip("termios")
    with ExitStack() as stack:
        yield lambda link=None: stack.enter_context(closing(Line(link)))


@pytest.fixture
def start(tmp_path):
    """Starts rfid-sniffer in a folder of its own, and waits until `sniff` listens."""
    with ExitStack() as stack:

        def started(*arguments, **options):
            running = stack.enter_context(closing(Running(arguments, tmp_path, **options)))
            if arguments[0] == "sniff":
                running.wait_to_say("Listening")
            return running

        yield started
