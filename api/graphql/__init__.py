"""GraphQL, for front-ends that know nothing of RDF."""
