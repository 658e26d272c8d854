"""Taps read live lines. Each runs in threads of its own and hands what it reads to a `Sink`."""
