"""The reader speaks one air protocol at a time. The manual calls these its protocol models."""

from typing import Final

ISO15693: Final = "ISO15693"
ISO14443A: Final = "ISO14443A"
ISO14443B: Final = "ISO14443B"
