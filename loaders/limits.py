"""Bounds on what is read. Each is far above any real catalogue."""

FILE_BYTES = 1024**3
UNPACKED_BYTES = 2 * 1024**3
CELL_CHARACTERS = 1_000_000
