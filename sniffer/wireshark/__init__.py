"""The Wireshark plugin, the extcap interface, and their installation."""
