"""Errors that are the user's to mend. The message names the cause and the next step."""


class SnifferError(Exception):
    """An input, a port or an output failed."""

    exit_status = 1


class UsageError(SnifferError):
    """The options or the filter are wrong."""

    exit_status = 2
