"""SHACL validation, and its results as problems that name a cell."""
