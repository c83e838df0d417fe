"""The OWL ontology and SKOS vocabularies, as Turtle. Data only."""
