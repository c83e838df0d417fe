"""Sheets to records."""
