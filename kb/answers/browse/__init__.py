"""Walking a view, for GraphQL and the pages."""
