"""Access copies: what a browser can show of a master, with none of its embedded metadata."""
