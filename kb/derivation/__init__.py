"""Records to identity, access and triples. Pure: no disk and no clock."""
