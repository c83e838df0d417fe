"""Cell text to structured values."""
