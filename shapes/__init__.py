"""The SHACL shapes, one folder a standard. Data only."""
