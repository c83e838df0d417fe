"""The ontology and the shapes, read into the objects that the rest of the code asks."""
