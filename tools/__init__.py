"""Scripts that make the tables in ontology/tables."""
