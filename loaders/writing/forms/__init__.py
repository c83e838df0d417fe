"""Word documents, filled from the staff view."""
