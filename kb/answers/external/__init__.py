"""The public view in a SPARQL store that someone else runs."""
