"""Display filters in Wireshark's syntax."""
