"""All that only reads a knowledge base."""
