"""The index of one view: full text, lists, sorting and facets."""
