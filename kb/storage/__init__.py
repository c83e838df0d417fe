"""The knowledge base directory: ledger, generations, settings and tokens."""
