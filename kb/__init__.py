"""Profiles, validation, identity, access and storage. Private: use the `api` package."""
