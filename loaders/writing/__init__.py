"""Views, templates and reports as files."""
