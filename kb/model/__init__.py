"""Records, profiles, values, problems and kinds of thing."""
