"""Media files and transcripts."""
