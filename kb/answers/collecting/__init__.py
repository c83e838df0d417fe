"""The work round a catalogue: media files, plans, and what is still missing."""
