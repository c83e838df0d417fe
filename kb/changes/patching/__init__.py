"""Corrections to a few items, made without reading or rebuilding the rest."""
