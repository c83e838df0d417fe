"""One function for each thing that a user can do. The ways in call these."""
