"""SPARQL from strangers: checked, then answered in processes that can be killed."""
