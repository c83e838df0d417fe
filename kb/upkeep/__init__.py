"""What staff do to a filled knowledge base: explain, look back, take out, back up and check."""
