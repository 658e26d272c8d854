"""An analyzer for the line between a host and an RFID reader."""
