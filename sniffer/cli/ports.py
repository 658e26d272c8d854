"""rfid-sniffer ports"""


def ports() -> None:
    """List the serial adapters, without opening them."""
    from sniffer.cli.console import tell
    from sniffer.taps.adapters import adapters, table

    if found := adapters():
        print(table(found))
    else:
        tell("No serial ports found. Plug in an adapter, or try `rfid-sniffer demo`, which needs none.")
