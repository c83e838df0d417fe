"""Files to records, and views to files. Private: use the `api` package."""
