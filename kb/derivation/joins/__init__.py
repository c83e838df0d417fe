"""Which records, people and places are the same, and how records hang together."""
