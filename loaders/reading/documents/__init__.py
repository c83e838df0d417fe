"""Catalogues that are no spreadsheet. Each becomes a sheet, and is then read like any other."""
