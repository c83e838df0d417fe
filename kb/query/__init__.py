"""Running SPARQL that nobody vouches for."""
